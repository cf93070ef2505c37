"""A table of text that is cheap to fill again."""

import html
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QItemSelectionModel, QSignalBlocker, Qt
from PySide6.QtGui import QColor, QKeyEvent, QKeySequence, QPainter, QPaintEvent
from PySide6.QtWidgets import QApplication, QHeaderView, QTableWidget, QTableWidgetItem

from gui.preferences import theme

LEVEL_TONES = {"info": "muted", "warning": "warning", "alarm": "danger"}
"""The theme's colour for each level of event."""


@dataclass(frozen=True)
class Cell:
    """Text in one of the theme's colours, such as ``danger``."""

    text: str
    tone: str = "text"


def level_cell(level: str) -> Cell:
    """An event's level, in its colour."""
    return Cell(level.capitalize(), LEVEL_TONES[level])


class Table(QTableWidget):
    """The selection follows the rows' keys when they move. Ctrl+C copies it for a spreadsheet."""

    def __init__(
        self,
        headings: Sequence[str],
        stretch: Iterable[int] = (),
        right: Iterable[int] = (),
        empty: str = "",
        name: str = "",
    ) -> None:
        """The columns in ``stretch`` share the spare width; ``empty`` shows while there are no rows."""
        super().__init__()
        self.setAccessibleName(name)
        self.keys: list[Hashable] = []
        self.empty, self._right = empty, set(right)
        self._shown: object = None
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableWidget.SelectionMode.SingleSelection)
        self.setHorizontalScrollMode(QTableWidget.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 10)
        self.horizontalHeader().setHighlightSections(False)
        self.set_headings(headings, stretch)

    def set_headings(self, headings: Sequence[str], stretch: Iterable[int] | None = None) -> None:
        """Also sets the number of columns."""
        self.setColumnCount(len(headings))
        self._stretch: set[int] = self._stretch if stretch is None else set(stretch)
        modes = QHeaderView.ResizeMode
        for index, heading in enumerate(headings):
            self.setHorizontalHeaderItem(index, self._item(index, heading))
            mode = modes.Stretch if index in self._stretch else modes.Interactive
            self.horizontalHeader().setSectionResizeMode(index, mode)
        self._shown = None
        self._fit()

    def fill(self, rows: Iterable[Sequence[str | Cell]], keys: Iterable[Hashable] | None = None) -> None:
        """Without keys, rows are known by their number. No signal is sent."""
        cells = [[cell if isinstance(cell, Cell) else Cell(cell) for cell in row] for row in rows]
        chosen, self.keys = self.selected(), list(range(len(cells)) if keys is None else keys)
        if self._shown == (shown := (cells, self.keys, theme())):
            return
        self._shown = shown
        with QSignalBlocker(self):
            self.setRowCount(len(cells))
            for number, row in enumerate(cells):
                for index, cell in enumerate(row):
                    self._put(number, index, cell)
            if self.selected() != chosen:
                self.select(*chosen)
        self._fit()

    def selected(self) -> list:
        """The keys of the selected rows, from the top."""
        rows = sorted({index.row() for index in self.selectedIndexes()})
        return [self.keys[row] for row in rows if row < len(self.keys)]

    def chosen(self, default: Any = None) -> Any:
        """The key of the first selected row."""
        return next(iter(self.selected()), default)

    def select(self, *keys: Hashable) -> None:
        """Those that are not there are passed over."""
        flags = QItemSelectionModel.SelectionFlag
        rows = [self.keys.index(key) for key in keys if key in self.keys]
        if not rows:
            self.clearSelection()
        for row in rows:
            first = flags.ClearAndSelect if row == rows[0] else flags.Select
            index = self.model().index(row, max(self.currentColumn(), 0))
            self.selectionModel().setCurrentIndex(index, first | flags.Rows)

    def fit_height(self, most: int) -> None:
        """Make it as tall as its rows, or as the first ``most`` of them."""
        header = self.horizontalHeader()
        rows = min(self.rowCount(), most) * self.verticalHeader().defaultSectionSize()
        self.setFixedHeight(rows + 2 + (0 if header.isHidden() else header.sizeHint().height()))

    def text(self, row: int, column: int) -> str:
        """Of one cell."""
        item = self.item(row, column)
        return item.text() if item else ""

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not event.matches(QKeySequence.StandardKey.Copy):
            return super().keyPressEvent(event)
        rows = sorted({index.row() for index in self.selectedIndexes()})
        lines = ("\t".join(self.text(row, index) for index in range(self.columnCount())) for row in rows)
        QApplication.clipboard().setText("\n".join(lines).replace("−", "-"))

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.rowCount():
            with QPainter(self.viewport()) as painter:
                painter.setPen(QColor(theme().muted))
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.viewport().rect().adjusted(12, 0, -12, 0), flags, self.empty)

    def _put(self, row: int, column: int, cell: Cell) -> None:
        item = self.item(row, column)
        if item is None:
            self.setItem(row, column, item := self._item(column, ""))
        item.setText(cell.text)
        item.setForeground(QColor(getattr(theme(), cell.tone)))
        item.setToolTip(f"<p>{html.escape(cell.text)}</p>" if len(cell.text) > 12 else "")

    def _item(self, column: int, text: str) -> QTableWidgetItem:
        item, align = QTableWidgetItem(text), Qt.AlignmentFlag
        item.setTextAlignment(
            (align.AlignRight if column in self._right else align.AlignLeft) | align.AlignVCenter
        )
        return item

    def _fit(self) -> None:
        for index in set(range(self.columnCount())) - self._stretch:
            wanted = max(self.sizeHintForColumn(index), self.horizontalHeader().sectionSizeHint(index))
            self.setColumnWidth(index, min(wanted + 8, 340))

"""The editors' widgets: a table to type in, its buttons, a line of text, and the file's own text."""

from collections.abc import Callable, Collection, Iterable, Sequence
from typing import Any

from PySide6.QtCore import QEvent, QRegularExpression, QSignalBlocker, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QFontDatabase,
    QKeyEvent,
    QKeySequence,
    QPainter,
    QPen,
    QShortcut,
    QSyntaxHighlighter,
)
from PySide6.QtWidgets import (
    QLineEdit,
    QPlainTextEdit,
    QStyle,
    QStyledItemDelegate,
    QTableWidgetItem,
    QWidget,
)

from gui.pages.editor.draft import Draft
from gui.preferences import theme
from gui.widgets.layout import button, row
from gui.widgets.table import Cell, Table

_WRONG = Qt.ItemDataRole.UserRole


class Sheet(Table):
    """A table whose cells are typed in, as a spreadsheet's are."""

    edited = Signal(int, int, str)
    """Row, column and text."""

    def __init__(self, name: str, right: Iterable[int], empty: str = "") -> None:
        super().__init__([""], stretch=[0], right=right, empty=empty)
        triggers = Table.EditTrigger
        self.setEditTriggers(triggers.DoubleClicked | triggers.EditKeyPressed | triggers.AnyKeyPressed)
        self.setAccessibleName(name)
        self.setShowGrid(True)
        self.setTabKeyNavigation(True)
        self.setCornerButtonEnabled(False)
        self.setItemDelegate(_Outlines(self))
        self.verticalHeader().show()
        self.itemChanged.connect(self._report)

    def show_cells(self, rows: Sequence[Sequence[Cell]], locked: Collection[tuple[int, int]] = ()) -> None:
        """A cell in the tone ``danger`` is outlined, so that an empty one shows too."""
        self._shown = None  # what was typed may differ from what was last filled in
        self.fill(rows)
        corner = f"QTableCornerButton::section {{ background: {theme().surface}; border: none; }}"
        if self.styleSheet() != (style := f"QTableView {{ gridline-color: {theme().line}; }} {corner}"):
            self.setStyleSheet(style)
        with QSignalBlocker(self):
            for number, cells in enumerate(rows):
                for index, cell in enumerate(cells):
                    item = self.item(number, index)
                    assert item is not None
                    flags = item.flags() | Qt.ItemFlag.ItemIsEditable
                    item.setFlags(flags ^ Qt.ItemFlag.ItemIsEditable if (number, index) in locked else flags)
                    item.setData(_WRONG, cell.tone == "danger")

    def _report(self, item: QTableWidgetItem) -> None:
        self.edited.emit(item.row(), item.column(), item.text())


class _Outlines(QStyledItemDelegate):
    """Of the wrong cells, and of the one that typing would change."""

    def paint(self, painter: QPainter, option: Any, index: Any) -> None:
        super().paint(painter, option, index)
        if index.data(_WRONG) or option.state & QStyle.StateFlag.State_HasFocus:
            painter.setPen(QPen(QColor(theme().danger if index.data(_WRONG) else theme().accent), 2))
            painter.drawRect(option.rect.adjusted(1, 1, -1, -1))


class RowButtons(QWidget):
    """Duplicate, remove and move a table's selected row."""

    def __init__(self, table: Table, noun: str, arrange: Callable[[list[Any], str, int], object]) -> None:
        """``arrange`` takes the rows' new order, the change's name, and the row to select."""
        super().__init__()
        self._table, self._noun, self._arrange = table, noun, arrange
        self.duplicate = button("Duplicate", lambda: self._replace(2, "duplicate"))
        self.remove = button("Remove", lambda: self._replace(0, "remove"))
        self.up = button("↑", lambda: self._move(-1), tip=f"Move the {noun} up (Alt+Up)")
        self.down = button("↓", lambda: self._move(1), tip=f"Move the {noun} down (Alt+Down)")
        for made, keys in ((self.up, "Alt+Up"), (self.down, "Alt+Down")):
            QShortcut(QKeySequence(keys), table, made.click, context=Qt.ShortcutContext.WidgetShortcut)
            made.setAccessibleName(made.toolTip())
        self.setLayout(row(self.duplicate, self.remove, self.up, self.down, spacing=6))
        table.itemSelectionChanged.connect(self.enable)

    def enable(self) -> None:
        """Those that make sense for the selection."""
        chosen, count = self._table.selected(), self._table.rowCount()
        self.duplicate.setEnabled(bool(chosen))
        self.remove.setEnabled(bool(chosen) and count > 1)
        self.up.setEnabled(bool(chosen) and chosen[0] > 0)
        self.down.setEnabled(bool(chosen) and chosen[0] < count - 1)

    def _replace(self, copies: int, verb: str) -> None:
        order, (at,) = list(range(self._table.rowCount())), self._table.selected()
        order[at : at + 1] = [at] * copies
        self._arrange(order, f"{verb} a {self._noun}", min(at + copies // 2, len(order) - 1))

    def _move(self, by: int) -> None:
        order, (at,) = list(range(self._table.rowCount())), self._table.selected()
        order.insert(at + by, order.pop(at))
        self._arrange(order, f"move a {self._noun}", at + by)


class TextField(QLineEdit):
    """A line of text that says when the user has changed it."""

    edited = Signal()

    def __init__(self, placeholder: str = "") -> None:
        super().__init__(placeholderText=placeholder)
        self.editingFinished.connect(self._finish)

    def show_value(self, value: Any) -> None:
        """None is empty."""
        self.setText("" if value is None else str(value))
        self.setCursorPosition(0)

    def value(self) -> str | None:
        """None if it is empty."""
        return self.text().strip() or None

    def _finish(self) -> None:
        if self.isModified():
            self.setModified(False)
            self.edited.emit()


class SourceView(QPlainTextEdit):
    """The file as it will be saved. Typing in it shares the page's undo."""

    def __init__(self, draft: Draft) -> None:
        super().__init__(undoRedoEnabled=False, lineWrapMode=QPlainTextEdit.LineWrapMode.NoWrap)
        self.setAccessibleName("The file's text")
        self.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self._draft, self._known, self.colours = draft, "", _Colours(self.document())
        self.textChanged.connect(self._typed)
        draft.changed.connect(self._show)

    def event(self, event: QEvent) -> bool:
        history = (QKeySequence.StandardKey.Undo, QKeySequence.StandardKey.Redo)
        overrides = event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent)
        return False if overrides and any(map(event.matches, history)) else super().event(event)  # type: ignore[attr-defined]

    def _text(self) -> str:
        return self.document().toRawText().replace("\u2029", "\n")  # toPlainText alters no-break spaces

    def _typed(self) -> None:
        if (text := self._text()) != self._known:
            self._known = text
            self._draft.replace(text, "typing", typing=True)

    def _show(self) -> None:
        if self._draft.text != self._known:
            cursor, scrolled = self.textCursor().position(), self.verticalScrollBar().value()
            with QSignalBlocker(self):
                self.setPlainText(self._draft.text)
            self._known, moved = self._text(), self.textCursor()
            moved.setPosition(min(cursor, self.document().characterCount() - 1))
            self.setTextCursor(moved)
            self.verticalScrollBar().setValue(scrolled)


class _Colours(QSyntaxHighlighter):
    _PARTS = QRegularExpression(r"""(^\s*\[[^#]*)|("(?:\\.|[^"\\])*"|'[^']*')|(#.*)""")

    def highlightBlock(self, text: str) -> None:
        matches = self._PARTS.globalMatch(text)
        while matches.hasNext():
            match = matches.next()
            colour = (theme().accent, theme().good, theme().muted)[match.lastCapturedIndex() - 1]
            self.setFormat(match.capturedStart(), match.capturedLength(), QColor(colour))

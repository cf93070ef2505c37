"""A row of headline figures."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtWidgets import QGridLayout, QWidget

from gui.widgets.layout import clear, label, row


class Figure(NamedTuple):
    """A number in large type, with its name above and its unit or interval below."""

    name: str
    number: str
    note: str = ""
    tip: str = ""


class Figures(QWidget):
    """``shown`` has them by name."""

    def __init__(self, columns: int) -> None:
        super().__init__()
        self.shown: dict[str, Figure] = {}
        self._columns, self._grid = columns, QGridLayout()
        self._grid.setHorizontalSpacing(18)
        self._grid.setVerticalSpacing(0)
        self.setLayout(row(self._grid))

    def show_figures(self, figures: Sequence[Figure]) -> None:
        """In place of those before."""
        self.shown = {figure.name: figure for figure in figures}
        self.setVisible(bool(figures))
        clear(self._grid)
        widths = [15 * self.fontMetrics().averageCharWidth()] * self._columns
        for index, figure in enumerate(figures):
            line, place = divmod(index, self._columns)
            parts = label(figure.name, "muted"), label(figure.number, "title"), label(figure.note, "muted")
            parts[0].setContentsMargins(0, 8 * bool(line), 0, 0)
            for offset, part in enumerate(parts):
                part.setToolTip(figure.tip)
                part.setMinimumWidth(40)
                self._grid.addWidget(part, 3 * line + offset, place)
                part.ensurePolished()
                widths[place] = max(widths[place], part.sizeHint().width())
        for place, width in enumerate(widths):  # a long unit needs more than an equal share
            self._grid.setColumnStretch(place, width)

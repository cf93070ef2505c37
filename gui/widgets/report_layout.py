"""The choices of how a report is set."""

from PySide6.QtWidgets import QCheckBox, QWidget

from gui.widgets.fields import Choice
from gui.widgets.layout import row
from hotbox.api.models import Layout, Letterhead

_UNITS = {"SI units": "si", "Inch-pound units": "inch-pound", "SI and inch-pound": "both"}
_PAPERS = {"A4": "a4", "Letter": "letter"}


class LayoutFields(QWidget):
    """They start as the lab's usual ones."""

    def __init__(self, usual: Letterhead) -> None:
        super().__init__()
        self.units, self.paper = (
            Choice(_UNITS, letters=14, name="Units"),
            Choice(_PAPERS, letters=5, name="Paper"),
        )
        self.units.select(usual.units)
        self.paper.select(usual.paper)
        self.annex = QCheckBox("Technical annex")
        self.annex.setToolTip("Adds the files, the instruments' addresses, the events and the internal notes")
        self.setLayout(row(self.units, self.paper, self.annex, None))
        self.setFocusProxy(self.units)

    def show_layout(self, layout: Layout) -> None:
        """That of an earlier report."""
        self.units.select(layout.units or self.units.value())
        self.paper.select(layout.paper or self.paper.value())
        self.annex.setChecked(layout.annex)

    def value(self) -> Layout:
        """As chosen."""
        return Layout(units=self.units.value(), paper=self.paper.value(), annex=self.annex.isChecked())

"""Sets the laboratory's name, address and logo, which head every report."""

from PySide6.QtWidgets import QLineEdit, QWidget

from gui.pages.jobs.photographs import PICTURES
from gui.widgets.dialogs import FormDialog, PathField
from gui.widgets.fields import Lines
from gui.widgets.layout import form, label
from gui.widgets.report_layout import LayoutFields
from hotbox.api.models import Letterhead
from hotbox.lab.folder import Folder
from hotbox.lab.letterhead import letterhead, set_letterhead

_NOTE = (
    "Reports that have been issued stay as they are. A draft that has been reviewed needs its review again."
)


class LetterheadDialog(FormDialog):
    """The logo is copied into the lab."""

    def __init__(self, parent: QWidget, folder: Folder) -> None:
        now = letterhead(folder)
        super().__init__(parent, "Letterhead", "Save")
        self._folder = folder
        self.name, self.address = QLineEdit(now.name), Lines(now.address)
        self.logo = PathField("Logo", PICTURES, str(now.logo or ""))
        self.statement = Lines(now.statement, "It ends every report")
        self.usual = LayoutFields(now)
        self.usual.annex.hide()
        names = "&Laboratory", "&Address", "Lo&go", "&Statement", "&Usually"
        fields = self.name, self.address, self.logo, self.statement, self.usual
        self.arrange(form(*zip(names, fields, strict=True)), label(_NOTE, "muted", wrap=True))

    def submit(self) -> None:
        new = Letterhead(
            name=self.name.text().strip(),
            address=self.address.text().strip(),
            logo=self.logo.path(),
            statement=self.statement.text().strip(),
            units=self.usual.units.value(),
            paper=self.usual.paper.value(),
        )
        set_letterhead(self._folder, new)
        self.accept()

"""The first start: try a simulated lab, set up a real one, or open one that exists."""

from pathlib import Path

from PySide6.QtWidgets import QRadioButton, QWidget

from gui.labs import start_demo
from gui.setup.labs import set_up_lab
from gui.setup.wizard import DRAFT
from gui.widgets.dialogs import FormDialog, PathField
from gui.widgets.fields import Choice, speed_choice
from gui.widgets.layout import column, form, label
from hotbox.api.models import KINDS
from hotbox.lab.client import Lab
from hotbox.lab.folder import Folder


class Welcome(FormDialog):
    """Once accepted, it has a `lab`."""

    lab: Lab

    def __init__(self, folder: Path, parent: QWidget | None = None) -> None:
        super().__init__(parent, "Welcome to Hotbox", "Continue")
        self.simulated = QRadioButton("Try a &simulated lab. A test starts at once; no hardware is needed.")
        self.real = QRadioButton("Set up a &real lab, step by step.")
        self.described = QRadioButton("Make a real lab from a finished facility &file.")
        self.existing = QRadioButton("&Open a lab that exists.")
        self.kind = Choice({kind.title: name for name, kind in KINDS.items()})
        self.speed = speed_choice()
        self.facility = PathField("Facility file", "Facility files (*.toml)")
        self.folder = PathField("Lab folder", None, str(folder))
        self._fields = form(
            ("Facility", self.kind),
            ("Speed", self.speed),
            ("Facility file", self.facility),
            ("Lab folder", self.folder),
        )
        self.arrange(
            label("Welcome to Hotbox", "title"),
            label(
                "A lab is a folder that holds its queue, specimens, sequences and runs.", "muted", wrap=True
            ),
            column(self.simulated, self.real, self.described, self.existing, margin=6),
            self._fields,
        )
        for option in (self.simulated, self.real, self.described, self.existing):
            option.toggled.connect(self._show_fields)
        begun = self.real if (folder / DRAFT).is_file() else self.simulated
        (self.existing if Folder.is_lab(folder) else begun).setChecked(True)

    def submit(self) -> None:
        folder, facility = self.folder.path(), self.facility.path()
        if folder is None:
            raise ValueError("choose a lab folder")
        if self.real.isChecked():
            set_up_lab(self, folder, self._take)
        elif self.simulated.isChecked():
            self._take(start_demo(folder, self.speed.value(), self.kind.value()))
        elif self.existing.isChecked():
            if not Folder.is_lab(folder):
                raise ValueError(f"there is no lab in {folder}: a lab folder holds a file named lab.toml")
            self._take(Lab(folder))
        elif facility is None:
            raise ValueError("choose the facility file")
        else:
            self._take(Lab.create(folder, facility))

    def _take(self, lab: Lab) -> None:
        self.lab = lab
        self.accept()

    def _show_fields(self) -> None:
        self._fields.setRowVisible(self.kind, self.simulated.isChecked())
        self._fields.setRowVisible(self.speed, self.simulated.isChecked())
        self._fields.setRowVisible(self.facility, self.described.isChecked())

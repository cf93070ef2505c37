"""A job's photographs, as the report will print them."""

from pathlib import Path

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QIcon, QImage, QPixmap
from PySide6.QtWidgets import QLineEdit, QListWidget, QListWidgetItem, QWidget

from gui.jobs import Latest
from gui.pages.jobs.tab import JobTab
from gui.session import Session
from gui.widgets.dialogs import FormDialog, PathField, ask_text, confirm
from gui.widgets.layout import button, column, form, label, row
from hotbox import InputError
from hotbox.api.models import Photograph, for_page
from hotbox.lab.jobs import Jobs, LabJob

PICTURES = "Pictures (*.jpg *.jpeg *.png *.tif *.tiff *.bmp *.webp *.gif);;All files (*)"
_THUMBNAIL = QSize(200, 150)


class Photographs(JobTab):
    """They are read off the GUI thread, since a camera's files are large."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.list = QListWidget()
        self.list.setViewMode(QListWidget.ViewMode.IconMode)
        self.list.setIconSize(_THUMBNAIL)
        self.list.setWordWrap(True)
        self.list.setAccessibleName("Photographs")
        self.list.setMovement(QListWidget.Movement.Static)
        self.list.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.list.setFrameShape(QListWidget.Shape.NoFrame)
        self.list.setGridSize(_THUMBNAIL + QSize(20, 3 * self.fontMetrics().lineSpacing()))
        self._images: dict[Path, QImage | None] = {}
        self._reader = Latest(session.jobs, self._read, session.failed.emit)
        self._caption = button("Caption…", self._ask_caption)
        self._remove = button("Remove…", self._ask_to_remove)
        buttons = row(button("Add a photograph…", self._add), self._caption, self._remove, None)
        self.setLayout(column(self.list, buttons, margin=4))
        self.list.currentRowChanged.connect(self._enable)

    def show_job(self, job: LabJob) -> None:
        super().show_job(job)
        self._fill()
        if missing := [each.file for each in job.job.photograph if each.file not in self._images]:
            self._reader.start(lambda _: {file: _thumbnail(file) for file in missing})

    def _read(self, images: dict[Path, QImage | None]) -> None:
        self._images |= images
        self._fill()

    def _fill(self) -> None:
        current = self.list.currentRow()
        self.list.clear()
        for each in self.job.job.photograph:
            item = QListWidgetItem(each.caption or "No caption", self.list)
            if image := self._images.get(each.file):
                item.setIcon(QIcon(QPixmap.fromImage(image)))
            elif each.file in self._images:
                item.setText(f"▲ Its file cannot be read: {each.caption or each.file.name}")
        self.list.setCurrentRow(current)
        self._enable()

    def _chosen(self) -> Photograph | None:
        return self.job.job.photograph[number] if (number := self.list.currentRow()) >= 0 else None

    def _enable(self) -> None:
        for each in (self._caption, self._remove):
            each.setEnabled(self.list.currentRow() >= 0)

    def _add(self) -> None:
        self.ask(lambda: PhotographDialog(self, Jobs(self.session.lab), self.job.id))

    def _ask_caption(self) -> None:
        if old := self._chosen():

            def change(caption: str) -> None:
                self.put_in_place(old, Photograph(file=old.file, caption=caption))

            ask_text(
                self, "Set the caption", "The report prints it under the photograph.", change, old.caption
            )

    def _ask_to_remove(self) -> None:
        if old := self._chosen():
            confirm(self, "Remove this photograph from the job?", "Remove", lambda: self.put_in_place(old))


class PhotographDialog(FormDialog):
    """One that is huge or broken is refused, with the cause."""

    def __init__(self, parent: QWidget, jobs: Jobs, job: int) -> None:
        super().__init__(parent, "Add a photograph", "Add the photograph")
        self._jobs, self._job = jobs, job
        self.file, self.caption = PathField("Photograph", PICTURES), QLineEdit()
        note = label("The lab keeps a copy of it.", "muted")
        self.arrange(form(("&File", self.file), ("&Caption", self.caption)), note)

    def submit(self) -> None:
        if (file := self.file.path()) is None:
            raise ValueError("choose a file")
        self._jobs.add_photograph(self._job, file, self.caption.text().strip())
        self.accept()


def _thumbnail(file: Path) -> QImage | None:
    try:
        image = QImage.fromData(for_page(file))
    except InputError:
        return None
    return image.scaled(
        _THUMBNAIL, Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation
    )

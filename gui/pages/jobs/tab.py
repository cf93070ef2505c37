"""What the Jobs page expects of a tab."""

from collections.abc import Callable

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QDialog, QWidget

from gui.session import Session
from hotbox.api.models import Job, Note, Photograph
from hotbox.lab.jobs import Jobs, LabJob


def ask(session: Session, make: Callable[[], QDialog], then: Callable[[], object]) -> None:
    """Open a dialog, which may read the lab's files as it is made, and call ``then`` once it is accepted."""

    def show() -> None:
        (dialog := make()).accepted.connect(then)
        dialog.open()

    session.act(show)


class JobTab(QWidget):
    """One side of the selected job."""

    changed = Signal()
    """It has changed something in the lab."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session, self.job = session, LabJob(0, Job(), ())

    def show_job(self, job: LabJob) -> None:
        """In place of the one before."""
        self.job = job

    def ask(self, make: Callable[[], QDialog]) -> None:
        """Open a dialog that changes something."""
        ask(self.session, make, self.changed.emit)

    def put_in_place(self, old: Note | Photograph, *new: Note | Photograph) -> None:
        """Change or remove a note or a photograph of the job, as that is now in the lab."""
        self.session.act(lambda: Jobs(self.session.lab).replace(self.job.id, old, *new))
        self.changed.emit()

"""A job's notes, each either internal or for the report."""

from PySide6.QtWidgets import QWidget

from gui.pages.jobs.tab import JobTab
from gui.session import Session
from gui.widgets.dialogs import FormDialog, confirm
from gui.widgets.fields import Choice, Lines
from gui.widgets.layout import button, column, form, label, row, tell
from gui.widgets.person import OperatorField
from gui.widgets.table import Cell, Table
from hotbox.api.models import Note
from hotbox.lab.jobs import Jobs, LabJob

_READERS = {"Internal: only the technical annex prints it": True, "For the report": False}


class Notes(JobTab):
    """They can be added before a test, or after it."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.table = Table(
            ["Date", "By", "For", "Note"], stretch=[3], empty="This job has no notes.", name="Notes"
        )
        self._whole = label(wrap=True)
        self._switch, self._remove = button("", self._switch_reader), button("Remove…", self._ask_to_remove)
        buttons = row(button("Add a note…", self._add), self._switch, self._remove, None)
        self.setLayout(column(self.table, self._whole, buttons, margin=4))
        self.table.itemSelectionChanged.connect(self._selected)

    def show_job(self, job: LabJob) -> None:
        super().show_job(job)
        self.table.fill(map(_row, job.job.note))
        self._selected()

    def _chosen(self) -> Note | None:
        return next((self.job.job.note[number] for number in self.table.selected()), None)

    def _selected(self) -> None:
        note = self._chosen()
        tell(self._whole, note.text if note else "")
        self._switch.setText("Make it internal" if note and not note.internal else "Put it in the report")
        for each in (self._switch, self._remove):
            each.setEnabled(note is not None)

    def _add(self) -> None:
        self.ask(lambda: NoteDialog(self, Jobs(self.session.lab), self.job.id))

    def _switch_reader(self) -> None:
        if note := self._chosen():
            self.put_in_place(note, note.model_copy(update={"internal": not note.internal}))

    def _ask_to_remove(self) -> None:
        if note := self._chosen():
            confirm(self, "Remove this note from the job?", "Remove", lambda: self.put_in_place(note))


class NoteDialog(FormDialog):
    """A note is internal unless its writer says otherwise."""

    def __init__(self, parent: QWidget, jobs: Jobs, job: int) -> None:
        super().__init__(parent, "Add a note", "Add the note")
        self._jobs, self._job = jobs, job
        self.text, self.reader, self.operator = Lines(lines=4), Choice(_READERS), OperatorField()
        self.arrange(form(("&Note", self.text), ("&It is", self.reader), ("&By", self.operator)))

    def submit(self) -> None:
        self._jobs.add_note(self._job, self.text.text().strip(), self.operator.name(), self.reader.value())
        self.accept()


def _row(note: Note) -> list[str | Cell]:
    reader = Cell("Internal", "muted") if note.internal else Cell("The report", "accent")
    return [str(note.date or ""), note.by, reader, " ".join(note.text.split())]

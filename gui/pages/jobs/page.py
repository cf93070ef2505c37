"""The list of jobs beside the one that is selected."""

from collections.abc import Callable

from PySide6.QtCore import QSignalBlocker
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QDialog, QLineEdit, QTabWidget

from gui.jobs import Latest
from gui.pages.jobs.books import Books
from gui.pages.jobs.job_dialog import JobDialog
from gui.pages.jobs.letterhead_dialog import LetterheadDialog
from gui.pages.jobs.notes import Notes
from gui.pages.jobs.order import sections
from gui.pages.jobs.photographs import Photographs
from gui.pages.jobs.tab import ask
from gui.pages.jobs.work import Work
from gui.pages.page import Page
from gui.pages.results.blocks import Blocks
from gui.session import Session
from gui.widgets.layout import button, card, centred, column, grow, label, panel, row, shrinking, split, tell
from gui.widgets.table import Cell, Table
from hotbox.api.models import Specimen
from hotbox.lab.jobs import LabJob
from hotbox.lab.model import Status

_NOTHING = (
    "A job is a client's order, with its specimen, its tests and its reports.\nPress 'New job…' to take one."
)


class JobsPage(Page):
    """The selected job is the session's ``job_in_hand``."""

    title = "Jobs"
    icon = "M8 5H5v16h14V5h-3M8 3h8v4H8zM8 12h8M8 16h5"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.books = Books()
        self.job: LabJob | None = None
        self._seen: object = None
        self._reader = Latest(session.jobs, self._show, self._failed)
        self.search = QLineEdit(placeholderText="Search by client, order, specimen or report")
        self.search.setClearButtonEnabled(True)
        self.search.setAccessibleName("Search the jobs")
        self.list = Table(["No.", "Client", "Specimen", "State"], stretch=[1, 2], name="Jobs")
        self.name, self.about = shrinking(label(tone="title")), shrinking(label(tone="muted"))
        self._empty, self._trouble = (
            centred(label(_NOTHING, "muted", wrap=True)),
            label(tone="danger", wrap=True),
        )
        self.work, self.photographs, self.notes = Work(session), Photographs(session), Notes(session)
        self.order, self.tabs = Blocks(), QTabWidget()
        self._arrange()
        for tab in (self.work, self.photographs, self.notes):
            tab.changed.connect(self._read)
        self.list.itemSelectionChanged.connect(self._selected)
        self.search.textChanged.connect(self.redraw)
        QShortcut(QKeySequence(QKeySequence.StandardKey.Find), self, self.search.setFocus)
        self._trouble.hide()
        self._show_job(None)

    def enter(self) -> None:
        self._seen = None

    def refresh(self, status: Status) -> None:
        if (seen := (status.state, [slot.test for slot in status.schedule])) != self._seen:
            self._seen = seen
            self._read()

    def redraw(self) -> None:
        found = [each for each in self.books.jobs if self._matches(each)]
        self.list.empty = "No job matches." if self.books.jobs else "There are no jobs yet."
        self.list.fill(map(self._row, found), [each.id for each in found])
        in_hand = next((each for each in found if each.id == self.session.job_in_hand), None)
        job = in_hand or next(iter(found), None)
        with QSignalBlocker(self.list):
            self.list.select(job and job.id)
        self._show_job(job)

    def _arrange(self) -> None:
        titles = "Tests and reports", "Order", "Photographs", "Notes"
        for tab, title in zip((self.work, self.order, self.photographs, self.notes), titles, strict=True):
            self.tabs.addTab(tab, title)
        again = button(
            "Another like it…", self._another, tip="A new job for this client, with another specimen"
        )
        edit = button("Edit the order…", lambda: self._ask(lambda: JobDialog(self, self.session, self.job)))
        head = row(grow(column(self.name, self.about, spacing=0)), again, edit)
        self._sheet = panel(column(head, self.tabs))
        heading = button(
            "Letterhead…", lambda: self._ask(lambda: LetterheadDialog(self, self.session.lab.folder))
        )
        new = button("New job…", lambda: self._ask(lambda: JobDialog(self, self.session)), "primary")
        panes = split("jobs", (card("", self.search, self.list), 3), (card("", self._empty, self._sheet), 5))
        bar = row(label(self.title, "title"), None, heading, new, spacing=6)
        self.setLayout(column(bar, self._trouble, panes, margin=12))

    def _read(self) -> None:
        self._reader.start(self.session.with_lab(Books.read))

    def _show(self, books: Books) -> None:
        self.books = self.work.books = books
        self._trouble.hide()
        if any(each.id == self.session.job_in_hand and not self._matches(each) for each in books.jobs):
            with QSignalBlocker(self.search):
                self.search.clear()
        self.redraw()

    def _failed(self, why: str) -> None:
        tell(self._trouble, f"▲ The jobs cannot be read: {why}")

    def _selected(self) -> None:
        if chosen := [each for each in self.books.jobs if each.id in self.list.selected()]:
            self._show_job(chosen[0])

    def _show_job(self, found: LabJob | None) -> None:
        self.job = found
        self._sheet.setVisible(found is not None)
        self._empty.setVisible(found is None)
        if found is None:
            return
        job, self.session.job_in_hand = found.job, found.id
        self.name.setText(f"Job {found.id}: {job.client}")
        self.about.setText(" · ".join(filter(None, (job.order, job.specimen.identity))))
        self.order.show_sections(sections(job))
        for tab in (self.work, self.photographs, self.notes):
            tab.show_job(found)
        for tab, title, count in (
            (self.photographs, "Photographs", len(job.photograph)),
            (self.notes, "Notes", len(job.note)),
        ):
            self.tabs.setTabText(self.tabs.indexOf(tab), f"{title} ({count})" if count else title)

    def _row(self, found: LabJob) -> list[str | Cell]:
        state = self.books.waits_for(found)
        tone = "muted" if state == "Issued" else "text"
        return [
            Cell(str(found.id), "muted"),
            found.job.client,
            found.job.specimen.identity,
            Cell(state, tone),
        ]

    def _matches(self, found: LabJob) -> bool:
        numbers = [each.issue.number for each in self.books.reports_of(found)]
        job, state = found.job, self.books.waits_for(found)
        text = " ".join(
            (str(found.id), job.client, job.order, job.specimen.identity, state, *numbers)
        ).casefold()
        return all(word in text for word in self.search.text().casefold().split())

    def _another(self) -> None:
        if self.job:
            own = {"specimen": Specimen(), "departures": (), "operator": ""}
            like = self.job.job.model_copy(update=own)
            self._ask(lambda: JobDialog(self, self.session, like=like))

    def _ask(self, make: Callable[[], QDialog]) -> None:
        ask(self.session, make, self._read)

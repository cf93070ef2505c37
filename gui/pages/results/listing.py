"""The list of the lab's runs and of the files that have been opened."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from PySide6.QtWidgets import QFrame, QLineEdit

from gui.preferences import unit
from gui.units import local_time
from gui.widgets.layout import column, label
from gui.widgets.table import Cell, Table
from hotbox import InputError
from hotbox.api.record import Analysis
from hotbox.lab.client import Lab
from hotbox.lab.jobs import Jobs, LabJob
from hotbox.lab.model import Test
from hotbox.lab.revisions import Revision, Revisions

_LONGEST = 11  # letters of a sequence's name, which must leave room for the specimen's


class Which(NamedTuple):
    """A file, and how it is analysed if its own result is not wanted."""

    path: Path
    analysis: Analysis | None = None


@dataclass(frozen=True)
class Entry:
    """A row of the list."""

    which: Which
    name: str
    kind: str
    u: float | None = None
    test: Test | None = None
    revision: Revision | None = None
    job: LabJob | None = None

    @property
    def caption(self) -> str:
        """For a legend."""
        if self.revision:
            return f"Test {self.revision.test}, revision {self.revision.number}: {self.revision.name}"
        return f"Test {self.test.id}: {self.name}" if self.test else f"{self.name} ({self.kind})"

    @property
    def date(self) -> str:
        """On which a test started, or a revision was made."""
        if self.revision:
            return local_time(self.revision.time, "%Y-%m-%d")
        return local_time(self.test.started, "%Y-%m-%d") if self.test else ""

    def matches(self, words: Sequence[str]) -> bool:
        """Whether each of the words is in its name, sequence, date, state, operator, notes, job or file."""
        about = [self.test.state, self.test.operator, self.test.notes] if self.test else []
        about += [self.job.job.client, self.job.job.order, self.job.job.specimen.identity] if self.job else []
        text = " ".join(
            (self.caption, self.name, self.kind, self.date, self.which.path.name, *about)
        ).casefold()
        return all(word in text for word in words)


def lab_entries(lab: Lab) -> Iterator[Entry]:
    """The tests that have a run, newest first, each followed by its revisions. This reads their files."""
    jobs: dict[int, LabJob] = {}
    with suppress(InputError):  # the Jobs page says what is wrong with a job, and the runs are still wanted
        jobs = {test: each for each in Jobs(lab).all() for test in each.tests}
    for test in lab.history():
        if test.file:
            run = Entry(Which(lab.folder.path / test.file), test.specimen, test.sequence, test.u, test)
            yield (run := replace(run, job=jobs.get(test.id)))
            for each in Revisions(lab).of(test.id):
                yield replace(run, which=Which(each.path), kind="revision", u=each.u, revision=each)


class Listing(QFrame):
    """Opened files come first, and then the lab's runs."""

    def __init__(self) -> None:
        super().__init__()
        self.setProperty("tone", "card")
        self.search = QLineEdit(placeholderText="Search by specimen, client, date, operator or note")
        self.search.setClearButtonEnabled(True)
        self.search.setAccessibleName("Search the runs")
        self.table = Table([""], stretch=[1], right=[4], name="Runs")
        self.table.setSelectionMode(Table.SelectionMode.ExtendedSelection)
        self.entries: dict[Which, Entry] = {}
        self._opened: dict[Which, Entry] = {}
        self._runs: dict[Which, Entry] = {}
        hint = label("Ctrl+click to compare several.", "muted", wrap=True)
        self.setLayout(column(self.search, self.table, hint, margin=10))
        self.search.textChanged.connect(self.fill)

    def list_runs(self, runs: Sequence[Entry]) -> None:
        """As `lab_entries` gives them."""
        self._runs = {entry.which: entry for entry in runs}
        self.fill()

    def add(self, which: Which, name: str, kind: str, u: float | None) -> None:
        """A file from elsewhere, or a new analysis."""
        self._opened = {which: Entry(which, name, kind)} | self._opened
        self._opened[which] = replace(self._opened[which], name=name, u=u)
        self.fill()

    def fill(self) -> None:
        """Show those that the search finds."""
        self.entries, words = self._opened | self._runs, self.search.text().casefold().split()
        found = [entry for entry in self.entries.values() if entry.matches(words)]
        self.table.empty = "No run matches." if self.entries else "A test is listed here once it has started."
        self.table.set_headings(["No.", "Specimen", "Test", "Started", f"U\n{unit('W/(m2 K)').symbol}"])
        self.table.fill(map(_cells, found), [entry.which for entry in found])


def _cells(entry: Entry) -> list[str | Cell]:
    outcome = Cell(unit("W/(m2 K)").number(entry.u))
    if revision := entry.revision:
        number = Cell(f"{revision.test}.{revision.number}", "muted")
        return [number, f"↳ {revision.name}", Cell(entry.kind, "muted"), Cell(entry.date, "muted"), outcome]
    if entry.test and entry.test.state != "finished":
        outcome = Cell(entry.test.state, "warning")
    number = Cell(str(entry.test.id) if entry.test else "", "muted")
    kind = entry.kind if len(entry.kind) <= _LONGEST else f"{entry.kind[: _LONGEST - 1]}…"
    return [number, entry.name, Cell(kind, "muted"), Cell(entry.date, "muted"), outcome]

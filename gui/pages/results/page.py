"""The list of runs beside the result of those that are selected."""

import time
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QSignalBlocker
from PySide6.QtGui import QKeySequence, QShortcut

from gui.jobs import Latest
from gui.names import sentence
from gui.pages.page import Page
from gui.pages.results.analyse_dialog import AnalyseDialog
from gui.pages.results.draft_dialog import DraftDialog
from gui.pages.results.export_dialog import ExportDialog
from gui.pages.results.listing import Entry, Listing, Which, lab_entries
from gui.pages.results.sheet import ResultSheet
from gui.pages.results.view import Shown
from gui.session import Session
from gui.widgets.dialogs import pick_path
from gui.widgets.layout import button, column, label, row, split
from gui.worker import in_process
from hotbox.api.exporting import kinds_for
from hotbox.api.models import Job, Papers
from hotbox.api.record import (
    Analysis,
    Record,
    analyse_record,
    is_ours,
    listed_record,
    read_record,
    revised_record,
)
from hotbox.lab.letterhead import letterhead
from hotbox.lab.model import Status
from hotbox.lab.revisions import ORIGINAL

_SUFFIXES = (".h5", ".hdf5", ".csv", ".tsv", ".txt", ".dat", ".log", ".xlsx")
_FILES = f"Runs, results and logs (*{' *'.join(_SUFFIXES)});;All files (*)"
_NOTHING = "Select a run.\nOr open a run, a result or another lab's log, or drop one on this window."
_RELOAD_S = 5.0
_MOST_SHOWN = 8


class ResultsPage(Page):
    """``records`` are those on show."""

    title = "Results"
    icon = "M4 4v16h16M7 16c4 0 3-9 7-9s3 5 6 5"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.records: list[Record] = []
        self._on_show: dict[Which, Record] = {}
        self._to_open: list[Path] = []
        self._analysed: dict[Which, Record] = {}
        self._listed: tuple[object, float] = (None, 0.0)
        self._wanted: list[tuple[Which, int | None]] = []
        self.listing, self.sheet = Listing(), ResultSheet(session)
        self.runs, self.search = self.listing.table, self.listing.search
        self.open_button = button(
            "Open…", lambda: pick_path(self, "Open", session.open_requested.emit, _FILES)
        )
        self.again_button = button(
            "Analyse again…",
            self._analyse_again,
            tip="Leave out a sensor, a time or a step, or use other files",
        )
        self.report_button = button("Report…", lambda: session.act(self._report))
        self.export_button = button("Export…", lambda: session.act(self._export), "primary", "Ctrl+E")
        buttons = self.open_button, self.again_button, self.report_button, self.export_button
        bar = row(label(self.title, "title"), None, *buttons, spacing=6)
        panes, width = split("results", (self.listing, 1), (self.sheet, 2)), self.fontMetrics().height() * 29
        panes.setStretchFactor(1, 1)
        panes.setSizes([width, 2 * width])
        self.setLayout(column(bar, panes, margin=12))
        self._latest = Latest(session.jobs, self._show, session.failed.emit)
        self._lister = Latest(session.jobs, self._runs_listed, self._listing_failed)
        self.runs.itemSelectionChanged.connect(self._load)
        self.search.textChanged.connect(self._load)
        QShortcut(QKeySequence("Ctrl+E"), self, self.export_button.click)
        QShortcut(QKeySequence(QKeySequence.StandardKey.Find), self, self.search.setFocus)
        self._show({})

    def enter(self) -> None:
        self._listed = (None, 0.0)

    def refresh(self, status: Status) -> None:
        state = status.state, status.test and status.test.id
        if state != self._listed[0]:
            self._listed = state, time.monotonic()
            self._list_runs()
        elif time.monotonic() > self._listed[1] + _RELOAD_S:
            self._listed = state, time.monotonic()
            self._load()

    def redraw(self) -> None:
        self.listing.fill()
        self._show(self._on_show)

    @classmethod
    def opens(cls, path: Path) -> bool:
        return path.suffix.lower() in _SUFFIXES or is_ours(path)

    def open_file(self, path: Path) -> None:
        self._to_open.append(path.resolve())
        self._list_runs()

    def _list_runs(self) -> None:
        self._lister.start(self.session.with_lab(lambda lab: list(lab_entries(lab))))

    def _runs_listed(self, runs: list[Entry]) -> None:
        self.listing.list_runs(runs)
        if not (self.runs.selected() or self.search.text() or self._to_open):
            self.runs.select(*self.runs.keys[:1])
        while self._to_open:
            self._open(self._to_open.pop(0))
        self._load()

    def _listing_failed(self, why: str) -> None:
        """A file from elsewhere opens all the same."""
        self.session.failed.emit(why)
        self._runs_listed([])

    def _open(self, path: Path) -> None:
        def failed(why: str) -> None:
            """It is listed all the same, so that it can be analysed with the facility file that it needs."""
            self._add(Record(path, why=why, analysis=Analysis()))

        if (entry := self.listing.entries.get(Which(path))) and entry.test:
            self._select(entry.which)
        elif is_ours(path):
            self.session.jobs.start(f"Opening {path.name}", lambda _: read_record(path), self._add)
        else:
            self.session.jobs.start(
                "Analysing", in_process(analyse_record, path, Analysis()), self._add, failed
            )

    def _analyse_again(self) -> None:
        [(which, record)] = self._on_show.items()
        dialog = AnalyseDialog(self, self.session, record, self.listing.entries[which].test)
        dialog.analysed.connect(self._add)
        dialog.kept.connect(self.open_file)
        dialog.open()

    def _add(self, record: Record, name: str = "") -> None:
        which = Which(record.path, record.analysis)
        if record.analysis:
            self._analysed[which] = record
        kind = "not saved" if name else "log" if record.analysis else "file"
        self.listing.add(
            which,
            f"{record.name}: {name}" if name else record.name,
            kind,
            record.result.u if record.result else None,
        )
        self._wanted = []
        self._select(which)

    def _select(self, which: Which) -> None:
        with QSignalBlocker(self.search):
            self.search.clear()
        self.listing.fill()
        self.runs.select(which)
        self._load()

    def _load(self) -> None:
        """Unless the selection is as it was, and no selected file has changed."""
        chosen, analysed = self.runs.selected()[:_MOST_SHOWN], dict(self._analysed)
        if (wanted := [(which, _stamp(which.path)) for which in chosen]) != self._wanted:
            self._wanted, entries, scratch = wanted, self.listing.entries, self.session.scratch
            folder = self.session.lab.folder.path
            self._enable(None)

            def read(entry: Entry) -> Record:
                if entry.revision and entry.test and entry.test.file:
                    return revised_record(folder / entry.test.file, entry.revision.path, scratch)
                return analysed.get(entry.which) or listed_record(entry.which.path)

            self._latest.start(lambda _: {which: read(entries[which]) for which in chosen})

    def _show(self, found: dict[Which, Record]) -> None:
        self._on_show = {which: each for which, each in found.items() if which in self.listing.entries}
        self.records = records = list(self._on_show.values())
        listed = [self.listing.entries[which] for which in self._on_show]
        shown = [Shown(records[n], entry.caption, n, len(records) == 1) for n, entry in enumerate(listed)]
        why = listed[0].test.message if listed and listed[0].test and not listed[0].revision else ""
        self.sheet.show_records(shown, why if records else _NOTHING)
        self._enable(records[0] if len(records) == 1 else None)

    def _enable(self, record: Record | None) -> None:
        for each in (self.report_button, self.export_button):
            each.setEnabled(bool(record and kinds_for(record)))
        self.again_button.setEnabled(bool(record and (record.info or record.analysis)))

    def _report(self) -> None:
        """A test that was run for a client has its reports on the Jobs page."""
        [(which, record)] = self._on_show.items()
        entry = self.listing.entries[which]
        if not (entry.job and entry.test and record.result):
            return self._export("pdf")
        self.session.job_in_hand = entry.job.id
        dialog = DraftDialog(
            self, self.session, entry.test, entry.revision.number if entry.revision else ORIGINAL
        )
        dialog.accepted.connect(lambda: self.session.page_requested.emit("Jobs"))
        dialog.open()

    def _export(self, kind: str = "") -> None:
        [(which, record)] = self._on_show.items()
        job, step_h = self.listing.entries[which].job, self.sheet.coefficients.step_for(record)
        papers = Papers(job.job if job else Job(), letterhead(self.session.lab.folder))
        dialog = ExportDialog(self, self.session, record, step_h, papers, kind)
        dialog.exported.connect(self._exported)
        dialog.open()

    def _exported(self, path: Path, notes: list[str]) -> None:
        self.session.said.emit(f"Wrote {path}")
        self.sheet.show_export(path, [sentence(note) for note in notes])


def _stamp(path: Path) -> int | None:
    with suppress(OSError):
        return path.stat().st_mtime_ns
    return None

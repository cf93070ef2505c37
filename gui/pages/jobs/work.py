"""The tests that are run for a job, and their reports."""

import re
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices

from gui.lab_work import with_reports
from gui.names import sentence
from gui.pages.jobs.books import Books
from gui.pages.jobs.signing import IssueDialog, ReviewDialog
from gui.pages.jobs.tab import JobTab
from gui.pages.results.draft_dialog import DraftDialog
from gui.pages.schedule.add_dialog import AddTestDialog
from gui.preferences import unit
from gui.session import Session
from gui.units import local_time
from gui.widgets.dialogs import Prompt, confirm, pick_path, show_message
from gui.widgets.fields import Choice
from gui.widgets.layout import button, column, label, row, set_tone
from gui.widgets.table import Cell, Table
from gui.worker import in_process
from hotbox.api.models import Signature
from hotbox.lab.jobs import Jobs, LabJob
from hotbox.lab.model import CANCELLED, IN_THE_BOX, Test
from hotbox.lab.reports import Report, Reports, Stage

_TESTS = ["Test", "Specimen", "Sequence", "State", "Started", "U"]
_REPORTS = ["Number", "Of test", "Stage", "Last signed"]
_TONES = {Stage.DRAFT: "warning", Stage.REVIEWED: "accent", Stage.ISSUED: "good", Stage.REPLACED: "muted"}


class Work(JobTab):
    """The button of the next step stands out."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.books = Books()
        self.tests = Table(
            _TESTS, stretch=[1], empty="Add a test for this job, or attach one that there is.", name="Tests"
        )
        self.reports = Table(
            _REPORTS, stretch=[1], empty="Once a test has ended, draft its report.", name="Reports"
        )
        self._add = button(
            "Add a test…", lambda: self.ask(lambda: AddTestDialog(self, session, job=self.job.id))
        )
        self._attach = button(
            "Attach a test…", self._ask_to_attach, tip="One that is queued, or has been run"
        )
        self._open = button("Open the result", lambda: session.open_result(self._test()))
        self._draft = button("Draft a report…", self._ask_draft)
        self._view = button("Read", self._read, tip="In your PDF viewer")
        self._save = button("Save a copy…", self._ask_where)
        self._review = button("Review…", lambda: self._sign(ReviewDialog))
        self._issue = button("Issue…", lambda: self._sign(IssueDialog))
        self._story = label(tone="muted", wrap=True)
        self.setLayout(
            column(
                self.tests,
                row(self._add, self._attach, None, self._open, self._draft),
                label("Reports", "heading"),
                self.reports,
                self._story,
                row(self._view, self._save, None, self._review, self._issue),
                margin=4,
            )
        )
        for table in (self.tests, self.reports):
            table.itemSelectionChanged.connect(self._enable)
        self.tests.activated.connect(self._open.click)
        self.reports.activated.connect(self._view.click)

    def show_job(self, job: LabJob) -> None:
        """From ``books``. A test or a report that is new is selected."""
        super().show_job(job)
        tests, reports = self.books.tests_of(job), self.books.reports_of(job)
        before = list(self.tests.keys), list(self.reports.keys)
        self.tests.fill(map(_test_row, tests), [each.id for each in tests])
        self.reports.fill(map(self._report_row, reports), [each.id for each in reports])
        for table, keys in zip((self.tests, self.reports), before, strict=True):
            if table.keys != keys:
                table.select(*[key for key in table.keys if key not in keys][:1])
        self._enable()

    def _test(self) -> Test | None:
        return next((each for each in self.books.tests if each.id in self.tests.selected()), None)

    def _report(self) -> Report | None:
        return next((each for each in self.books.reports if each.id in self.reports.selected()), None)

    def _enable(self) -> None:
        test, report = self._test(), self._report()
        self._open.setEnabled(bool(test and test.file))
        self._draft.setEnabled(bool(test and test.file and test.state not in IN_THE_BOX))
        self._review.setEnabled(bool(report and report.stage == Stage.DRAFT))
        self._issue.setEnabled(bool(report and report.stage == Stage.REVIEWED))
        for each in (self._view, self._save):
            each.setEnabled(report is not None)
        steps = {
            "To test": self._add,
            "To report": self._draft,
            "To review": self._review,
            "To issue": self._issue,
        }
        for words, each in steps.items():
            set_tone(each, "primary" if words == self.books.waits_for(self.job) else "")
        self._story.setText(_story(report) if report else "")

    def _report_row(self, report: Report) -> list[str | Cell]:
        issue, stage = report.issue, Cell(sentence(report.stage), _TONES[report.stage])
        last = issue.issued or issue.reviewed or issue.drafted
        number = issue.number or Cell("None yet", "muted")
        return [number, self.books.result_name(report), stage, _signed(last)]

    def _ask_draft(self) -> None:
        if test := self._test():
            self.ask(lambda: DraftDialog(self, self.session, test))

    def _sign(self, kind: type[ReviewDialog | IssueDialog]) -> None:
        if report := self._report():
            self.ask(lambda: kind(self, self.session, report))

    def _ask_to_attach(self) -> None:
        jobs = {test: each.id for each in self.books.jobs for test in each.tests}
        reported = {each.test for each in self.books.reports if each.issue.number}
        options = {
            f"{test.id}: {test.sequence} on {test.specimen}, {test.state}"
            + (f", now for job {jobs[test.id]}" if test.id in jobs else ""): test.id
            for test in self.books.tests
            if test.id not in {*self.job.tests, *reported} and test.state != CANCELLED
        }
        if not options:
            return show_message(self, "The lab has no other test that is still to be reported.", error=False)
        choice, number = Choice(options), self.job.id

        def attach() -> None:
            Jobs(self.session.lab).attach(number, choice.value())

        self.ask(lambda: Prompt(self, "Attach", "Which test is for this job?", choice, attach))

    def _write(self, report: Report, path: Path, then: Callable[[], object]) -> None:
        """A copy of an issued report is quick, and a draft has to be drawn."""
        about = report.id, path, True
        if report.file:
            work = self.session.with_lab(lambda lab: Reports(lab).write(*about))
        else:
            work = in_process(with_reports, self.session.lab.folder.path, Reports.write, *about)
        self.session.jobs.start("Writing the report", work, lambda _: then())

    def _read(self) -> None:
        """Always a new copy, since a viewer may hold the last one open, or let someone write on it."""

        def show() -> None:
            if not QDesktopServices.openUrl(QUrl.fromLocalFile(path)):
                self.session.failed.emit(
                    "This computer has no PDF viewer. Save a copy, and read it elsewhere."
                )

        if report := self._report():
            path = Path(tempfile.mkdtemp(dir=self.session.scratch), _file_name(report))
            self._write(report, path, show)

    def _ask_where(self) -> None:
        if not (report := self._report()):
            return

        def save(path: Path) -> None:
            path = path if path.suffix.lower() in (".pdf", ".html") else path.with_name(f"{path.name}.pdf")
            write = partial(self._write, report, path, lambda: self.session.said.emit(f"Wrote {path}"))
            if path.exists():
                return confirm(self, f"{path} already exists. Replace it?", "Replace", write)
            write()

        pick_path(self, "Save a copy", save, "Reports (*.pdf)", _file_name(report))


def _test_row(test: Test) -> list[str]:
    found = local_time(test.started, "%Y-%m-%d"), unit("W/(m2 K)").text(test.u)
    return [str(test.id), test.specimen, test.sequence, sentence(test.state), *found]


def _signed(signature: Signature | None) -> str:
    return f"{signature.by}, {signature.date}" if signature else ""


def _story(report: Report) -> str:
    issue = report.issue
    steps = {"Drafted": issue.drafted, "Reviewed": issue.reviewed, "Issued": issue.issued}
    said = [f"{verb} by {_signed(signature)}." for verb, signature in steps.items() if signature]
    said += [f"It replaces {issue.replaces}: {issue.reason.rstrip('.')}."] if issue.replaces else []
    said += [f"It is replaced by {report.replaced_by}."] if report.replaced_by else []
    said += ["It has the technical annex, with the internal notes."] if report.layout.annex else []
    return " ".join(said)


def _file_name(report: Report) -> str:
    name = re.sub(r"[^\w-]+", "-", report.issue.number).strip("-") or f"draft-of-test-{report.test}"
    return f"report-{name}.pdf"

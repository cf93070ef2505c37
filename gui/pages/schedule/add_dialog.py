"""Adds a test to the queue, or changes one there, once it has passed pre-flight."""

from contextlib import suppress
from itertools import takewhile
from pathlib import Path

from PySide6.QtCore import QDateTime
from PySide6.QtWidgets import QDateTimeEdit, QLineEdit, QWidget

from gui.jobs import Latest
from gui.names import sentence
from gui.session import Session
from gui.units import lasting, local_time
from gui.widgets.dialogs import FormDialog
from gui.widgets.fields import Choice
from gui.widgets.layout import card, column, form, label, panel, scrolling, set_tone, tell
from gui.widgets.person import OperatorField
from hotbox import InputError
from hotbox.api.models import KINDS, Forecast, Wall, tomlfile
from hotbox.lab.folder import Folder
from hotbox.lab.jobs import Jobs, LabJob
from hotbox.lab.model import Start, Test

_STARTS = {
    "After the tests before it": Start.AFTER_PREVIOUS,
    "When I confirm that it is mounted": Start.ON_CONFIRMATION,
    "At a set time": Start.AT_TIME,
    "First in the queue": Start.NOW,
}


class AddTestDialog(FormDialog):
    """The pre-flight check runs again whenever the specimen or the sequence changes."""

    def __init__(
        self,
        parent: QWidget,
        session: Session,
        sequence: str = "",
        specimen: str = "",
        job: int | None = None,
    ) -> None:
        super().__init__(parent, "Add a test", "Add to the queue")
        self._session = session
        self._changing: Test | None = None
        self._jobs: list[LabJob] = []
        with suppress(InputError):  # a damaged job must not keep a test from being queued
            self._jobs = Jobs(session.lab).all()
        self._forecast: Forecast | None = None
        self._check = Latest(session.jobs, self._passed, self._failed)
        self._make_fields(sequence, specimen, job)
        self.verdict, self.findings = label(tone="heading"), label(wrap=True)
        self.caution = label(tone="warning", wrap=True)
        findings = scrolling(panel(column(self.findings, None)))
        findings.setMinimumHeight(4 * self.fontMetrics().lineSpacing())
        self.arrange(self._fields, card("", self.verdict, findings), self.caution)
        self.specimen.currentTextChanged.connect(self._preflight)
        self.sequence.currentTextChanged.connect(self._preflight)
        self.start.currentTextChanged.connect(self._show_plan)
        self.time.dateTimeChanged.connect(self._show_plan)
        self.finished.connect(self._check.cancel)
        self._preflight()

    def repeat(self, test: Test) -> None:
        """Open with the choices of a past test, and its files as they are now."""
        self._fill_in(test)
        self.setWindowTitle(f"Repeat test {test.id}")
        self.open()

    def change(self, test: Test) -> None:
        """Open on a queued test, which keeps its number and place, and takes its files as they are now."""
        self._changing = test
        self._fill_in(test)
        if self.job.value() is not None:  # it can move to another job, but cannot leave them all
            self.job.offer(self._job_options())
        self.operator.setText(test.operator)
        self.start.select(Start.AFTER_PREVIOUS if test.start == Start.NOW else test.start)
        if self._session.status.speed is None:  # that the old specimen is mounted says nothing of a new one
            self.specimen.currentTextChanged.connect(lambda: self.start.select(Start.ON_CONFIRMATION))
        if test.start_time is not None:
            self.time.setDateTime(QDateTime.fromSecsSinceEpoch(int(test.start_time)))
        self.setWindowTitle(f"Edit test {test.id}")
        self.ok.setText("Save")
        self._show_plan()
        self.open()

    def submit(self) -> None:
        when, session = self._start_time(), self._session
        if when is not None and when < session.status.time - 60:
            raise ValueError(f"that time has passed: the lab's clock says {local_time(session.status.time)}")
        what = self.sequence.value(), self._specimen(), self.start.value(), when
        about = self.operator.name(), self.notes.text().strip()
        if self._changing:
            session.lab.change(number := self._changing.id, *what, *about)
        else:
            number = session.lab.add(*what, *about)
        if self.job.value() is not None:  # the test is in the queue, so a failure here must not add it again
            session.act(lambda: Jobs(session.lab).attach(self.job.value(), number))
        session.poll()
        session.said.emit(f"Test {number} was {'changed' if self._changing else 'added to the queue'}.")
        self.accept()

    def _fill_in(self, test: Test) -> None:
        self.sequence.select(test.sequence)
        self.notes.setText(test.notes)
        self.job.select(next((each.id for each in self._jobs if test.id in each.tests), None))
        if name := _specimen_of(self._session.lab.folder, test):
            self.specimen.select(name)
        else:
            self.specimen.setCurrentIndex(-1)
            self.findings.setText(f"The file of {test.specimen} is not among the lab's. Choose a specimen.")

    def _job_options(self) -> dict[str, int | None]:
        titles = {each.id: (each.job.client, each.job.specimen.identity) for each in self._jobs}
        return {f"{number}: {', '.join(filter(None, title))}": number for number, title in titles.items()}

    def _make_fields(self, sequence: str, specimen: str, job: int | None) -> None:
        folder, status = self._session.lab.folder, self._session.status
        self.specimen, self.sequence = Choice(folder.specimen_names()), Choice(folder.sequence_names())
        self.sequence.select(sequence or KINDS[self._session.facility.kind].usual_sequence)
        self.start = Choice(_STARTS)
        if status.speed is None:  # a real wall needs no layers, and somebody has to mount it
            self.specimen.setEditable(True)
            self.specimen.setCurrentText("")
            self.specimen.setToolTip("Choose one, or type any name")
            self.start.select(Start.ON_CONFIRMATION)
        if specimen:
            self.specimen.select(specimen)
        self.time = QDateTimeEdit(QDateTime.fromSecsSinceEpoch(int(status.time // 3600 + 2) * 3600))
        self.time.setDisplayFormat("yyyy-MM-dd HH:mm")
        self.time.setCalendarPopup(True)
        self.operator, self.notes = OperatorField(), QLineEdit()
        self.job = Choice({"None": None} | self._job_options())
        self.job.select(job)
        self._fields = form(
            ("&Specimen", self.specimen),
            ("Se&quence", self.sequence),
            ("S&tart", self.start),
            ("&Local time", self.time),
            ("&Job", self.job),
            ("&Operator", self.operator),
            ("&Notes", self.notes),
        )
        self._fields.setRowVisible(self.job, bool(self._jobs))

    def _specimen(self) -> str:
        return str(self.specimen.value()).strip()

    def _start_time(self) -> float | None:
        return float(self.time.dateTime().toSecsSinceEpoch()) if self.start.value() == Start.AT_TIME else None

    def _preflight(self) -> None:
        sequence, specimen = self.sequence.value(), self._specimen()
        self._check.cancel()
        self._show_verdict(None, "Pre-flight: checking…" if specimen else "Pre-flight", "heading")
        self.findings.setText("" if specimen else "Choose a specimen, or type its name.")
        if specimen:
            self._check.start(self._session.with_lab(lambda lab: lab.preflight(sequence, specimen)))

    def _passed(self, forecast: Forecast) -> None:
        self._show_verdict(forecast, "✓ Pre-flight passed", "good")

    def _failed(self, why: str) -> None:
        self._show_verdict(None, "▲ Pre-flight failed", "danger")
        self.findings.setText(why)

    def _show_verdict(self, forecast: Forecast | None, text: str, tone: str) -> None:
        self._forecast = forecast
        self.verdict.setText(text)
        set_tone(self.verdict, tone)
        self.ok.setEnabled(forecast is not None)
        self._show_plan()

    def _show_plan(self) -> None:
        status, start = self._session.status, self.start.value()
        self._fields.setRowVisible(self.time, start == Start.AT_TIME)
        before = [slot for slot in status.schedule if start != Start.NOW or slot.test == status.test]
        if own := self._changing:
            before = list(takewhile(lambda slot: slot.test.id != own.id, before))
        unattended = status.speed is None and start != Start.ON_CONFIRMATION
        other = before[-1].test.specimen if before and before[-1].test.specimen != self._specimen() else ""
        caution = f"△ The test before it is on {other}. This one will not wait for the wall to be changed."
        doubts = [f"△ {sentence(each)}." for each in self._forecast.warnings] if self._forecast else []
        tell(self.caution, "\n".join([caution, *doubts] if unattended and other else doubts))
        if forecast := self._forecast:
            begins = max(before[-1].finish if before else status.time, self._start_time() or 0)
            self.findings.setText(
                f"Every set point is within the facility's limits.\n"
                f"It takes {lasting(forecast.expected_h, forecast.cautious_h)}.\n"
                f"From {local_time(begins)} to about {local_time(begins + 3600 * forecast.expected_h)}."
            )


def _specimen_of(folder: Folder, test: Test) -> str:
    """The name to choose for a test's specimen. It is empty if the file is gone, or several could be it."""
    if test.specimen_text is None:
        return test.specimen
    namesakes = []
    for name in folder.specimen_names():
        with suppress(InputError):
            if (source := folder.specimen(name)).text == test.specimen_text:
                return name
            if (tomlfile.parse(source, Wall).name or Path(source.name).stem) == test.specimen:
                namesakes.append(name)
    return namesakes[0] if len(namesakes) == 1 else ""

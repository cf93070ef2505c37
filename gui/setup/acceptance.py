"""The acceptance test, as `hotbox check --exercise` runs it."""

import threading
import time
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QProgressBar

from gui.names import sentence
from gui.setup.step import Setup, Step
from gui.widgets.layout import button, card, column, label, row, tell
from gui.widgets.table import Cell, Table
from gui.worker import Task
from hotbox import InputError
from hotbox.api.exercise import PRECAUTIONS, Acceptance, Finding, Onlooker, Verdict, exercise, intentions

_VERDICTS = {
    Verdict.PASSED: Cell("● Passed", "good"),
    Verdict.UNPROVEN: Cell("△ Unproven", "warning"),
    Verdict.FAILED: Cell("▲ Failed", "danger"),
}


class AcceptanceStep(Step):
    """Consent is given anew for each test."""

    title = "Acceptance test"
    advice = "This moves each output a little, and sees that the right sensors answer. Allow half an hour."
    found = Signal(object)
    doing = Signal(float, str)

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self.outcome: Acceptance | None = None
        self._findings, self._stop, self._running = list[Finding](), threading.Event(), False
        self.plan, self.news = label(wrap=True), label(wrap=True)
        self.consent = QCheckBox("The box may be driven now")
        self.start = button("Start the test", self._start, "primary")
        self.stop = button("Stop, and make safe", lambda: self._stop.set(), "danger")
        self.use_gains = button("Use the proposed gains", self._use_gains)
        self._progress = QProgressBar(textVisible=False, maximum=100)
        self.table = Table(["Outcome", "Of", "What was seen"], stretch=[2], empty="Not run yet.")
        self.table.setWordWrap(True)
        controls = row(self.consent, self.start, self.stop, self._progress, None, self.use_gains, spacing=12)
        asking = card("", self.plan, label(PRECAUTIONS, "muted", wrap=True), controls)
        self.setLayout(column(asking, card("", self.news, self.table)))
        self.consent.toggled.connect(self.show_draft)
        self.found.connect(self._add)
        self.doing.connect(self._show_progress)
        self.news.hide()

    def show_draft(self) -> None:
        try:
            plan = [] if self.setup.faults else intentions(self.setup.source)
            text = "\n".join(f"• {each}" for each in plan) or "First put right the steps that are marked ▲."
        except InputError as error:
            plan, text = [], str(error)
        self.plan.setText(text)
        self.consent.setEnabled(bool(plan) and not self._running)
        self.start.setEnabled(bool(plan) and self.consent.isChecked())
        self.start.setVisible(not self._running)
        self.stop.setVisible(self._running)
        self._progress.setVisible(self._running)
        self.use_gains.setVisible(bool(self._new_gains()))

    def _start(self) -> None:
        setup, source = self.setup, self.setup.source
        transcript = setup.folder / time.strftime("acceptance-%Y%m%d-%H%M%S.jsonl")
        self.outcome, self._findings, self._stop = None, [], threading.Event()

        def work(task: Task) -> Acceptance:
            with setup.talking:
                return exercise(source, transcript, _Window(self, self._stop, task))

        self.table.fill([])
        self._show_progress(0, "reaching the instruments")
        self._set_running(True)
        setup.jobs.start(
            "", work, lambda found: self._done(found, transcript), self._failed, cancellable=False
        )

    def _set_running(self, running: bool) -> None:
        self._running = running
        self.setup.accepted = self.setup.wiring if self.outcome and self.outcome.ok else None
        self.consent.setChecked(running)
        self.setup.busy.emit(running)
        self.show_draft()

    def _show_progress(self, share: float, what: str) -> None:
        self._progress.setValue(round(100 * share))
        tell(self.news, f"Now: {what}.", "")

    def _add(self, finding: Finding) -> None:
        self._findings.append(finding)
        self.table.fill([_VERDICTS[each.verdict], each.subject, each.text] for each in self._findings)
        self.table.resizeRowsToContents()
        self.table.scrollToBottom()

    def _done(self, outcome: Acceptance, transcript: Path) -> None:
        self.outcome = outcome
        tone = "good" if outcome.ok else "danger"
        tell(self.news, f"{outcome.conclusion} Its transcript is {transcript.name}.", tone)
        self._set_running(False)

    def _failed(self, why: str) -> None:
        tell(self.news, sentence(why), "danger")
        self._set_running(False)

    def _new_gains(self) -> dict[tuple[str, ...], float]:
        values: dict[tuple[str, ...], float] = {}
        for each in self.outcome.tunings if self.outcome else ():
            role, mode = each.control.split(".")
            if self.setup.at(*(place := ("roles", role, "modes", mode, "loop"))):
                values |= {(*place, "gain"): each.gain, (*place, "integral_minutes"): each.integral_minutes}
        return {place: value for place, value in values.items() if self.setup.at(*place) != value}

    def _use_gains(self) -> None:
        self.setup.put(self._new_gains())


class _Window(Onlooker):
    """It is called in the test's thread, and so only sends signals."""

    def __init__(self, step: AcceptanceStep, stop: threading.Event, task: Task) -> None:
        self._step, self._stops = step, (stop, task.cancelled)

    def doing(self, share: float, what: str) -> None:
        self._step.doing.emit(share, what)

    def found(self, finding: Finding) -> None:
        self._step.found.emit(finding)

    def wants_to_stop(self) -> bool:
        return any(each.is_set() for each in self._stops)

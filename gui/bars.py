"""The strips that stay in view on every page: the lab's state, its alarms, and the jobs."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QFrame, QProgressBar, QWidget

from gui.jobs import Job, Jobs
from gui.names import sentence
from gui.session import Session
from gui.units import local_time
from gui.widgets.fields import speed_choice
from gui.widgets.layout import button, column, grow, label, row, set_tone, shrinking
from hotbox.api.models import State
from hotbox.lab.model import IDLE, STOPPED, LabEvent, Start, Status

_MARGIN = 14, 6, 10, 6
_STATES: dict[str, tuple[str, str]] = {
    STOPPED: ("■ Service stopped", "danger"),
    IDLE: ("○ Idle", "muted"),
    State.RUNNING: ("● Running", "good"),
    State.PAUSED: ("◐ Paused", "warning"),
    State.WAITING: ("▲ Waiting for an instrument", "warning"),
    State.TRIPPED: ("▲ Tripped", "danger"),
}
_ADVICE = {
    "tripped": "Put the cause right, then press Resume or Abort on the Live page.",
    "unsafe": "Go to the box now, and switch the heater and the chiller off by hand.",
    "refused": "Correct the sequence or the facility file, then add the test again on the Schedule page.",
    "service": "Put the cause right. The service tries again by itself.",
}
_USUAL_ADVICE = "Check the box, and its readings on the Instruments page."


def _advice(alarm: LabEvent, status: Status) -> str:
    """An alarm stays until it is acknowledged, which may be long after its trip was dealt with."""
    test = status.test if status.test and status.test.id == alarm.test else None
    if alarm.kind == "tripped" and not (test and test.state == State.TRIPPED):
        since = "The test has been resumed" if test else "No test is waiting to be resumed"
        return f"{since}. Press Acknowledge once the cause has been put right."
    return _ADVICE.get(alarm.kind, _USUAL_ADVICE)


class StateBar(QFrame):
    """What the lab is doing, and the control that makes the box safe."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.setProperty("tone", "bar")
        self._session = session
        self.state, self.test, self._clock = label(), shrinking(label(tone="heading")), label(tone="muted")
        self.speed = speed_choice(1.0 if session.status.speed is None else session.status.speed)
        self.speed.activated.connect(lambda: session.act(lambda: session.lab.set_speed(self.speed.value())))
        tip = "Heater off, and the chambers to room temperature, at once. A run can be resumed afterwards."
        self.make_safe = button("Make safe", session.make_safe, "danger", tip)
        self.make_safe.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # a stray space bar must not stop a run
        parts = self.state, grow(self.test), self._clock, self.speed, self.make_safe
        self.setLayout(row(*parts, margin=_MARGIN, spacing=14))
        session.polled.connect(self._show)

    def _show(self, status: Status) -> None:
        text, tone = _STATES.get(status.state, (f"○ {sentence(status.state)}", "muted"))
        if self._session.starting:
            text, tone = "○ Starting", "muted"
        self.state.setText(text)
        set_tone(self.state, tone)
        test = status.test
        self.test.setText(f"Test {test.id}: {test.sequence} on {test.specimen}" if test else "")
        now = local_time(status.time)
        self._clock.setText(f"Simulated lab · {now}" if status.simulated else now)
        self.speed.setVisible(status.speed is not None)
        if status.speed is not None and not self.speed.hasFocus():
            self.speed.select(status.speed, f"{status.speed:g} × real time")


class AlarmBar(QFrame):
    """The oldest alarm that nobody has acknowledged, with what to do about it."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.setProperty("tone", "alarm")
        self._session, self._number = session, 0
        self.text, self.advice = label(tone="heading", wrap=True), label(wrap=True)
        self.acknowledge = button("Acknowledge", self._acknowledge, tip="This does not resume a run.")
        words = column(self.text, self.advice, spacing=2)
        self.setLayout(row(grow(words), self.acknowledge, margin=(14, 8, 10, 8)))
        self.hide()
        session.polled.connect(self._show)

    def _show(self, status: Status) -> None:
        self.setVisible(bool(status.alarms))
        if status.alarms:
            alarm = min(status.alarms, key=lambda each: (each.kind != "unsafe", each.id))
            count = f" 1 of {len(status.alarms)}" if len(status.alarms) > 1 else ""
            when = local_time(alarm.time) + (" by the computer's clock" if status.simulated else "")
            self.text.setText(f"▲ Alarm{count}, {when}. {sentence(alarm.text)}")
            self.advice.setText(_advice(alarm, status))
            if alarm.id != self._number:
                QApplication.alert(self.window())  # in the task bar, if the window is behind another
            self._number = alarm.id

    def _acknowledge(self) -> None:
        self._session.act(lambda: self._session.lab.acknowledge(self._number))


class NoticeBar(QFrame):
    """What the lab is waiting for, with the button that ends the wait if there is one."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.setProperty("tone", "notice")
        self._session, self.text = session, label(wrap=True)
        self.start = button("Start the service", session.start_service)
        self.mounted = button("It is mounted: start", lambda: session.act(session.lab.confirm))
        self.setLayout(row(grow(self.text), self.start, self.mounted, margin=_MARGIN))
        self.hide()
        session.polled.connect(self._show)

    def _show(self, status: Status) -> None:
        stopped = status.state == STOPPED and not self._session.starting
        lost = "; ".join(status.readings.lost.values()) if status.readings else ""
        by_hand = status.state == IDLE and status.readings and status.readings.setpoints
        notices = (
            self._session.trouble and f"The lab cannot be read: {self._session.trouble}",
            stopped and "The lab service is not running: nothing is measured, and no test will start.",
            status.waiting_for and f"Waiting for {status.waiting_for}",
            lost and f"No answer from {lost}. Check its cable and power.",
            by_hand and "Set points given by hand are in force until you press 'Make safe'.",
        )
        self.text.setText(next((notice for notice in notices if notice), ""))
        self.setVisible(any(notices))
        self.start.setVisible(stopped)
        waits = bool(status.schedule) and status.schedule[0].test.start == Start.ON_CONFIRMATION
        self.mounted.setVisible(waits and status.state == IDLE)


class JobBar(QWidget):
    """The progress of the newest background job, and a button that cancels it."""

    def __init__(self, jobs: Jobs) -> None:
        super().__init__()
        self._jobs, self.text, self._bar = jobs, label(), QProgressBar(textVisible=False)
        self._job: Job | None = None
        self._bar.setFixedWidth(160)
        self.cancel = button("Cancel", lambda: jobs.cancel(self._job))
        self.cancel.setStyleSheet("padding: 1px 10px")
        self.setLayout(row(None, self.text, self._bar, self.cancel))
        self.hide()
        jobs.changed.connect(self._show)

    def _show(self) -> None:
        shown = [job for job in self._jobs.running if job.title and not job.task.cancelled.is_set()]
        self._job = job = shown[-1] if shown else None
        self.setVisible(job is not None)
        if job:
            self.text.setText(f"{job.title}: {job.note}" if job.note else f"{job.title}…")
            self._bar.setRange(0, 0 if job.share is None else 1000)
            self._bar.setValue(round(1000 * (job.share or 0)))
            self.cancel.setVisible(job.cancellable)

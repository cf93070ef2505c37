"""Where the test has got to, and the orders for it; between tests, how the last one ended."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QGridLayout, QProgressBar, QPushButton, QSizePolicy, QWidget

from gui.names import sentence
from gui.orders import ORDERS, RunOrder, is_allowed
from gui.pages.live.running import Reading
from gui.pages.schedule.add_dialog import AddTestDialog
from gui.preferences import unit
from gui.session import Session
from gui.units import duration, local_time
from gui.widgets.layout import button, column, form, grow, label, panel, row, scrolling, shrinking, tell
from hotbox.api.models import Progress, State
from hotbox.lab.model import STOPPED, Status, Test

_HELD: dict[str, str] = {
    State.PAUSED: "Paused. The set points are held at their means, and scans go on.",
    State.TRIPPED: "Stopped, and the safe state was sent. Resume the test, or abort it.",
    STOPPED: "The test goes on when the lab service starts.",
}


class _Gauge(QWidget):
    """A bar beside its percentage."""

    def __init__(self, tip: str) -> None:
        super().__init__()
        self._bar, self._text = QProgressBar(textVisible=False, maximum=100), label()
        self._text.setFixedWidth(self.fontMetrics().horizontalAdvance("100 %") + 2)
        self._text.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.setToolTip(tip)
        self.setLayout(row(self._bar, self._text))

    def show_share(self, share: float) -> None:
        self._bar.setValue(int(100 * share))
        self._text.setText(f"{int(100 * share)} %")


class StepCard(QFrame):
    """Only the orders that make sense now are enabled."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.setProperty("tone", "card")
        self._session = session
        self._last: Test | None = None
        self.heading, self._count = shrinking(label(tone="title")), label(tone="muted")
        self.note, self._times = label(wrap=True), label(tone="muted", wrap=True)
        self.running = label(tone="heading", wrap=True)
        self.running.setToolTip(
            "From the last hour's means. Stored heat is not counted, so they creep until the step settles."
        )
        self.nearness = _Gauge("How near the step is to settled, or to its end")
        self.whole = _Gauge("By time")
        self._bar = panel(form(("This step", self.nearness), ("Whole test", self.whole)))
        self._buttons = {order: self._button(order) for order in ORDERS}
        grid = QGridLayout()
        grid.setContentsMargins(0, 0, 0, 0)
        for number, each in enumerate(self._buttons.values()):
            grid.addWidget(each, number // 3, number % 3)
        self._orders = panel(grid)
        self._open = button("Open the result", lambda: session.open_result(self._last))
        add = button("Add a test…", lambda: AddTestDialog(self, session).open(), "primary")
        self._between = panel(row(add, self._open, None))
        top = row(grow(self.heading), self._count)
        words = scrolling(panel(column(self.running, self.note, self._times, None, spacing=4)))
        words.setMinimumHeight(4 * self.fontMetrics().lineSpacing() + 8)
        words.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Expanding)
        self.setLayout(column(top, self._bar, words, self._orders, self._between, margin=10, spacing=6))

    def show_status(self, status: Status, last: Test | None) -> None:
        """``last`` is the test that ended last."""
        self._last, in_the_box = last, status.test is not None
        self._orders.setVisible(in_the_box)
        self._between.setVisible(not in_the_box)
        self._bar.setVisible(status.progress is not None)
        self._open.setVisible(bool(last and last.file))
        self._count.setText("")
        for order, each in self._buttons.items():
            each.setEnabled(is_allowed(order, status))
        if status.progress:
            self._show_step(status, status.progress)
        elif in_the_box:
            self._say("Starting the test", _HELD.get(status.state, "Connecting to the instruments."), "")
        else:
            self._say("No test is running", _ending(last), _coming(status))

    def show_running(self, reading: Reading | None) -> None:
        """The last hour's figures, if it has any."""
        u, r = unit("W/(m2 K)"), unit("m2 K/W")
        said = [f"Last hour: U = {u.text(reading.u)}"] if reading else []
        said += [f"R = {r.text(reading.r)}"] if reading and reading.r else []
        tell(self.running, ", ".join(said))

    def _show_step(self, status: Status, progress: Progress) -> None:
        self._count.setText(f"step {progress.step_number} of {progress.step_count}")
        self.nearness.show_share(progress.nearness)
        gone_h = (progress.time - progress.started) / 3600
        self.whole.show_share(gone_h / max(gone_h + progress.remaining_h, 1e-9))
        finish = local_time(status.time + 3600 * progress.remaining_h, "%a %Y-%m-%d %H:%M")
        left = duration(progress.remaining_h)
        times = (
            f"{duration((progress.time - progress.step_started) / 3600)} in this step, "
            f"{duration(gone_h)} in all\n"
        ) + (f"About {left} still to run" if status.state in _HELD else f"Finish about {finish}, in {left}")
        tripped = status.test and status.test.state == State.TRIPPED  # also while the service is stopped
        note = _HELD.get(State.TRIPPED if tripped else status.state, sentence(progress.note))
        self._say(progress.step, note, times)

    def _say(self, heading: str, note: str, times: str) -> None:
        self.heading.setText(heading)
        tell(self.note, note)
        self._times.setText(times)

    def _button(self, order: RunOrder) -> QPushButton:
        return button(order.caption, lambda: order.give(self, self._session), tip=order.tip)


def _ending(test: Test | None) -> str:
    if test is None:
        return "This lab has not run a test yet."
    found = f" U = {unit('W/(m2 K)').text(test.u)}." if test.u else ""
    ended = f"{'finished' if test.state == State.FINISHED else f'was {test.state}'} {local_time(test.ended)}"
    return f"Test {test.id}, {test.sequence} on {test.specimen}, {ended}.{found} {sentence(test.message)}"


def _coming(status: Status) -> str:
    if not status.schedule:
        return "The queue is empty."
    slot = status.schedule[0]
    when = f", {local_time(slot.start)}" if slot.start > status.time else ""
    return f"Next: {slot.test.sequence} on {slot.test.specimen}{when}."

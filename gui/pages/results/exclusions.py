"""The list of what an analysis leaves out, each item with its reason."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QDateTime, Signal
from PySide6.QtWidgets import QDateTimeEdit, QLineEdit, QWidget

from gui.pages.results.scans import mark_exclusions
from gui.plots.sensor_plots import SensorPlots
from gui.units import local_time
from gui.widgets.dialogs import Prompt
from gui.widgets.fields import Choice
from gui.widgets.layout import button, column, form, label, panel, row
from gui.widgets.table import Table
from hotbox.api.models import Exclusion
from hotbox.api.record import Record, time_exclusion, times_of

_EMPTY = "You have left nothing out.\nA cross on the map marks a sensor that Hotbox itself did not believe."
_PRINTED = "The report prints the reason."


class Exclusions(QWidget):
    """A sensor is the one picked in ``plots``, and a time starts as the one in view there."""

    changed = Signal()

    def __init__(self, record: Record, plots: SensorPlots) -> None:
        super().__init__()
        self._record, self._plots = record, plots
        self.chosen: tuple[Exclusion, ...] = record.analysis.exclusions if record.analysis else ()
        self.table = Table(["Left out", "Reason"], stretch=[1], empty=_EMPTY, name="Left out")
        self._sensor = button("This sensor…", self._ask_sensor, tip="Pick one on the map first")
        time = button("A time…", self._ask_time, tip="It starts as the time that the plots show")
        step = button("A step…", self._ask_step)
        self._back = button("Put back", self._put_back)
        buttons = row(label("Leave out"), self._sensor, time, step, None, self._back, spacing=6)
        self.setLayout(column(buttons, self.table))
        self._sensor.setVisible(record.info is not None)
        step.setVisible(len(record.steps) > 1)
        plots.picked.connect(self._enable)
        self.table.itemSelectionChanged.connect(self._enable)
        self.show_chosen()

    def show_chosen(self) -> None:
        """In the table, and in the plots."""
        self.table.fill([(_what(each), each.reason) for each in self.chosen], self.chosen)
        mark_exclusions(self._plots, self.chosen)
        self._enable()

    def _enable(self) -> None:
        self._sensor.setEnabled(self._plots.sensor is not None)
        self._back.setEnabled(bool(self.table.selected()))

    def _choose(self, chosen: Sequence[Exclusion]) -> None:
        self.chosen = tuple(chosen)
        self.show_chosen()
        self.changed.emit()

    def _put_back(self) -> None:
        self._choose([each for each in self.chosen if each not in self.table.selected()])

    def _ask(self, question: str, make: Callable[[str], Exclusion], *rows: tuple[str, QWidget]) -> None:
        reason = QLineEdit(placeholderText=_PRINTED)

        def add() -> None:
            if not reason.text().strip():
                raise ValueError("give a reason")
            new = make(reason.text().strip())
            self._choose([*(each for each in self.chosen if each.what != new.what), new])

        fields = panel(form(*rows, ("&Reason", reason)))
        fields.setFocusProxy(reason)
        Prompt(self, "Leave out", question, fields, add).open()

    def _ask_sensor(self) -> None:
        if sensor := self._plots.sensor:
            self._ask(
                f"Leave out {sensor.title} for the whole test.",
                lambda why: Exclusion("sensor", sensor.name, why),
            )

    def _ask_step(self) -> None:
        step = Choice(self._record.steps)
        self._ask(
            "Leave out a whole step.", lambda why: Exclusion("step", step.value(), why), ("&Step", step)
        )

    def _ask_time(self) -> None:
        start, end = (_time_field(each) for each in self._suggested_times())

        def make(why: str) -> Exclusion:
            if end.dateTime() <= start.dateTime():
                raise ValueError("it should end after it starts")
            return time_exclusion(start.dateTime().toSecsSinceEpoch(), end.dateTime().toSecsSinceEpoch(), why)

        self._ask("Leave out every reading between two local times.", make, ("&From", start), ("&To", end))

    def _suggested_times(self) -> tuple[float, float]:
        if len(self._plots.plots.series):
            return self._plots.plots.in_view
        made = self._record.result and self._record.result.provenance
        now = QDateTime.currentSecsSinceEpoch()
        return (made.started or now, made.ended or now) if made else (now, now)


def _time_field(seconds: float) -> QDateTimeEdit:
    made = QDateTimeEdit(QDateTime.fromSecsSinceEpoch(round(seconds / 60) * 60))
    made.setDisplayFormat("yyyy-MM-dd HH:mm")
    made.setCalendarPopup(True)
    return made


def _what(exclusion: Exclusion) -> str:
    if exclusion.kind == "time":
        return " to ".join(map(local_time, times_of(exclusion)))
    return f"{exclusion.kind.capitalize()} {exclusion.name}"

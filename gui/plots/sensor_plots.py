"""One group of a run's thermometers: their map, beside the history of the one that is picked."""

import math
from collections.abc import Collection, Sequence

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from gui.plots.channels import Channel, value_name
from gui.plots.face_map import FaceMap
from gui.plots.plot import Key
from gui.plots.run_plots import RunPlots
from gui.plots.thermometers import Thermometers
from gui.units import local_time
from gui.widgets.fields import Choice
from gui.widgets.layout import centred, column, grow, label, panel, row, shrinking
from hotbox.api.models import Facility, Sensor, SensorMean, Trace

_COLOURS = {"highest": 1, "lowest": 4, "mean": 6, "sensor": 3}
_CHANNELS = [Channel(key, key, "degC", colour) for key, colour in _COLOURS.items()] + [
    Channel(f"{key}-mean", key, "K", colour) for key, colour in _COLOURS.items() if key != "mean"
]


class SensorPlots(QWidget):
    """`begin` a run, then `extend` it. Only a few curves are drawn, so the number of sensors hardly counts.

    The map follows the pointer over the plots. Otherwise it has the last scan, or the means of `show_means`.
    """

    picked = Signal()
    """Another sensor, or none."""

    def __init__(self, empty: str = "") -> None:
        super().__init__()
        self.groups, self.sensors = (
            Choice(letters=11, name="Group of sensors"),
            Choice(letters=13, name="Sensor"),
        )
        self.map, self.plots, self.key = FaceMap(), RunPlots(legend=False), Key()
        self.caption = centred(shrinking(label(tone="muted")))
        self._empty = centred(label(empty, "muted", wrap=True))
        left = column(row(self.groups, self.sensors), grow(self.map), self.caption, spacing=2)
        right = column(grow(self.plots), self.key, spacing=2)
        self._body = panel(row(grow(left, 2), grow(right, 3)))
        self.setLayout(column(self._empty, self._body))
        self.groups.activated.connect(self._choose_group)
        self.sensors.activated.connect(self._choose_sensor)
        self.map.picked.connect(self._pick)
        self.plots.pointed.connect(self._point_at)
        self.begin(None)

    @property
    def sensor(self) -> Sensor | None:
        """The one that is picked."""
        return None if self.map.chosen is None else self.map.sensors[self.map.chosen]

    def begin(self, facility: Facility | None) -> None:
        """Start again, with this facility's sensors."""
        found = Thermometers(facility) if facility else None
        self._all = found if found and found.groups else None
        self._drawn, self._over = 0, ""
        self._means: dict[str, SensorMean] = {}
        self._left_out: Collection[str] = ()
        self._pointer: float | None = None
        self.plots.begin_with(_CHANNELS)
        self._body.hide()
        self._empty.show()
        if facility and self._all:
            names = [value_name(facility, key) for key in self._all.groups]
            pairs = zip(names, self._all.groups, strict=True)
            self.groups.offer({name if names.count(name) == 1 else key: key for name, key in pairs})
            self._choose_group()

    def extend(self, trace: Trace) -> None:
        """Add the scans of a trace that has its readings. They are drawn once they are in view."""
        if self._all:
            self._all.extend(trace)
            self._catch_up()

    def show_means(self, means: Sequence[SensorMean], over: str) -> None:
        """A result's means ``over`` some part of the test."""
        self._means, self._over = {each.name: each for each in means}, over
        self._colour_map()

    def leave_out(self, sensors: Collection[str], ranges: Sequence[tuple[float, float]]) -> None:
        """Cross some sensors, by name, and hatch some stretches of time."""
        self._left_out = sensors
        self.plots.hatch(ranges)
        self._colour_map()

    def redraw(self) -> None:
        """In the present theme and units."""
        self.plots.redraw()
        self._show_key()
        self.map.update()

    def showEvent(self, event: QShowEvent) -> None:
        self._catch_up()

    def _choose_group(self) -> None:
        assert self._all is not None
        found = self._all.groups[self.groups.value()]
        self.map.show_sensors(found)
        self.sensors.offer({"No single sensor": None} | {_title(each): n for n, each in enumerate(found)})
        self._pick(None)

    def _pick(self, index: int | None) -> None:
        self.sensors.select(index)
        self._choose_sensor()

    def _choose_sensor(self) -> None:
        self.map.choose(self.sensors.value())
        self._drawn = 0
        self._show_key()
        self._catch_up()
        self.picked.emit()

    def _catch_up(self) -> None:
        if not (self._all and self.isVisible() and self._drawn < self._all.count):
            return
        self._empty.hide()
        self._body.show()
        trace = self._all.curves(self.groups.value(), self.map.chosen, self._drawn)
        (self.plots.extend if self._drawn else self.plots.refill)(trace)
        self._drawn = self._all.count
        self._colour_map()

    def _point_at(self, when: float | None) -> None:
        self._pointer = when
        self._colour_map()

    def _colour_map(self) -> None:
        if not (self._all and self._drawn):
            return
        means = [self._means.get(each.name) for each in self.map.sensors]
        if self._pointer is None and any(means):
            values = np.array([math.nan if not each or each.mean is None else each.mean for each in means])
            used, when = np.array([bool(each and each.used) for each in means]), f"Means over {self._over}"
        else:
            values, used = self._all.at(self.groups.value(), self._pointer)
            when = "Last scan" if self._pointer is None else local_time(self._pointer)
        self.map.show_values(values, used & [each.name not in self._left_out for each in self.map.sensors])
        self.caption.setText(f"{when}, {'from the warm side' if self.map.placed else 'with no positions'}")

    def _show_key(self) -> None:
        names = {"mean": "Mean", "highest": "Highest", "lowest": "Lowest"}
        names = {"sensor": _title(self.sensor)} | names if self.sensor else names
        shades = {each.key: each.shade() for each in _CHANNELS}
        keys = [(name, shades[key], "line") for key, name in names.items()]
        self.key.show_keys([*keys, ("Lower plot: less the mean", "", "words")])


def _title(sensor: Sensor) -> str:
    return f"{sensor.name.partition('@')[2]} {sensor.label}".strip()

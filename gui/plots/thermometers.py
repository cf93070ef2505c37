"""Every thermometer's scans through a run, of which the plots draw a few curves at a time."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from gui.plots.series import nearest_scan
from hotbox.api.models import Facility, Floats, Sensor, Trace


class Thermometers:
    """``groups`` has the sensors of each temperature: those with positions first, and lone ones last."""

    def __init__(self, facility: Facility) -> None:
        sensors, groups = facility.sensors, dict[str, list[Sensor]]()
        for each in sensors:
            if facility.quantities[each.quantity].is_temperature:
                groups.setdefault(each.quantity, []).append(each)
        ranks = {key: (not any(s.position for s in found), len(found) == 1) for key, found in groups.items()}
        self.groups = {key: groups[key] for key in sorted(groups, key=ranks.__getitem__)}
        names = [each.name for each in sensors]
        self._rows = {
            key: slice(first := names.index(found[0].name), first + len(found))
            for key, found in self.groups.items()
        }
        self._scale = np.array([each.scale for each in sensors], np.float32)[:, None]
        self._offset = np.array([each.offset for each in sensors], np.float32)[:, None]
        self.count, self._last = 0, Trace(np.empty(0), {}, {}, (), ())
        self._time: Floats = np.empty(0)
        self._values, self._used = np.empty((len(sensors), 0), np.float32), np.empty((len(sensors), 0), bool)
        self._means = np.empty((len(groups), 0), np.float32)

    def extend(self, trace: Trace) -> None:
        """Add the scans of a trace that has its readings."""
        assert trace.readings is not None
        values, used = trace.readings
        means = np.array([trace.quantities[key] for key in self.groups], np.float32)
        self._time = self._with(self._time, trace.time)
        self._values = self._with(self._values, values)
        added = self._values[:, self.count : self.count + len(trace.time)]
        added *= self._scale
        added += self._offset
        self._used = self._with(self._used, used)
        self._means = self._with(self._means, means.reshape(len(self.groups), len(trace.time)))
        self.count += len(trace.time)
        self._last = replace(self._last, steps=trace.steps, events=trace.events)

    def at(self, group: str, when: float | None) -> tuple[Floats, NDArray[np.bool_]]:
        """A group's readings in the nearest scan, by default the last, and whether each was believed."""
        rows = self._rows[group]
        index = self.count - 1 if when is None else nearest_scan(self._time[: self.count], when)
        if index is None:
            return np.full(len(self.groups[group]), np.nan), np.ones(len(self.groups[group]), bool)
        return self._values[rows, index].astype(float), self._used[rows, index]

    def curves(self, group: str, sensor: int | None, since: int = 0) -> Trace:
        """The group's ``mean``, its ``highest`` and ``lowest`` believed readings, and one ``sensor``.

        ``NAME-mean`` is a curve less the mean: the sensor's if there is one, and otherwise the extremes'.
        """
        scans = slice(since, self.count)
        values, used = (each[self._rows[group], scans] for each in (self._values, self._used))
        believed = values if used.all() else np.where(used, values, np.float32("nan"))
        mean: NDArray = self._means[list(self.groups).index(group), scans]
        extremes = {"highest": np.fmax.reduce(believed), "lowest": np.fmin.reduce(believed)}
        chosen = extremes if sensor is None else {"sensor": values[sensor]}
        apart = {f"{key}-mean": each - mean for key, each in chosen.items()}
        return replace(
            self._last, time=self._time[scans], quantities={"mean": mean} | extremes | chosen | apart
        )

    def _with(self, old: NDArray, new: NDArray) -> NDArray:
        """Room grows by a share of what is there, so that adding a scan seldom copies the run."""
        room, stop = old, self.count + new.shape[-1]
        if stop > old.shape[-1]:
            room = np.empty((*old.shape[:-1], stop * 5 // 4 + 64), old.dtype)
            room[..., : self.count] = old[..., : self.count]
        room[..., self.count : stop] = new
        return room

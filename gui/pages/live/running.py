"""U and R as the latest scans give them, while the set points stand still."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from hotbox.api.models import SCAN_S, Facility, Floats, HotBox, Trace, required_columns, steady_figures

SETS = 5
_SCANS_PER_H = round(3600 / SCAN_S)
_SET_LENGTHS_H = (0.5, 1, 2, 3, 4, 6, 12, 24)
_MOST_SCANS = (SETS + 1) * 24 * _SCANS_PER_H
_LEAST_DIFFERENCE_K = 2.0
_STILL = 1e-6


@dataclass(frozen=True)
class Reading:
    """W/(m²·K) between the environments, and m²·K/W between the surfaces if those are measured."""

    u: float
    r: float | None


@dataclass(frozen=True)
class Stretch:
    """The means of the scans from ``start`` to ``end``, and what they give."""

    start: float
    end: float
    means: Mapping[str, float]
    heat_flow_w: float
    reading: Reading


class RunningFigures:
    """They take no account of stored heat, so they reach the result only as the specimen settles."""

    def __init__(self, facility: Facility | None) -> None:
        self.box = facility if isinstance(facility, HotBox) else None
        self._time: Floats = np.empty(0)
        self._quantities: dict[str, Floats] = {}
        self._setpoints: Floats | None = None
        self._still = 0
        """How many scans there have been since a set point last changed."""

    def extend(self, trace: Trace) -> None:
        """Take in new scans, and forget those that no set can need."""
        if not (self.box and len(trace.time) and trace.setpoints):
            return
        setpoints = np.array(list(trace.setpoints.values())).T
        before = np.vstack([setpoints[0] if self._setpoints is None else self._setpoints, setpoints[:-1]])
        moved = np.flatnonzero(~np.isclose(setpoints, before, 0, _STILL, equal_nan=True).all(axis=1))
        self._still = len(setpoints) - int(moved[-1]) if len(moved) else self._still + len(setpoints)
        self._setpoints, kept = setpoints[-1], min(self._still, _MOST_SCANS)
        self._time = np.append(self._time, trace.time[-kept:])[-kept:]
        for name, each in trace.quantities.items():
            self._quantities[name] = np.append(self._quantities.get(name, ()), each[-kept:])[-kept:]

    def reading(self) -> Reading | None:
        """None unless the last hour was one of fixed set points, with heat flowing through the specimen."""
        found = self._stretch(len(self._time), _SCANS_PER_H)
        return found.reading if found else None

    def sets(self) -> list[Stretch]:
        """The last whole sets since the set points came to rest. They lengthen, to cover half that time."""
        sizes = [round(hours * _SCANS_PER_H) for hours in _SET_LENGTHS_H]
        size = max((each for each in sizes if 2 * SETS * each <= self._still), default=sizes[0])
        last = len(self._time) - self._still % size
        return [found for n in range(SETS)[::-1] if (found := self._stretch(last - n * size, size))]

    def _stretch(self, stop: int, size: int) -> Stretch | None:
        if not self.box or stop < size or self._setpoints is None or np.isnan(self._setpoints).all():
            return None
        rows = {name: each[stop - size : stop] for name, each in self._quantities.items()}
        known = {name: each[np.isfinite(each)] for name, each in rows.items()}
        means = {name: float(each.mean()) for name, each in known.items() if each.size}
        if not means.keys() >= set(required_columns(self.box)):
            return None
        found = steady_figures(means, self.box)
        if not (abs(found.difference) > _LEAST_DIFFERENCE_K and 0 < found.u < math.inf):
            return None
        start, end = float(self._time[stop - size]) - SCAN_S, float(self._time[stop - 1])
        return Stretch(start, end, means, found.heat_balance["specimen"], Reading(found.u, found.r))

"""The readings of one sensor site, at whatever times the logger took them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.ndimage import maximum_filter1d, median_filter

from hotbox.arrays import Floats
from hotbox.errors import InputError

LONGEST_DAYS = 1000
#: A pause up to this long, or of 2.5 usual intervals, is bridged; a longer one is a gap.
_BRIDGED_H = 1.5
#: A logger that is stopped by hand, or whose clock jitters, ends this close to a whole day.
_SLACK_H = 0.1
#: K or W/m²: a smaller jump is never taken for a fault.
_LEAST_SPIKE = 5.0
#: Each end of a record is this long, or has this many rows if that is more.
_END_H, _END_ROWS = 0.5, 3
#: Of the flux and the two temperatures: a smaller step at an end is never taken for a fault.
_LEAST_JUMPS = (2.0, 0.3, 0.5)


@dataclass(frozen=True)
class Accuracy:
    """95 % limits of the errors that stay fixed through a record."""

    flux: float = 0.03
    """Of the plate's calibration, as a fraction."""
    temperature: float = 0.1
    """Of each thermometer, K."""

    @property
    def difference(self) -> float:
        """Of the difference between the thermometers, K."""
        return self.temperature * 2**0.5


class Residuals(NamedTuple):
    """A model's flux beside the measured one, W/m²."""

    hours: Floats
    measured: Floats
    fitted: Floats

    @property
    def rms(self) -> float:
        """Of the difference."""
        return float(np.sqrt(np.mean((self.measured - self.fitted) ** 2)))


@dataclass(frozen=True, eq=False)
class Record:
    """Complete rows in order of time. Flux is in W/m², and positive from inside to outside."""

    time: Floats
    """Seconds since 1970."""
    flux: Floats
    inside: Floats
    outside: Floats

    @classmethod
    def of(cls, time: ArrayLike, flux: ArrayLike, inside: ArrayLike, outside: ArrayLike) -> "Record":
        """The rows that have all three readings; refused if no R could come of them."""
        rows = np.array([time, flux, inside, outside], dtype=float)
        record = cls(*rows[:, np.isfinite(rows).all(axis=0)])
        if len(record.time) < 2:
            raise InputError("fewer than two rows hold the flux and both temperatures")
        if not np.all(np.diff(record.time) > 0):
            raise InputError("the times should rise from row to row")
        if record.duration_h > 24 * LONGEST_DAYS:
            raise InputError(f"spans more than {LONGEST_DAYS} days; choose a part with --start and --end")
        if not record.flux.any():
            raise InputError("the flux is zero in every row; is the plate connected?")
        if not record.difference.any():
            raise InputError("the inside and outside temperatures are the same in every row")
        if (
            max(np.abs(record.inside).max(), np.abs(record.outside).max(), np.abs(record.flux).max() / 10)
            > 1e3
        ):
            raise InputError(
                "has readings beyond 1,000 °C or 10,000 W/m²; name a failed reading's code with --missing"
            )
        return record

    @cached_property
    def step_h(self) -> float:
        """The usual interval between rows."""
        return float(np.median(np.diff(self.time))) / 3600

    @cached_property
    def hours(self) -> Floats:
        """Since the start of the first row's interval, so that 72 hourly rows last 72 h."""
        return (self.time - self.time[0]) / 3600 + self.step_h

    @property
    def duration_h(self) -> float:
        """Gaps included."""
        return float(self.hours[-1])

    @property
    def whole_days(self) -> int:
        """The days that the record spans to their end."""
        return int((self.duration_h + _SLACK_H) // 24)

    @property
    def difference(self) -> Floats:
        """Inside minus outside, K."""
        return self.inside - self.outside

    @cached_property
    def after_gaps(self) -> NDArray[np.intp]:
        """The first row after each gap."""
        return np.flatnonzero(np.diff(self.hours) > max(_BRIDGED_H, 2.5 * self.step_h)) + 1

    @property
    def gaps_h(self) -> Floats:
        """The time that each gap misses."""
        return self.hours[self.after_gaps] - self.hours[self.after_gaps - 1] - self.step_h

    @cached_property
    def weights_h(self) -> Floats:
        """The time that each row stands for: half of the interval on either side, but none of a gap."""
        intervals = np.concatenate([[self.step_h], np.diff(self.hours), [self.step_h]])
        intervals[self.after_gaps] = self.step_h
        return (intervals[:-1] + intervals[1:]) / 2

    def mean(self, values: Floats) -> float:
        """Over the time that was logged."""
        return float(np.average(values, weights=self.weights_h))

    def between(self, start_h: float, end_h: float) -> "Record | None":
        """The rows after ``start_h``, up to and with ``end_h``; None if there are fewer than two."""
        first, stop = np.searchsorted(self.hours, np.array([start_h, end_h]) + self.step_h / 4)
        return self.rows(first, stop) if stop - first >= 2 else None

    def rows(self, first: int, stop: int) -> "Record":
        """As a slice would take them."""
        rows = slice(first, stop)
        return Record(self.time[rows], self.flux[rows], self.inside[rows], self.outside[rows])

    def means(self, width_h: float, values: Floats) -> Floats:
        """The means of ``values``, whose last axis is the rows, over each period that has any."""
        periods = np.floor((self.hours - self.step_h / 2) / width_h + 1e-6)
        starts = np.flatnonzero(np.diff(periods, prepend=-1))
        return np.add.reduceat(values * self.weights_h, starts, -1) / np.add.reduceat(self.weights_h, starts)

    def thinned(self, width_h: float) -> "Record":
        """With one row for each period of ``width_h``, if the rows are closer than that."""
        if self.step_h > 0.7 * width_h or self.duration_h < 48 * width_h:
            return self
        return Record(*self.means(width_h, np.array([self.time, self.flux, self.inside, self.outside])))

    def without_spikes(self) -> "Record":
        """Without the lone readings that leap further from their neighbours than their column ever ranges."""
        if len(self.time) < 50 or self.step_h > 1.01:
            return self
        rows = np.array([self.time, self.flux, self.inside, self.outside])
        usual = np.array([median_filter(column, 5, mode="mirror") for column in rows[1:]])
        limits = np.maximum(1.5 * np.ptp(usual, axis=1, keepdims=True), _LEAST_SPIKE)
        spikes = (np.abs(rows[1:] - usual) > limits).any(axis=0)
        # More than a few are no faults, but a heater or a fan that cycles.
        return Record(*rows[:, ~spikes]) if 0 < spikes.mean() <= 0.01 else self

    @property
    def end_rows(self) -> int:
        """How many rows at each end may be left out; none if the record has too few to spare."""
        rows = max(_END_ROWS, round(_END_H / self.step_h))
        return rows if len(self.time) >= 16 * rows else 0

    def without_wild_ends(self) -> "Record":
        """Without the first and last minutes if a reading jumps there, as when the sensors are handled.

        No later row shows how the wall answered such a jump, so a fit would bend to it.
        """
        if not (reach := self.end_rows):
            return self
        jumps = self._jumps()
        first = jumps[jumps <= reach].max(initial=0)
        return self.rows(first, jumps[jumps >= len(self.time) - reach].min(initial=len(self.time)))

    def _jumps(self) -> NDArray[np.intp]:
        """The rows that step further than is usual, even for an hour of the day when a heater switches."""
        steps, hours = np.abs(np.diff([self.flux, self.inside, self.outside])), self.hours[1:]
        usual = np.maximum(6 * np.median(steps, axis=1), _LEAST_JUMPS)[:, None]
        nearby = maximum_filter1d(steps, 2 * max(1, round(1 / self.step_h)) + 1)
        another_day = np.searchsorted(hours, np.where(hours > 25, hours - 24, hours + 24)).clip(
            max=len(hours) - 1
        )
        return np.flatnonzero((steps > np.maximum(usual, 1.5 * nearby[:, another_day])).any(axis=0)) + 1

    def with_flux_reversed(self) -> "Record":
        """For a plate that was mounted or wired the other way round."""
        return replace(self, flux=-self.flux)

    def mirrored(self) -> "Record":
        """The wall seen from its other side."""
        return Record(self.time, -self.flux, self.outside, self.inside)

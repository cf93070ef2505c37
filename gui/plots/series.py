"""Scans kept at several resolutions, so that drawing costs the same however long the run is.

Each resolution holds the lowest and the highest value of every interval. A one-scan spike is therefore
drawn at any zoom.
"""

import numpy as np
from numpy.typing import NDArray

from hotbox.api.models import SCAN_S, Floats

_GAP_S = 2.5 * SCAN_S
_WIDTHS_S = tuple(SCAN_S * 2.0**power for power in range(1, 14))


def nearest_scan(time: Floats, when: float) -> int | None:
    """Its index, unless ``when`` lies in a gap or outside the run."""
    after = int(np.searchsorted(time, when))
    near = [index for index in (after - 1, after) if 0 <= index < len(time)]
    index = min(near, key=lambda each: abs(time[each] - when), default=None)
    return None if index is None or abs(time[index] - when) > _GAP_S else index


class _Intervals:
    """For each interval that has scans: its first and last times, and each channel's extremes."""

    def __init__(self, channels: int, width_s: float) -> None:
        self.width_s, self.count = width_s, 0
        self._arrays: list[NDArray] = [np.empty(0), np.empty(0)]
        self._arrays += [np.empty((0, channels), np.float32)] * 2

    def rows(self, start: int = 0, stop: int | None = None) -> list[NDArray]:
        return [array[: self.count][start:stop] for array in self._arrays]

    def write(self, start: int, rows: list[NDArray]) -> None:
        """Room grows by a share of what is there, so that adding a scan seldom copies the run."""
        self.count = start + len(rows[0])
        for index, new in enumerate(rows):
            if self.count > len(old := self._arrays[index]):
                self._arrays[index] = np.empty((self.count * 5 // 4 + 64, *old.shape[1:]), old.dtype)
                self._arrays[index][:start] = old[:start]
            self._arrays[index][start : self.count] = new

    def catch_up(self, finer: "_Intervals") -> None:
        """The last interval may have grown, so it is made again."""
        start = max(self.count - 1, 0)
        since = int(np.searchsorted(finer.rows()[0], self.rows()[0][start])) if self.count else 0
        first, last, low, high = finer.rows(since)
        heads = np.flatnonzero(np.diff(first // self.width_s, prepend=-np.inf))
        tails = np.append(heads[1:], len(first)) - 1  # an interval has at most two of the finer ones
        if (tails - heads).max() > 1:  # unless the scans came faster than one a minute
            extremes = [np.fmin.reduceat(low, heads), np.fmax.reduceat(high, heads)]
        else:
            extremes = [np.fmin(low[heads], low[tails]), np.fmax(high[heads], high[tails])]
        self.write(start, [first[heads], last[tails], *extremes])


class Series:
    """Channels that share their times, which rise."""

    def __init__(self, channels: int) -> None:
        self._levels = [_Intervals(channels, width_s) for width_s in (SCAN_S, *_WIDTHS_S)]

    def __len__(self) -> int:
        return self._levels[0].count

    @property
    def span(self) -> tuple[float, float]:
        """The first and last times. There must be a scan."""
        time = self._levels[0].rows()[0]
        return float(time[0]), float(time[-1])

    def append(self, time: Floats, values: Floats) -> None:
        """Later scans: a row of ``values`` for each time."""
        if len(time):
            self._levels[0].write(len(self), [time, time, values, values])
            for finer, level in zip(self._levels, self._levels[1:], strict=False):
                level.catch_up(finer)

    def at(self, when: float) -> tuple[float, Floats] | None:
        """The time and the values of the `nearest_scan`."""
        time, _, values, _ = self._levels[0].rows()
        index = nearest_scan(time, when)
        return None if index is None else (float(time[index]), values[index].astype(float))

    def outline(self, start: float, end: float, pixels: int) -> tuple[Floats, Floats]:
        """Times and rows of values that draw as the scans would, with a row of NaN in each gap."""
        wanted_s = (end - start) / max(pixels, 1)
        level = next((each for each in self._levels if each.width_s >= wanted_s), self._levels[-1])
        begin, stop = np.searchsorted(level.rows()[0], [start, end]).tolist()
        first, last, low, high = level.rows(max(begin - 1, 0), stop + 1)
        falling = np.diff(low + high, axis=0, prepend=np.float32(0)) < 0
        time = np.column_stack([first, last]).ravel()
        pairs = np.stack([np.where(falling, high, low), np.where(falling, low, high)], axis=1)
        values = pairs.reshape(len(time), low.shape[1]).astype(float)
        gaps = 2 * (np.flatnonzero(first[1:] - last[:-1] > _GAP_S) + 1)
        return np.insert(time, gaps, time[gaps - 1]), np.insert(values, gaps, np.nan, axis=0)

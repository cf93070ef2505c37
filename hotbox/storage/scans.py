"""The columns of a scan, and the means that are made from scans."""

import struct
from collections.abc import Iterable

import numpy as np

from hotbox.analysis.log import HOTBOX_COLUMNS
from hotbox.arrays import Floats
from hotbox.constants import SCAN_S
from hotbox.facility.base import Facility
from hotbox.facility.derived import sources

SCANS_PER_RECORD = 15
#: The quantities whose sensors the analysis looks at one by one, to find any that drifts.
TEMPERATURES = tuple(name for name in HOTBOX_COLUMNS if name.startswith("t_"))
_LONGEST_INTERVAL_S = 1.5 * SCAN_S


class Layout:
    """A scan as one row of a structured array.

    ``setpoints`` are those in force since the scan before, with NaN for the modes not in use.
    ``channels`` are as the instruments gave them, and ``used`` says which went into ``quantities``.
    """

    def __init__(self, facility: Facility) -> None:
        self.quantities, self.controls = list(facility.logged), list(facility.controls)
        self.channels = facility.channel_names
        sizes = len(self.quantities), len(self.controls), len(self.channels)
        numbers = [
            (name, "<f8", (size,))
            for name, size in zip(("quantities", "setpoints", "channels"), sizes, strict=True)
        ]
        self.dtype = np.dtype([("time", "<f8"), *numbers, ("used", "?", (sizes[2],))])
        self.pack = struct.Struct(f"<{1 + sum(sizes)}d{sizes[2]}?").pack
        self._thermometers = [
            (place, each) for place, each in enumerate(facility.sensors) if each.quantity in TEMPERATURES
        ]
        logged, place = facility.logged, self.quantities.index
        units = {name: each.units for name, each in logged.items()}
        self.datasets = {
            "quantities": {f"samples/{name}": units[name] for name in logged},
            "setpoints": {
                f"setpoints/{name}": units[mode.quantity] for name, mode in facility.controls.items()
            },
            "channels": {f"channels/{name}": "as read" for name in self.channels},
            "used": {f"channels_used/{name}": "1" for name in self.channels},
        }
        """For each field, where a run file holds its columns, and their units."""
        self._held = [
            (place(name), self.controls.index(control))
            for control, power in facility.held_powers.items()
            for name in sources(facility.derived, [power])
        ]
        self._counted = [place(name) for name, each in facility.quantities.items() if each.counter]
        self._derived = {name: facility.derived[name] for name in logged if name in facility.derived}

    def unpack(self, rows: Iterable[bytes]) -> np.ndarray:
        """The inverse of ``pack``."""
        return np.frombuffer(b"".join(rows), self.dtype)

    def thermometers(self, chunks: Iterable[np.ndarray]) -> dict[str, Floats]:
        """Each sensor of the `TEMPERATURES` through some scans, corrected; NaN where it was not used."""
        places = [place for place, _ in self._thermometers]
        pieces = [np.where(each["used"][:, places], each["channels"][:, places], np.nan) for each in chunks]
        readings = np.concatenate([np.empty((0, len(places))), *pieces]).T
        for (_, sensor), column in zip(self._thermometers, readings, strict=True):
            column *= sensor.scale
            column += sensor.offset
        return dict(zip((sensor.name for _, sensor in self._thermometers), readings, strict=True))

    def interval_means(self, time: Floats, quantities: Floats, setpoints: Floats) -> Floats:
        """Each quantity's mean over the minute that ends at each scan.

        A temperature changes smoothly, so two scans are averaged. A power that is set has had its scanned
        value for the whole minute: averaging that too would delay it by 30 s, and spoil a light wall's D/B.
        A counter gives the minute's mean by itself, and a derived value follows from the means of its terms.
        """
        means = quantities.copy()
        pairs = (quantities[1:] + quantities[:-1]) / 2
        usable = (np.diff(time) <= _LONGEST_INTERVAL_S)[:, None] & np.isfinite(pairs)
        for quantity, control in self._held:
            usable[:, quantity] &= np.isnan(setpoints[1:, control])
        usable[:, self._counted] = False
        means[1:][usable] = pairs[usable]
        columns = dict(zip(self.quantities, means.T, strict=True))
        for name, each in self._derived.items():
            columns[name][:] = each.of(columns)
        return means


def records(time: Floats, means: Floats, start: float) -> tuple[Floats, Floats]:
    """The 15-minute means of rows that follow ``start``, and the time of the last row of each."""
    slots = (np.round((time - start) / SCAN_S) - 1) // SCANS_PER_RECORD
    firsts = np.flatnonzero(np.diff(slots, prepend=-np.inf))
    if not len(firsts):
        return time, means
    good = np.isfinite(means)
    counts = np.add.reduceat(good.astype(float), firsts)
    sums = np.add.reduceat(np.where(good, means, 0.0), firsts)
    return time[np.append(firsts[1:], len(time)) - 1], sums / np.where(counts, counts, np.nan)

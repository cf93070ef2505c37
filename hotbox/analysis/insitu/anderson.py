"""Anderson's cumulative U, its uncertainty band, and his correction for the heat that a wall stores."""

from typing import NamedTuple

import numpy as np

from hotbox.analysis.insitu.record import Record
from hotbox.analysis.insitu.summation import ratio
from hotbox.arrays import Floats
from hotbox.physics.layers import Wall
from hotbox.physics.transmission import admittances

#: He takes a wall's heat capacity, and so the correction, to be known within this.
CAPACITY_TOLERANCE = 0.2
#: 1/s; so slow that the imaginary part of a response is its slope at s = 0.
_CREEP = 1e-10


class StorageFactors(NamedTuple):
    """J/(m²·K): the heat that enters the inside face to be stored, as either side warms by 1 K."""

    inside: float
    outside: float


NO_STORAGE = StorageFactors(0.0, 0.0)


def storage_factors(wall: Wall) -> StorageFactors:
    """FI and FE of any stack of layers with its films: the slopes of D/B and −1/B at s = 0."""
    response = admittances(wall, 1j * _CREEP)
    return StorageFactors(float(response.d_over_b.imag) / _CREEP, -float(response.inv_b.imag) / _CREEP)


def stored_heat(record: Record, factors: StorageFactors) -> Floats:
    """Wh/m² up to each row, by algorithm C-8: each reading against that of 24 h before.

    Nothing is counted in the first day. The sum telescopes to the change between the first day's mean
    temperature and the latest day's, which is how it is taken here, so that it holds across gaps.
    """
    level = (factors.inside * record.inside + factors.outside * record.outside) / 3600
    elapsed = np.append(0, record.hours)
    total = np.append(0, np.cumsum(level * np.diff(elapsed)))
    ends = np.maximum(record.hours, min(24, record.duration_h))
    daily = (np.interp(ends, elapsed, total) - np.interp(ends - 24, elapsed, total)) / 24
    return daily - daily[0] + _stored_in_gaps(record, level)


def _stored_in_gaps(record: Record, level: Floats) -> Floats:
    """Minus the heat that went in while the plate was not logged, from the day's mean on either side."""
    missed = np.zeros_like(level)
    for row, gap_h in zip(record.after_gaps, record.gaps_h, strict=True):
        before, after = np.searchsorted(record.hours, [record.hours[row - 1] - 24, record.hours[row] + 24])
        missed[row] = (level[row:after].mean() - level[before:row].mean()) * gap_h / (gap_h + 24)
    return -np.cumsum(missed)


def cumulative_u(record: Record, factors: StorageFactors = NO_STORAGE) -> Floats:
    """Eq. 8 up to each row or, with factors, Eq. 9."""
    heat = np.cumsum(record.flux * record.weights_h) - stored_heat(record, factors)
    return ratio(heat, np.cumsum(record.difference * record.weights_h))


def band(record: Record, u: Floats) -> tuple[float, float]:
    """The limits between which a cumulative U moved in the last day: its uncertainty band."""
    last = u[(record.hours >= record.duration_h - 24) & np.isfinite(u)]
    return (float(last.min()), float(last.max())) if len(last) else (np.nan, np.nan)


def cycle_band(response: complex, swing: float, difference: float, days: float) -> float:
    """Eq. A-2: the band to expect, as a fraction of U, from a daily cycle of amplitude ``swing``.

    ``response`` is over U, at 24 h: 1/B for a cycle outside, D/B for one inside (Appendix B).
    """
    return abs(1 - response) * swing / abs(difference) / (2 * np.pi * days)

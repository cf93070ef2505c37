"""ASTM C1155's summation technique (6.5.1) and its averages over sensor sites (6.6)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hotbox.analysis.insitu.record import Record
from hotbox.arrays import Floats

#: 6.5.1.1: the interval n that the standard requires.
INTERVAL_H = 12.0
#: 6.5.1.2 and 6.5.1.3: the limit on the convergence factor, and on the coefficient of variation.
LIMIT = 0.10
_PERIODS_BELOW = 3
_FEWEST_VALUES = 3
#: A stretch is sought in ever more rows, so that the work grows no faster than the record.
_FIRST_ROWS = 1000


@dataclass(frozen=True)
class Summation:
    """The figures that section 7 of the standard reports for a site. NaN where the record gives none."""

    r: float
    convergence_factor: float
    """CR at the record's end."""
    converged_after_h: float
    """When CR had first stayed below its limit for three intervals."""
    independent_r: tuple[float, ...]
    """R of each stretch that met that test, each starting where the last one met it."""
    variation: float
    """Their coefficient of variation (Eq. 4), if there are three or more."""
    mean_temperature: float


def summation(record: Record) -> Summation:
    """Everything that the technique makes of a record."""
    stretches = _stretches(record)
    values = tuple(r for _, r in stretches)
    return Summation(
        r=resistance(record),
        convergence_factor=float(convergence_factors(record)[-1]),
        converged_after_h=stretches[0][0] if stretches else np.nan,
        independent_r=values,
        variation=variation(values),
        mean_temperature=mean_temperature(record),
    )


def running_r(record: Record) -> Floats:
    """Eq. 2, ΣΔT/Σq, up to each row. Rows weigh as the time that they stand for."""
    return ratio(np.cumsum(record.difference * record.weights_h), np.cumsum(record.flux * record.weights_h))


def resistance(record: Record) -> float:
    """Eq. 2 over the whole record."""
    return float(running_r(record)[-1])


def ratio(above: Floats, below: Floats) -> Floats:
    """NaN where the divisor is zero."""
    return above / np.where(below == 0, np.nan, below)


def convergence_factors(record: Record) -> Floats:
    """Eq. 3 at each row, as an absolute value; NaN during the first interval."""
    r = running_r(record)
    earlier = np.interp(record.hours - INTERVAL_H + 1e-9, record.hours, r, left=np.nan)
    return np.abs(ratio(r - earlier, r))


def latest_convergence_factor(record: Record) -> float:
    """The largest of the last three intervals: the test of 6.5.1.2, as it stands at the record's end."""
    return float(
        convergence_factors(record)[record.hours >= record.duration_h - _PERIODS_BELOW * INTERVAL_H].max()
    )


def variation(values: Sequence[float]) -> float:
    """Eq. 4, as a fraction."""
    return float(np.std(values, ddof=1) / abs(np.mean(values))) if len(values) >= _FEWEST_VALUES else np.nan


def mean_temperature(record: Record) -> float:
    """Eq. 5: the mid-wall temperature, weighted by ΔT. NaN where reversals leave that meaningless."""
    middle = (record.inside + record.outside) / 2
    total = record.mean(record.difference)
    found = record.mean(record.difference * middle) / total if total else np.nan
    return found if middle.min() - 1e-9 <= found <= middle.max() + 1e-9 else np.nan


def area_weighted_r(values: Sequence[float], areas: Sequence[float] | None = None) -> float:
    """Eq. 10, or without areas Eq. 8: conductances add."""
    return float(1 / np.average(1 / np.array(values), weights=areas))


def area_weighted_temperature(values: Sequence[float], areas: Sequence[float] | None = None) -> float:
    """Eq. 11, or without areas Eq. 9."""
    return float(np.average(values, weights=areas))


def _stretches(record: Record) -> list[tuple[float, float]]:
    """The length and R of each successive stretch that meets the test of 6.5.1.2."""
    found: list[tuple[float, float]] = []
    first, rows = 0, _FIRST_ROWS
    while first < len(record.time) - 1:
        part = record.rows(first, first + rows)
        if (row := _first_converged(part)) is not None:
            found.append((float(part.hours[row]), float(running_r(part)[row])))
            first, rows = first + row + 1, 2 * (row + 1)
        elif first + rows < len(record.time):
            rows *= 2
        else:
            break
    return found


def _first_converged(record: Record) -> int | None:
    below = (convergence_factors(record) < LIMIT) & (running_r(record) > 0)
    logged_h = np.cumsum(record.weights_h)  # a gap shows nothing, so it does not count
    last_above_h = np.maximum.accumulate(np.where(below, 0, logged_h))
    rows = np.flatnonzero(logged_h - last_above_h >= _PERIODS_BELOW * INTERVAL_H - 1e-6)
    return int(rows[0]) if len(rows) else None

"""A column of energy as the mean power of each row's interval."""

import re
import unicodedata
from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter

from hotbox.arrays import Floats
from hotbox.errors import InputError
from hotbox.logs.column import read_column
from hotbox.logs.table import Table
from hotbox.logs.time.timeline import Timeline

_UNIT = re.compile(r"([kKMm]?)\s*((?i:w[\s.·*/-]?h|j))[\s/]*(?:per\s*)?((?i:total|row))?")
_IN_NAME = re.compile(r"[_ ]((?i:k?wh|kj)|J|MJ)$")
_PREFIXES = {"": 1.0, "m": 1e-3, "k": 1e3, "K": 1e3, "M": 1e6}
_NAMED_AS_TOTAL = re.compile(r"cum|counter", re.IGNORECASE)
#: W. No meter in a box is there to count less than the first, and no box takes the second.
_LEAST_POWER, _MOST_POWER = 2.0, 9000.0
_FEWEST_RISES = 3


class EnergyUnit(NamedTuple):
    """``kind`` is "total" for a running total, "row" for each row's own energy, or "" if nobody said."""

    name: str
    joules: float
    kind: str


def unit_of(table: Table, index: int, assumed: str = "") -> EnergyUnit | None:
    """A column's unit, if it is one of energy. ``assumed`` serves where the file states none."""
    in_name = _IN_NAME.search(table.headings[index].name)
    text = (
        table.headings[index].unit or read_column(table, index).unit or (in_name[1] if in_name else assumed)
    )
    if not (found := _UNIT.fullmatch(unicodedata.normalize("NFKC", text).strip("()[] "))):
        return None
    prefix, base, kind = found.groups("")
    return EnergyUnit(prefix + base, _PREFIXES[prefix] * (1 if base in "jJ" else 3600), kind.lower())


def mean_powers(table: Table, timeline: Timeline, index: int, unit: EnergyUnit) -> Floats:
    """W, in order of time. The row after a gap has none, since nothing says what time its energy covers."""
    column = read_column(table, index)
    if column.fault or len(timeline.time) < 2:
        raise InputError(f"{table.name}: {column.fault or 'one row of energy has no interval'}")
    table.notes += column.notes
    joules, seconds = timeline.take(column.values) * unit.joules, _intervals(timeline.time)
    kind = unit.kind or _kind(joules, timeline.time, column.name)
    if not kind:
        raise InputError(
            f"{table.name}: the column {column.name} could be a running total or each row's own energy; give "
            f'--unit "{column.name}={unit.name} total" or --unit "{column.name}={unit.name}/row"'
        )
    if not unit.kind and (kind == "total" or not (np.diff(joules) < 0).any()):
        taken, other = ("a running total", "/row") if kind == "total" else ("each row's own energy", " total")
        remedy = f'--unit "{column.name}={unit.name}{other}"'
        table.notes.append(f"column {column.name} is taken as {taken}; if it is not, give {remedy}")
    return (_increments(joules, timeline.time) if kind == "total" else joules) / seconds


def _intervals(time: Floats) -> Floats:
    """The seconds that end at each row; NaN after a gap. The rate of logging may change."""
    steps = np.diff(time)
    steps = np.r_[np.median(steps[:5]), steps]
    return np.where(steps > 1.5 * median_filter(steps, 7, mode="mirror"), np.nan, steps)


def _kind(joules: Floats, time: Floats, name: str) -> str:
    """A total rises throughout, and falls only when it is reset. A row's energy goes up and down."""
    known = np.isfinite(joules)
    values, steps = joules[known], np.diff(joules[known])
    if not len(steps) or not values.any():
        return "row"
    values, steps = (-values, -steps) if np.median(values) < 0 else (values, steps)
    rises, resets = steps > 0, (steps < 0) & (values[1:] < values[:-1] / 2)
    falls = (steps < 0) & ~resets
    if falls.sum() > 0.02 * rises.sum() or resets.sum() > max(1, 0.2 * rises.sum()):
        return "row"
    if np.median(values) / np.median(np.diff(time)) > _MOST_POWER or _NAMED_AS_TOTAL.search(name):
        return "total"
    earlier, later = (half.sum() for half in np.array_split(steps.clip(0), 2))
    if rises.sum() < _FEWEST_RISES or (earlier + later) / np.ptp(time) < _LEAST_POWER:
        return "row"
    return "total" if later > 0.2 * earlier and np.ptp(values) > values.min() else ""


def _increments(totals: Floats, time: Floats) -> Floats:
    """NaN in the first row and at a reset. A counter that ticks less often than the rows is spread out."""
    sign = -1.0 if np.nansum(totals) < 0 else 1.0
    steps = sign * np.diff(totals, prepend=np.nan)
    steps[steps < 0] = np.nan
    recovered = steps[1:] > 10 * np.median(np.r_[steps[steps > 0], np.inf])  # from a false low reading
    steps[1:][recovered & np.isnan(steps[:-1])] = np.nan
    ticks = np.flatnonzero(steps > 0)
    if (
        len(ticks) > 1
        and np.median(np.diff(ticks)) > 1
        and np.median(steps[ticks]) < 1.5 * steps[ticks].min()
    ):
        counted = np.interp(time, time[ticks], np.cumsum(steps[ticks]), left=np.nan, right=np.nan)
        steps = np.where(np.isnan(steps), np.nan, np.diff(counted, prepend=np.nan))
    return sign * steps

"""Settles the order of day, month and year, and counts the seconds on the logger's own clock."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hotbox.arrays import Floats
from hotbox.errors import InputError
from hotbox.logs.text.spelling import Style
from hotbox.logs.text.stamps import DAY, Stamps, read_stamps, text_of

#: Where the year, the month and the day stand.
ORDERS = {"dmy": (2, 1, 0), "mdy": (2, 0, 1), "ymd": (0, 1, 2)}
_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_STATED = {
    "dmy": r"(?:dd|tt|jj)\W?mm\W?(?:yy|jj|aa)|\b(?:dd?|day)\W+(?:mm?|month)\W+y",
    "mdy": r"mm\W?dd\W?yy|\b(?:mm?|month)\W+(?:dd?|day)\W+y",
    "ymd": r"yy\W?mm\W?dd|\b(?:y+|year)\W+(?:mm?|month)\W+d",
}
_PLAIN_DATE = re.compile(
    r"(?<!\d)(?:\d{4}[-/.]\d\d?[-/.]\d\d?|20\d{6}|\d\d?\.?[- ][^\W\d]{3,9}\.?[- ]\d{4})(?!\d)"
    r"|[^\W\d]{3,9}\.? \d\d?[,\t]? ?\d{4}"
)
_CLEARLY = 3.0
_ROWS_PER_GARBLED = 25


class Reading(NamedTuple):
    """One way to read the dates."""

    order: str | None
    """None if no date depends on it."""
    swapped: bool = False
    """Whether a spreadsheet exchanged day and month in the dates that it recognised."""


def wall_times(
    stamps: Stamps, given: str | None, header: str, place: Callable[[int], str]
) -> tuple[Floats, Reading]:
    """Seconds since 1970 as the clock showed them; NaN where there is no valid date.

    ``header`` is the text above the data, which may show the order. ``place`` names a row for an error.
    """
    if given and given.lower() not in ORDERS:
        raise InputError(f"--date-order: should be one of {', '.join(ORDERS)}, but is {given!r}")
    changed = np.any([part[1:] != part[:-1] for part in (*stamps.date.T, stamps.style)], axis=0)
    starts = np.flatnonzero(np.concatenate([[True], changed]))
    runs = _Runs(stamps, starts, np.diff(starts, append=len(stamps.style)))
    reading = Reading(given.lower()) if given else _settle(runs, header, place)
    return np.repeat(runs.midnights(reading), runs.lengths) + np.nan_to_num(stamps.seconds), reading


class _Runs(NamedTuple):
    """Runs of rows that share a date."""

    stamps: Stamps
    starts: np.ndarray
    lengths: np.ndarray

    def midnights(self, reading: Reading) -> Floats:
        style, date = self.stamps.style[self.starts], self.stamps.date[self.starts].astype(int)
        date = np.where((style >= Style.YEAR_LAST)[:, None], date[:, ORDERS[reading.order or "ymd"]], date)
        if reading.swapped:
            date = np.where((style == Style.YEAR_FIRST)[:, None], date[:, [0, 2, 1]], date)
        year, month, day = date.T
        year = np.where(year < 100, 1970 + (year - 70) % 100, year)
        months = (12 * (year - 1970) + month - 1).astype("M8[M]")
        first, following = (each.astype("M8[D]").astype(np.int64) for each in (months, months + 1))
        valid = (style > 0) & (year >= 1899) & (year < 2200) & (month >= 1) & (month <= 12)
        return np.where(valid & (day >= 1) & (day <= following - first), DAY * (first + day - 1), np.nan)

    def failures(self, reading: Reading) -> int:
        return int(self.lengths[np.isnan(self.midnights(reading))].sum())

    def jumps(self, reading: Reading) -> Floats:
        """The time from each date's last row to the next date's first."""
        midnights = self.midnights(reading)
        known = np.isfinite(midnights)
        first, last = (
            midnights[known] + np.nan_to_num(self.stamps.seconds[rows[known]])
            for rows in (self.starts, self.starts + self.lengths - 1)
        )
        return np.abs(first[1:] - last[:-1])[np.diff(midnights[known]) != 0]

    def runs_through_midnight(self, reading: Reading) -> bool:
        steps = np.abs(np.diff(self.stamps.seconds[:1000]))
        usual = np.median(steps[steps > 0]) if (steps > 0).any() else 0.0
        return bool((self.jumps(reading) <= max(3 * usual, 3600)).any())


def _settle(runs: _Runs, header: str, place: Callable[[int], str]) -> Reading:
    styles = runs.stamps.style[runs.starts]
    open_rows = runs.starts[styles >= Style.YEAR_LAST]
    orders = [*ORDERS][: 3 if Style.SHORT_YEAR in styles else 2] if len(open_rows) else [None]
    readings = [Reading(order) for order in orders]
    if Style.YEAR_FIRST in styles:
        swapped = [Reading(order, swapped=True) for order in orders]
        readings += [each for each in swapped if runs.runs_through_midnight(each)]
    fewest = min(map(runs.failures, readings))
    garbled = len(runs.stamps.style) // _ROWS_PER_GARBLED
    readings = _smoothest(runs, [each for each in readings if runs.failures(each) <= fewest + garbled])
    fewest = min(map(runs.failures, readings))
    readings = [each for each in readings if runs.failures(each) == fewest]
    readings = [each for each in readings if not each.swapped] or readings
    midnights = [runs.midnights(each) for each in readings]
    if all(np.array_equal(each, midnights[0], equal_nan=True) for each in midnights):
        return readings[0]
    cell = text_of(runs.stamps.cells[open_rows[0]])
    hinted = _hinted(
        {each.order: days for each, days in zip(readings, midnights, strict=True) if each.order}, cell, header
    )
    if len(hinted) == 1:
        return next(each for each in readings if each.order == hinted[0])
    raise InputError(
        f"{place(open_rows[0])}: {cell!r} could be {' or '.join(_WORDS[order] for order in hinted)}, and no "
        f"other date settles it; give {' or '.join(f'--date-order {order}' for order in hinted)}"
    )


def _smoothest(runs: _Runs, readings: list[Reading]) -> list[Reading]:
    """A log goes on from one day to the next, not from one month to the next."""
    fewest = min(map(runs.failures, readings))
    totals = [runs.jumps(each).sum() + 3 * DAY * (runs.failures(each) - fewest) for each in readings]
    best = readings[int(np.argmin(totals))]
    jumps = runs.jumps(best)
    if len(jumps) < 2 and not (jumps <= DAY / 2).any():  # two single days could as well be a month apart
        return readings
    return [each for each, total in zip(readings, totals, strict=True) if total <= _CLEARLY * min(totals)]


def _hinted(midnights: dict[str, Floats], cell: str, header: str) -> list[str]:
    """The orders that the header or the way of writing leaves, where the dates themselves say nothing."""
    orders, mentioned = list(midnights), _plain_dates(header)
    stated = [order for order in orders if re.search(_STATED[order], header, re.IGNORECASE)]
    on_a_mentioned_day = [
        order for order in orders if (np.abs(midnights[order][[0, -1], None] - mentioned) <= DAY).any()
    ]
    mark = re.escape(next(iter(re.findall(r"\d([-/.])", cell)), "/"))
    alike = re.findall(rf"(?<![\d{mark}])(\d\d?){mark}(\d\d?){mark}\d{{4}}", header)
    shown = {
        "dmy" if int(first) > 12 else "mdy" for first, second in alike if max(int(first), int(second)) > 12
    }
    dotted = ["dmy"] if re.search(r"\d\. ?\d+\. ?\d\d", cell.partition(":")[0]) else []
    for hint in (stated, on_a_mentioned_day, list(shown), dotted):
        if len(hint) == 1 and hint[0] in orders:
            return hint
    return [order for order in orders if order != "ymd" or "/" not in cell]


def _plain_dates(header: str) -> Floats:
    """The midnights of the dates that are written year first, or with the month's name."""
    stamps = read_stamps(np.array([" ".join(each.split()) for each in _PLAIN_DATE.findall(header)], object))
    rows = np.arange(len(stamps.style))
    return _Runs(stamps, rows, np.ones_like(rows)).midnights(Reading(None))

"""Rows that are out of order, or that share a time."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hotbox.arrays import Floats
from hotbox.logs.table import Table
from hotbox.logs.text.lines import Rows

_LONGEST_OVERLAP_S = 900.0
_FEW_ROWS = 3
_MOST_CLASHES = 0.2
_STRAY_STEPS = 100


@dataclass(frozen=True)
class Ordered:
    """One row of a table for each time."""

    time: Floats
    """UTC seconds since 1970, strictly rising."""
    rows: Rows
    repeats: tuple[Rows, Rows] | None = None
    """For each row that was dropped as a repeat: the place of its time, and the row."""

    def take(self, values: Floats) -> Floats:
        """A column of the table at these times. A repeat supplies what the first row of its time lacks."""
        taken = values[self.rows]
        if self.repeats:
            places, rows = self.repeats
            useful = np.isnan(taken[places]) & ~np.isnan(values[rows])
            taken[places[useful][::-1]] = values[rows[useful][::-1]]
        return taken


def in_order(
    table: Table,
    columns: tuple[int, ...],
    rows: Rows,
    time: Floats,
    are_copies: Callable[[Rows, Rows], np.ndarray],
) -> Ordered:
    """Refuses a table that has two different records of one stretch of time."""
    steps = np.diff(time)
    if (steps > 0).all():
        return Ordered(time, rows)
    backwards, order = np.flatnonzero(steps < 0) + 1, np.argsort(time, kind="stable")
    gaps = np.diff(time[order])
    is_shuffled = len(backwards) > len(rows) / 5
    forward = gaps[gaps > 0] if is_shuffled else steps[steps > 0]
    step = float(np.median(forward)) if len(forward) else 0.0
    clashes = gaps == 0
    clashes[clashes] = ~are_copies(rows[order[:-1][clashes]], rows[order[1:][clashes]])
    if len(backwards):
        stretch = np.searchsorted(backwards, order, "right")
        crowded = (clashes | ((gaps > 0) & (gaps < 0.55 * step) & ~is_shuffled)) & (np.diff(stretch) != 0)
        if crowded.sum() > max(_FEW_ROWS, _LONGEST_OVERLAP_S / step if step else 0):
            at = backwards[steps[backwards - 1].argmin()]
            raise table.error(rows[at], columns[0], _overlap(-steps[at - 1]))
        order, clashes = _without_strays(table, rows, time, order, clashes, backwards, step)
    rows, time = rows[order], time[order]
    if clashes.sum() > max(_FEW_ROWS, _MOST_CLASHES * len(rows)):
        return Ordered(_spread(table, columns, rows, time, clashes), rows)
    is_first = np.concatenate([[True], np.diff(time) > 0])
    is_clash = np.concatenate([[False], clashes])
    table.note_dropped(rows[~is_first & ~is_clash], "as a repeat of another row")
    table.note_dropped(rows[is_clash], "with the time of an earlier row, but other readings")
    return Ordered(time[is_first], rows[is_first], ((np.cumsum(is_first) - 1)[~is_first], rows[~is_first]))


def _overlap(seconds: float) -> str:
    return (
        f"the time goes back by {seconds / 3600:.3g} h, to times that already have other readings. If that "
        "is summer time, give --timezone; if the clock was reset or lacks AM and PM, correct the times or "
        "split the file"
    )


def _without_strays(
    table: Table, rows: Rows, time: Floats, order: Rows, clashes: np.ndarray, backwards: Rows, step: float
) -> tuple[Rows, np.ndarray]:
    """A row that is out of order and far from every other has a garbled time."""
    gaps = np.diff(time[order], prepend=-np.inf, append=np.inf)
    is_stray = np.minimum(gaps[:-1], gaps[1:]) > _STRAY_STEPS * step
    is_stray &= np.isin(order, [*backwards, *(backwards - 1)]) & (len(rows) > _FEW_ROWS)
    table.note_dropped(rows[order[is_stray]], "with a time far from all the others")
    kept = np.sort(order[~is_stray])
    first_seen = kept[np.sort(np.unique(time[kept], return_index=True)[1])]
    if len(late := first_seen[1:][np.diff(time[first_seen]) < 0]):
        table.notes.append(f"the time goes back at {table.counted(rows[late], 'row')}; the rows were sorted")
    return order[~is_stray], np.concatenate([[False], clashes])[~is_stray][1:]


def _spread(table: Table, columns: tuple[int, ...], rows: Rows, time: Floats, clashes: np.ndarray) -> Floats:
    """Times that lost their seconds, as a spreadsheet's CSV does, are spread evenly over their minute."""
    distinct, starts, counts = np.unique(time, return_index=True, return_counts=True)
    grid = float(np.median(np.diff(distinct))) if len(distinct) > 1 else 0.0
    if grid not in (1, 60) or (distinct % grid).any() or _names_sensors(table, rows, clashes, counts.max()):
        cause = (
            f"{clashes.sum():,} rows have the time of another row, but other readings. Each row needs its "
            "own date and time of day (--time-column), and each sensor its own column"
        )
        raise table.error(rows[clashes.argmax() + 1], columns[0], cause)
    table.notes.append(
        f"the times are rounded to {grid:g} s, so rows that share one were spread evenly after it"
    )
    shares = counts.astype(float)
    shares[[0, -1]] = np.maximum(shares[[0, -1]], np.median(counts))
    starts[0] -= int(shares[0]) - counts[0]  # the log began late in its first minute
    return time + grid * (np.arange(len(time)) - np.repeat(starts, counts)) / np.repeat(shares, counts)


def _names_sensors(table: Table, rows: Rows, clashes: np.ndarray, most: int) -> bool:
    """Whether some column takes turns among a few values, as in a table with one row for each sensor."""
    import pandas as pd

    for cells in table.cells:
        codes, distinct = pd.factorize(cells[rows])
        if len(distinct) <= most and (np.diff(codes) != 0)[clashes].mean() > 0.95:
            return True
    return False

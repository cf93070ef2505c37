"""The table by which an operator watches a steady test settle."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from PySide6.QtWidgets import QWidget

from gui.pages.live.running import SETS, Stretch
from gui.plots.channels import value_name
from gui.preferences import unit
from gui.units import NO_VALUE, Unit, local_time
from gui.widgets.layout import column, label
from gui.widgets.table import Cell, Table
from hotbox.api.models import Facility

_TEMPERATURES = ("t_air", "t_surface_warm", "t_surface_cold", "t_cold")
_EMPTY = "The table begins once the set points have stood still for half an hour, with heat flowing."
_NOTE = (
    f"The means of up to {SETS} equal stretches, with no account of stored heat. "
    "They are for watching: the step's own rule says when it ends."
)


class Stability(QWidget):
    """A row for each set, and one for how far they lie apart."""

    def __init__(self) -> None:
        super().__init__()
        self.table = Table([""], right=range(2, 10), empty=_EMPTY, name="Stability")
        self.table.setSelectionMode(Table.SelectionMode.ExtendedSelection)
        self.setLayout(column(self.table, label(_NOTE, "muted", wrap=True), margin=4))

    def show_sets(self, sets: Sequence[Stretch], box: Facility | None) -> None:
        """Oldest first."""
        if not (sets and box):
            self.table.set_headings([""])
            return self.table.fill([])
        columns = {
            value_name(box, key): _temperatures([each.means[key] for each in sets])
            for key in _TEMPERATURES
            if all(key in each.means for each in sets)
        }
        columns["Heat flow"] = _figures([each.heat_flow_w for each in sets], unit("W"), "#.5g")
        if len(r := [each.reading.r for each in sets if each.reading.r]) == len(sets):
            columns["R"] = _figures(r, unit("m2 K/W"), "#.4g")
        columns["U"] = _figures(u := [each.reading.u for each in sets], unit("W/(m2 K)"), "#.4g")
        changes = (unit("share").number(later / earlier - 1, "+.2f") for earlier, later in pairwise(u))
        columns["Change of U"] = ["%", NO_VALUE, *changes, ""]
        self.table.set_headings(["From", "To", *(f"{name}\n{cells[0]}" for name, cells in columns.items())])
        times = [[local_time(when, "%a %H:%M") for when in (each.start, each.end)] for each in sets]
        *rows, apart = zip(*(cells[1:] for cells in columns.values()), strict=True)
        self.table.fill(
            [
                *([*when, *cells] for when, cells in zip(times, rows, strict=True)),
                [Cell(text, "accent") for text in ("Furthest from their mean", "", *apart)],
            ]
        )


def _temperatures(values: Sequence[float]) -> list[str]:
    """A column: its unit, its sets, and their largest departure."""
    degrees = unit("degC")
    return [degrees.symbol, *map(degrees.number, values), unit("K").text(_furthest(values))]


def _figures(values: Sequence[float], shown: Unit, form: str) -> list[str]:
    apart = unit("share").text(_furthest(values) / abs(float(np.mean(values))), ".2f")
    return [shown.symbol, *(shown.number(each, form) for each in values), apart]


def _furthest(values: Sequence[float]) -> float:
    return float(np.abs(np.array(values) - np.mean(values)).max())

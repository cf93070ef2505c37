"""The tab of a blanket run: its heat balance, and the matrix in figures."""

import cmath
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from gui.pages.results.curves import NAMES
from gui.pages.results.figures import Figure, Figures
from gui.pages.results.record import Record
from gui.pages.results.view import Shown, View
from gui.preferences import unit
from gui.session import Session
from gui.units import Unit
from gui.widgets.layout import column, label
from gui.widgets.table import Table

_DEGREES = Unit("°", form=".0f")


class BlanketView(View):
    """A section that leaks has its balance only."""

    title = "Blanket"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.figures, self._units = Figures(columns=4), label(tone="muted", wrap=True)
        self.table = Table([""], right=range(7), empty="This section has no admittance matrix.")
        layout = column(self.figures, self.table, self._units, margin=8)
        layout.setStretch(1, 1)
        self.setLayout(layout)

    def suits(self, record: Record) -> bool:
        return bool(record.result and record.result.extras.get("blanket"))

    def draw(self, shown: Sequence[Shown]) -> None:
        result = shown[0].record.result
        assert result is not None
        section = result.extras["blanket"]
        self.figures.show_figures(list(_figures(section)))
        headings = ["Period", *NAMES.values(), "Conductance", "Capacity", "Coherence"]
        self.table.set_headings(headings, stretch=range(1, len(headings)))
        self.table.fill(list(_cells(row, result.u)) for row in section.get("response", ()))
        self._units.setText(
            f"Admittances and the effective conductance are in {unit('W/(m2 K)').symbol}, and the effective "
            f"heat capacity in {unit('J/(m2 K)').symbol}. The coherence is the lesser of the two faces'."
        )


def _figures(section: Mapping[str, Any]) -> Iterator[Figure]:
    heat, size, flux = section["heat_balance"], section["region"]["size"], unit("W/m2")
    yield Figure("Heat that entered", flux.text(heat["entering"]), "mean over the run")
    yield Figure("Lost sideways", flux.text(heat["lost"]), f"a leak beyond ±{flux.number(heat['limit'])}")
    yield Figure("Central region", f"{size} × {size}", "sensors")
    if (capacity := section.get("heat_capacity")) is not None:
        yield Figure("Heat capacity", unit("J/(m2 K)").text(capacity), "of the whole wall")


def _cells(row: Mapping[str, Any], u: float) -> Iterator[str]:
    conductance = unit("W/(m2 K)")
    yield f"{row['period_h']:g} h"
    for key in NAMES:
        size, angle = cmath.polar(u * complex(*row[key]))
        yield f"{conductance.number(size, '.3f')} ∠{_DEGREES.number(math.degrees(angle))}°"
    yield conductance.number(row["effective_conductance"])
    yield unit("J/(m2 K)").number(row["effective_heat_capacity"])
    yield f"{min(row['coherence_inside'], row['coherence_outside']):.4f}"

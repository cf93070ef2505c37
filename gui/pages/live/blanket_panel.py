"""A blanket test's admittance matrix, as it converges."""

import numpy as np

from gui.pages.live.panel import Detail, Panel
from gui.pages.results.response_plots import ResponsePlots
from gui.preferences import theme, unit
from gui.units import duration
from gui.widgets.layout import column, grow, label, row
from hotbox.api.document import RESPONSES as NAMES
from hotbox.api.document import Polar
from hotbox.api.models import ADMITTANCE_DETAIL as DETAIL

_NO_U = "Heat leaks sideways, so this section has no meaningful U and no admittance matrix."


class MatrixPanel(Panel):
    """The estimate before the latest stays as a dashed line, which shows how much the matrix still moves."""

    title = "Admittance matrix"

    def __init__(self) -> None:
        super().__init__()
        self.headline, self.plots = label(tone="heading"), ResponsePlots()
        self._latest: Detail = {}
        self._earlier: Detail = {}
        self.setLayout(column(grow(self.plots), row(self.headline, self.plots.key), margin=4, spacing=2))

    @classmethod
    def takes(cls, detail: Detail) -> bool:
        return DETAIL in detail

    def show_detail(self, detail: Detail) -> None:
        if (found := detail[DETAIL]) != self._latest:
            self._earlier, self._latest = self._latest, found
        self.plots.reset(list(NAMES) if found else (), _NO_U)
        self.headline.setText(_headline(found) if found else "")
        if found:
            self._draw(found, self._earlier)

    def _draw(self, found: Detail, earlier: Detail) -> None:
        colour = theme().accent
        keys = [(f"after {duration(found['hours'])}", colour, "line"), ("95 % for noise", colour, "band")]
        if earlier:
            keys.append((f"after {duration(earlier['hours'])}", theme().muted, "dashed"))
        for key in NAMES:
            if earlier:
                self.plots.line(key, curve_of(earlier, key), theme().muted, dashed=True)
            self.plots.band(key, curve_of(found, key), colour)
            self.plots.line(key, curve_of(found, key), colour)
        self.plots.key.show_keys(keys)


def _headline(found: Detail) -> str:
    units = unit("W/(m2 K)")
    return f"U = {units.number(found['u'])} ± {units.text(found['u_half_width'], '.2g')}, surface to surface"


def curve_of(found: Detail, key: str) -> Polar:
    """Where noise could put a value on either side of 0, it has no phase."""
    rows = found["response"]
    periods_h, radii = (
        np.array([row[name] for row in rows], float) for name in ("period_h", f"{key}_radius")
    )
    values = np.array([row[key] for row in rows], float) @ [1, 1j]
    share = np.where(radii < np.abs(values), radii / np.abs(values), np.nan)
    phase = np.where(np.isnan(share), np.nan, np.degrees(np.unwrap(np.angle(values))))
    return Polar(periods_h, np.abs(values), phase, radii, np.degrees(np.arcsin(share)))

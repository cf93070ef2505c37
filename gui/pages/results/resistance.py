"""The tab of R against mean temperature."""

from collections.abc import Sequence

import numpy as np

from gui.pages.results.view import Shown, View
from gui.plots.plot import Key, Plot
from gui.preferences import theme, unit
from gui.session import Session
from gui.widgets.layout import column, grow
from hotbox.api.models import Result

_MARGIN_K = 3.0


class ResistanceView(View):
    """Each steady step or, for a test that has none, the one R that it gives."""

    title, overlays = "Resistance", True

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.plot, self.key = Plot(), Key()
        self.setLayout(column(grow(self.plot), self.key, margin=4))

    def suits(self, shown: Shown) -> bool:
        """One point alone makes no graph."""
        count = len(_points(shown.result)) if shown.record.result else 0
        return count > 1 or (count == 1 and bool(shown.result.r_line or not shown.alone))

    def draw(self, shown: Sequence[Shown]) -> None:
        self.plot.reset(unit("degC").title("Mean temperature"), unit("m2 K/W").title("R"))
        legend: dict[str, tuple[str, str]] = {}
        for each in shown:
            legend |= self._draw_one(each, each.result)
        low, high = self.plot.getViewBox().childrenBounds()[1]
        self.plot.setYRange(low, high, padding=0.4)  # a band that filled the plot would not look like one
        if not shown[0].alone:
            legend = {each.caption: (each.colour, "points") for each in shown}
        self.key.show_keys((name, *style) for name, style in legend.items())

    def _draw_one(self, shown: Shown, result: Result) -> dict[str, tuple[str, str]]:
        degrees, ohms, colour = unit("degC").shown, unit("m2 K/W").shown, shown.colour
        at, r = np.array(_points(result)).T
        ends = np.array([at.min() - _MARGIN_K, at.max() + _MARGIN_K])
        legend = {"Measured": (colour, "points")}
        line = result.r_line
        fit = (
            line.r + line.slope * (ends - line.mean_temperature) if line else np.full(2, result.r or r.mean())
        )
        self.plot.line(degrees(ends), ohms(fit), colour, width=1.8 if line else 0.5)
        legend |= {"Fit": (colour, "line")} if line else {}
        if result.r and result.uncertainty and (interval := result.uncertainty.r):
            low, high = (ohms(fit + end - result.r) for end in interval)
            self.plot.band(degrees(ends), low, high, colour)
            legend["95 % band"] = f"#55{colour[1:]}", "band"
        self.plot.points(degrees(at), ohms(r), colour, shown.symbol, hollow=True)
        if shown.alone and (calculated := shown.record.calculated) and calculated.r:
            self.plot.line(degrees(ends), [ohms(calculated.r)] * 2, theme().curve(0), dashed=True)
            legend["Calculated from the layers' nominal properties"] = theme().curve(0), "dashed"
        return legend


def _points(result: Result) -> list[tuple[float, float]]:
    found = [(step.mean_temperature, step.r) for step in result.steady if step.r is not None]
    if found or result.r is None or result.mean_temperature is None:
        return found
    return [(result.mean_temperature, result.r)]

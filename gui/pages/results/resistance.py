"""The tab of R against mean temperature."""

from collections.abc import Sequence

import numpy as np

from gui.pages.results.record import Record
from gui.pages.results.view import Shown, View
from gui.plots.plot import Key, Plot
from gui.preferences import theme, unit
from gui.session import Session
from gui.widgets.layout import column
from gui.widgets.table import Cell, Table
from hotbox.analysis.result import Result, SteadyPoint

_MARGIN_K = 3.0
_COLUMNS = {
    "mean_temperature": ("Mean temperature", "degC"),
    "heat_flux": ("Heat flux", "W/m2"),
    "u": ("U", "W/(m2 K)"),
    "r": ("R", "m2 K/W"),
    "inside_film": ("Inside film", "m2 K/W"),
    "outside_film": ("Outside film", "m2 K/W"),
}


class ResistanceView(View):
    """Each steady step or, for a test that has none, the one R that it gives."""

    title, overlays = "Resistance", True

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.plot, self.key = Plot(), Key()
        self.steps = Table([""], stretch=[0], right=range(1, 1 + len(_COLUMNS)))
        layout = column(self.plot, self.key, self.steps, margin=4)
        layout.setStretch(0, 1)
        self.setLayout(layout)

    def suits(self, record: Record) -> bool:
        return bool(record.result and (record.result.steady or _points(record.result)))

    def draw(self, shown: Sequence[Shown]) -> None:
        results = [(each, each.record.result) for each in shown if each.record.result]
        known = [point for _, result in results for point in _points(result)]
        message = "" if known else "Without surface temperatures there is no R."
        self.plot.reset(unit("degC").title("Mean temperature"), unit("m2 K/W").title("R"), message)
        legend: dict[str, tuple[str, str]] = {}
        for each, result in results:
            legend |= self._draw_one(each, result) if _points(result) else {}
        if known:  # a band that filled the plot would not look like one
            low, high = self.plot.getViewBox().childrenBounds()[1]
            self.plot.setYRange(low, high, padding=0.4)
        if not shown[0].alone:
            legend = {each.caption: (each.colour, "points") for each in shown}
        self.key.show_keys((name, *style) for name, style in legend.items())
        self._list(results[0][1].steady if shown[0].alone else ())

    def _draw_one(self, shown: Shown, result: Result) -> dict[str, tuple[str, str]]:
        degrees, ohms, colour = unit("degC").shown, unit("m2 K/W").shown, shown.colour
        at, r = np.array(_points(result)).T
        ends, legend = (
            np.array([at.min() - _MARGIN_K, at.max() + _MARGIN_K]),
            {"Measured": (colour, "points")},
        )
        line = result.r_line
        fit = (
            line.r + line.slope * (ends - line.mean_temperature) if line else np.full(2, result.r or r.mean())
        )
        self.plot.line(degrees(ends), ohms(fit), colour, width=1.8 if line else 0.5)
        legend |= {"Fit": (colour, "line")} if line else {}
        if result.r and (interval := result.extras.get("uncertainty", {}).get("r")):
            low, high = (ohms(fit + end - result.r) for end in interval)
            self.plot.band(degrees(ends), low, high, colour)
            legend["95 % band"] = f"#55{colour[1:]}", "band"
        self.plot.points(degrees(at), ohms(r), colour, shown.symbol, hollow=True)
        if shown.alone and (calculated := shown.record.calculated) and calculated.r:
            self.plot.line(degrees(ends), [ohms(calculated.r)] * 2, theme().curve(0), dashed=True)
            legend["Calculated from the layers' nominal properties"] = theme().curve(0), "dashed"
        return legend

    def _list(self, steps: Sequence[SteadyPoint]) -> None:
        self.steps.setVisible(bool(steps))
        self.steps.set_headings(["Step", *(f"{name}\n{unit(u).symbol}" for name, u in _COLUMNS.values())])
        self.steps.fill(
            [
                step.step if step.settled else Cell(f"{step.step} (not settled)", "warning"),
                *(unit(units).number(getattr(step, key)) for key, (_, units) in _COLUMNS.items()),
            ]
            for step in steps
        )
        self.steps.fit_height(5)


def _points(result: Result) -> list[tuple[float, float]]:
    found = [(step.mean_temperature, step.r) for step in result.steady if step.r is not None]
    if found or result.r is None or result.mean_temperature is None:
        return found
    return [(result.mean_temperature, result.r)]

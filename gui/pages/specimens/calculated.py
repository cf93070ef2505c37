"""What a perfect test of the wall in the editor would give."""

from PySide6.QtWidgets import QFrame

from gui.jobs import Jobs, Latest
from gui.names import sentence
from gui.pages.results.figures import Figure, Figures
from gui.pages.results.response_plots import ResponsePlots
from gui.preferences import theme, unit
from gui.units import NO_VALUE
from gui.widgets.layout import column, grow, label
from hotbox.api.document import curves
from hotbox.api.models import Result, Wall, characteristics
from hotbox.api.walls import calculate

_SHOWN = ("inv_b", "d_over_b")
_NAMES = ("U, with films", "R, surface to surface", "Time constant", "Decrement factor", "Time shift")


class Calculated(QFrame):
    """``result`` is None while there is none for the present layers."""

    def __init__(self, jobs: Jobs) -> None:
        super().__init__()
        self.setProperty("tone", "card")
        self.result: Result | None = None
        self.figures, self.plots = Figures(columns=3), ResponsePlots()
        self._latest = Latest(jobs, self._show, lambda why: self._show(None, f"No result: {why}"))
        heading = label("Calculated from the layers", "heading")
        self.setLayout(column(heading, self.figures, grow(self.plots), margin=10))

    def show_wall(self, wall: Wall | None) -> None:
        """The answer follows shortly."""
        self.result = None
        if wall is None:
            self._latest.cancel()
            return self._show(None, "the response is shown once the layers are complete.")
        self._latest.start(lambda _: calculate(wall))

    def _show(self, result: Result | None, why: str = "") -> None:
        self.result = result
        self.figures.show_figures(_figures(result))
        self.plots.reset(_SHOWN if result else (), sentence(why))
        for key in _SHOWN:
            if result and (curve := curves.fitted(result, key)):
                self.plots.line(key, curve, theme().accent)


def _figures(result: Result | None) -> list[Figure]:
    if result is None or result.model is None:
        return [Figure(name, NO_VALUE) for name in _NAMES]
    u, r, daily = unit("W/(m2 K)"), unit("m2 K/W"), characteristics(result.model)
    values = (
        (u.number(result.u), u.symbol),
        (r.number(result.r), r.symbol),
        (f"{max(result.time_constants_h, default=0):.3g} h", "the slowest"),
        (f"{daily.decrement_factor:.3f}", "at 24 h"),
        (f"{daily.time_shift_h:.1f} h", "of lag, at 24 h"),
    )
    return [Figure(name, *value) for name, value in zip(_NAMES, values, strict=True)]

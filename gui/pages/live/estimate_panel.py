"""The short test's responses, and their bands as they narrow."""

import numpy as np

from gui.pages.live.blanket_panel import curve_of
from gui.pages.live.panel import Detail, Panel
from gui.pages.results.response_plots import ResponsePlots
from gui.plots.plot import Plot
from gui.preferences import theme, unit
from gui.units import duration
from gui.widgets.layout import column, grow, label, row, shrinking
from hotbox.api.models import IDENTIFIED_DETAIL as DETAIL

_RESPONSES = ("inv_b", "d_over_b")
_TIMES = (0.1, 0.3, 1, 3, 10, 30, 100)


class EstimatePanel(Panel):
    """The band of the estimate before the latest stays in grey."""

    title = "Response"

    def __init__(self) -> None:
        super().__init__()
        self.headline, self.plots, self.narrowing = label(tone="heading"), ResponsePlots(), Plot()
        self.narrowing.getAxis("left").setTicks([[(np.log10(each), f"{each:g}") for each in _TIMES]])
        self._seen: list[Detail] = []
        heading = shrinking(label("Widest band: the test ends below 1", "heading"))
        both = row(grow(self.plots, 3), grow(column(heading, grow(self.narrowing))))
        self.setLayout(column(grow(both), row(self.headline, self.plots.key), margin=4, spacing=2))

    @classmethod
    def takes(cls, detail: Detail) -> bool:
        return DETAIL in detail

    def show_detail(self, detail: Detail) -> None:
        found, units = detail[DETAIL], unit("W/(m2 K)")
        self._seen = [*(each for each in self._seen if each["hours"] < found["hours"]), found]
        self.headline.setText(f"U = {units.number(found['u'])} ± {units.text(found['u_half_width'], '.2g')}")
        self._draw_responses()
        self._draw_narrowing()

    def _draw_responses(self) -> None:
        self.plots.reset(_RESPONSES)
        keys = []
        for found, colour in zip(self._seen[::-1], (theme().accent, theme().muted), strict=False):
            for key in _RESPONSES:
                self.plots.band(key, curve_of(found, key), colour)
            keys.append((f"95 % for noise after {duration(found['hours'])}", f"#55{colour[1:]}", "band"))
        for key in _RESPONSES:
            self.plots.line(key, curve_of(self._seen[-1], key), theme().accent)
        self.plots.key.show_keys([("estimate", theme().accent, "line"), *keys])

    def _draw_narrowing(self) -> None:
        hours, excess = np.array([(each["hours"], each["excess"]) for each in self._seen]).T
        heights = np.log10(excess.clip(_TIMES[0], _TIMES[-1]))
        self.narrowing.reset("Hours measured", "Times the accuracy wanted")
        self.narrowing.line([0, hours[-1] + 2], [0, 0], theme().good, dashed=True)
        self.narrowing.line(hours, heights, theme().accent)
        self.narrowing.points(hours, heights, theme().accent)
        self.narrowing.setYRange(min(heights.min(), -0.6), max(heights.max(), 0.6))

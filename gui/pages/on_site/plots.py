"""The log and the course of R, on one axis of days from the log's first row."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QWidget

from gui.pages.on_site.settings import method_name
from gui.plots.plot import Key, Plot
from gui.preferences import theme, unit
from gui.widgets.layout import column, grow
from hotbox.api.models import Floats, Site

_DAY_S = 86400
_MOST_POINTS = 1500
#: Indices of the theme's curves.
_COLOURS = {"inside": 0, "outside": 5, "flux": 6, "dynamic": 3, "summation": 1, "storage": 2}


class Plots(QWidget):
    """The shaded range can be dragged."""

    dragged = Signal(float, float)
    """With its two times, in seconds since 1970."""

    def __init__(self) -> None:
        super().__init__()
        self.temperatures, self.flux, self.course, self._key = Plot(), Plot(), Plot(), Key()
        self.region: pg.LinearRegionItem | None = None
        self._first = 0.0
        plots = grow(self.temperatures, 3), grow(self.flux, 3), grow(self.course, 5)
        self.setLayout(column(self._key, *plots, spacing=0))
        for plot in (self.flux, self.course):
            plot.setXLink(self.temperatures)

    def show_log(self, time: Floats, columns: dict[str, Floats]) -> None:
        """``columns`` has any of ``flux``, ``inside`` and ``outside``."""
        self._first, days = time[0], (time - time[0]) / _DAY_S
        degrees, flux = unit("degC"), unit("W/m2")
        self.temperatures.reset("", degrees.symbol)
        self.flux.reset("", flux.symbol)
        for name, values in columns.items():
            plot, shown = (self.flux, flux) if name == "flux" else (self.temperatures, degrees)
            plot.line(*_thinned(days, shown.shown(values)), _colour(name), width=1)
        shade = QColor(theme().accent)
        shade.setAlphaF(0.08)
        pen = pg.mkPen(theme().accent, width=2)
        self.region = pg.LinearRegionItem((0, days[-1]), brush=shade, pen=pen, bounds=(0, days[-1]))
        self.region.sigRegionChangeFinished.connect(self._dropped)
        self.temperatures.addItem(self.region, ignoreBounds=True)
        self.temperatures.setXRange(0, days[-1], padding=0.02)

    def show_site(self, site: Site | None) -> None:
        """None while there is no result."""
        r, view = unit("m2 K/W"), self.temperatures.viewRange()[0]
        self.course.reset("Days from the log's first row", r.title("R"))
        self.course.setXRange(*view, padding=0)  # or it would fit itself, and the others, to its curves
        keys = [(method_name(name), _colour(name), "line") for name in ("inside", "outside", "flux")]
        if site:
            time = site.record.time
            for method, course in site.courses.items():
                days = (time[0] - self._first) / _DAY_S + (course.hours - site.record.step_h) / 24
                self.course.line(days, r.shown(course.r), _colour(method))
                keys.append((method_name(method), _colour(method), "line"))
                if course.low is not None:
                    self.course.band(days, r.shown(course.low), r.shown(course.high), _colour(method))
                    self.course.points(days[-1:], r.shown(course.r[-1:]), _colour(method))
                    keys.append(("Its 95 % interval", _colour(method), "band"))
            self.course.setYRange(*map(r.shown, site.r_range), padding=0)
            if self.region:
                with QSignalBlocker(self.region):
                    self.region.setRegion((time[[0, -1]] - self._first) / _DAY_S)
        self._key.show_keys(keys)

    def _dropped(self, region: pg.LinearRegionItem) -> None:
        self.dragged.emit(*(self._first + _DAY_S * days for days in region.getRegion()))


def _colour(name: str) -> str:
    return theme().curve(_COLOURS[name])


def _thinned(days: Floats, values: Floats) -> tuple[Floats, Floats]:
    """The lowest and highest of each run of rows, so that no spike is hidden; broken at the gaps."""
    if len(days) > 2 * _MOST_POINTS:
        starts = np.arange(0, len(days), len(days) // _MOST_POINTS)
        extremes = np.column_stack([np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)])
        days, values = np.repeat(days[starts], 2), extremes.ravel()
    steps = np.diff(days, prepend=days[0])
    gaps = np.flatnonzero(steps > max(1 / 16, 2.5 * np.quantile(steps, 0.8)))
    return np.insert(days, gaps, days[gaps]), np.insert(values, gaps, np.nan)

"""Amplitude above phase, against period, with a column for each response."""

import math
from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QGridLayout, QLabel, QWidget

from gui.plots.plot import Key, Plot
from gui.preferences import theme
from gui.widgets.layout import centred, column, grow, label, shrinking
from hotbox.api.document import curves

_SPAN_H = [curves.SHORTEST_H, curves.LONGEST_H]
_MEANINGS = {"inv_b": "through the wall", "d_over_b": "inside face", "a_over_b": "outside face"}


class ResponsePlots(QWidget):
    """`reset`, then draw."""

    def __init__(self) -> None:
        super().__init__()
        self.plots: dict[str, tuple[Plot, Plot]] = {}
        self._titles: dict[str, QLabel] = {}
        self.key, self._message = Key(), centred(label(tone="muted", wrap=True))
        self._grid = grid = QGridLayout()
        grid.setSpacing(2)
        grid.setRowStretch(1, 5)
        grid.setRowStretch(2, 6)
        grid.addWidget(self._message, 1, 0, 2, len(curves.RESPONSES))
        self.setLayout(column(grow(grid), self.key, spacing=4))

    def reset(self, keys: Sequence[str], message: str = "", residuals: bool = False) -> None:
        """Empty plots of ``keys``, which are the first of `curves.RESPONSES`; with no keys, the message."""
        self._message.setText(message)
        self._message.setVisible(not keys)
        self.key.show_keys(())
        for key in list(curves.RESPONSES)[len(self.plots) : len(keys)]:
            self._add_column(key)
        for index, (key, (top, bottom)) in enumerate(self.plots.items()):
            top.reset(left="Amplitude, %" if residuals and key != "inv_b" else "Amplitude over U")
            bottom.reset("Period, h", "Phase, °")
            top.getAxis("bottom").setStyle(showValues=False)
            self._grid.setColumnStretch(index, int(key in keys))
            for part in (self._titles[key], top, bottom):
                part.setVisible(key in keys)
            for plot in (top, bottom):  # so that all take in the same periods
                span = np.log10(_SPAN_H)
                plot.addItem(_Span(span))
                if residuals:
                    plot.line(_SPAN_H, [0, 0], theme().muted, width=1)

    def line(self, key: str, curve: curves.Polar, colour: str, dashed: bool = False) -> None:
        """A model."""
        for plot, values in zip(self.plots[key], (curve.amplitude, curve.phase), strict=True):
            plot.line(curve.periods_h, values, colour, dashed)

    def band(self, key: str, curve: curves.Polar, colour: str) -> bool:
        """A model's limits. Returns whether it has any."""
        top, bottom = self.plots[key]
        parts = (
            (top, curve.amplitude, curve.amplitude_limit, 0),
            (bottom, curve.phase, curve.phase_limit, None),
        )
        for plot, values, limits, floor in parts:
            known = np.flatnonzero(np.isfinite(values + limits))
            for run in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1) if len(known) else ():
                low = (values - limits)[run]
                low = low if floor is None else np.maximum(low, floor)
                plot.band(curve.periods_h[run], low, (values + limits)[run], colour)
        return bool(np.isfinite(curve.amplitude_limit).any())

    def points(
        self, key: str, points: curves.Polar, colour: str, symbol: str = "o", bars: bool = False
    ) -> None:
        """Measurements, with ``bars`` for their limits."""
        parts = (points.amplitude, points.amplitude_limit), (points.phase, points.phase_limit)
        for plot, (values, limits) in zip(self.plots[key], parts, strict=True):
            if bars and np.isfinite(limits).any():
                ends = np.column_stack([values - limits, values + limits, np.full(len(values), np.nan)])
                plot.line(np.repeat(points.periods_h, 3), ends.ravel(), colour, width=1.2)
            plot.points(points.periods_h, values, colour, symbol, hollow=True)

    def shade_outside(self, shortest_h: float, longest_h: float) -> None:
        """Grey the periods that a test does not support."""
        shade = QColor(theme().muted)
        shade.setAlphaF(0.14)
        for plot in (plot for pair in self.plots.values() for plot in pair):
            for ends in ((-3, math.log10(shortest_h)), (math.log10(longest_h), 6)):
                region = pg.LinearRegionItem(ends, brush=shade, pen=pg.mkPen(None), movable=False)
                region.setZValue(-10)
                plot.addItem(region, ignoreBounds=True)

    def _add_column(self, key: str) -> None:
        self._titles[key] = title = shrinking(label(f"{curves.RESPONSES[key]}: {_MEANINGS[key]}", "heading"))
        centred(title).setContentsMargins(50, 0, 0, 0)
        self.plots[key] = Plot(period_axis=True), Plot(period_axis=True)
        for place, part in enumerate[QWidget]((title, *self.plots[key])):
            self._grid.addWidget(part, place, len(self.plots) - 1)


class _Span(pg.PlotCurveItem):
    """Draws nothing, and takes up a stretch of the bottom axis."""

    def __init__(self, span: np.ndarray) -> None:
        super().__init__()
        self._span = tuple(span.tolist())

    def dataBounds(self, ax: int, *_: object, **__: object) -> tuple:
        return self._span if ax == 0 else (None, None)

"""Draws a run's curves.

Qt strokes a pen wider than a pixel as a filled outline, which for dense curves takes ten times as long.
So each curve is drawn with a one-pixel pen, a few times over and slightly shifted.
"""

import cmath
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF
from PySide6.QtGui import QPainter

from gui.plots.channels import Channel
from gui.plots.marks import ViewItem
from hotbox.api.models import Floats

_DASH_PX = 5
_DENSE = 3.0  # pixels of curve to a pixel of width, above which smoothing and thickening cannot be seen


class Curves(ViewItem):
    """NaN breaks a curve, and a scan with no neighbour is a dot."""

    def __init__(self) -> None:
        super().__init__()
        self._time, self._curves = np.empty(0), list[tuple[Channel, Floats]]()

    def show_curves(self, time: Floats, curves: Sequence[tuple[Channel, Floats]]) -> None:
        """Set points are drawn last."""
        self._time, self._curves = time, sorted(curves, key=lambda each: each[0].is_setpoint)
        self.update()

    def paint(self, painter: QPainter, *_: Any) -> None:
        view, transform = self.boundingRect(), painter.transform()
        area, ratio = transform.mapRect(view), painter.device().devicePixelRatioF()
        if view.isEmpty():
            return
        painter.resetTransform()
        x = area.left() + (self._time - view.left()) * area.width() / view.width()
        for channel, values in self._curves:
            y = area.bottom() - (values - view.top()) * area.height() / view.height()
            dense = np.nansum(np.abs(np.diff(y))) > _DENSE * area.width()
            painter.setRenderHint(QPainter.RenderHint.Antialiasing, not dense)
            painter.setPen(pg.mkPen(channel.shade()))
            if channel.is_setpoint:
                _stroke_dashed(painter, x, y)
            else:
                _stroke(painter, x, y, [0] if dense else _shifts(ratio))


def _shifts(ratio: float) -> list[complex]:
    """Round a small circle, so that the curve is as thick in every direction."""
    count = 3 if ratio < 1.5 else 5
    return [cmath.rect(0.8 - 0.45 / ratio, 2 * cmath.pi * n / count) for n in range(count)]


def _stroke(painter: QPainter, x: Floats, y: Floats, shifts: Sequence[complex]) -> None:
    edges = np.flatnonzero(np.diff(np.isfinite(y), prepend=False, append=False)).reshape(-1, 2)
    for start, stop in edges.tolist():
        if x[stop - 1] - x[start] < 1:
            painter.drawEllipse(QPointF(x[start], y[start]), 1, 1)
        line = pg.functions.arrayToQPolygonF(x[start:stop], y[start:stop])
        for shift in shifts:
            painter.drawPolyline(line.translated(shift.real, shift.imag))


def _stroke_dashed(painter: QPainter, x: Floats, y: Floats) -> None:
    pen = painter.pen()
    pen.setDashPattern([_DASH_PX, _DASH_PX])
    painter.setPen(pen)
    _stroke(painter, x, y, [0])

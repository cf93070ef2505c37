"""Step bands and event marks behind a plot's curves."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter

from gui.preferences import theme
from gui.theme import mixed
from gui.widgets.table import LEVEL_TONES
from hotbox.api.models import Event, Level

_SIGNS = {Level.INFO: "◆", Level.WARNING: "△", Level.ALARM: "▲"}


class Band(NamedTuple):
    """A step."""

    name: str
    start: float
    end: float


class ViewItem(pg.GraphicsObject):
    """An item that covers whatever is in view."""

    def boundingRect(self) -> QRectF:
        return self.viewRect() or QRectF()

    def viewTransformChanged(self) -> None:
        self.prepareGeometryChange()
        super().viewTransformChanged()


class Marks(ViewItem):
    """One item draws them all, and only those in view, so that their number hardly matters."""

    def __init__(self, labelled: bool) -> None:
        super().__init__()
        self.setZValue(-10)
        self.labelled, self._chosen = labelled, -1
        self._bands: Sequence[Band] = ()
        self._edges = np.empty((0, 2))
        self._left_out = np.empty((0, 2))
        self._times: dict[Level, np.ndarray] = {}

    def show_marks(
        self,
        bands: Sequence[Band],
        events: Sequence[Event] = (),
        chosen: int = -1,
        left_out: Sequence[tuple[float, float]] = (),
    ) -> None:
        """The band numbered ``chosen`` stands out, and the stretches that are ``left_out`` are hatched."""
        self._bands, self._chosen, self._left_out = bands, chosen, np.array(left_out)
        self._edges = np.array([(band.start, band.end) for band in bands])
        self._times = {level: np.array([e.time for e in events if e.level == level]) for level in Level}
        self.update()

    def paint(self, painter: QPainter, *_: Any) -> None:
        view, transform = self.boundingRect(), painter.transform()
        area = transform.mapRect(view)
        if view.width() <= 0:
            return
        painter.resetTransform()

        def across(time: Any) -> Any:
            return area.left() + (np.clip(time, view.left(), view.right()) - view.left()) * scale

        scale = area.width() / view.width()
        self._paint_bands(painter, area, across(self._edges).tolist())
        hatching = QBrush(QColor(theme().warning), Qt.BrushStyle.BDiagPattern)
        for left, right in across(self._left_out).tolist():
            painter.fillRect(QRectF(left, area.top(), right - left, area.height()), hatching)
        for level, times in self._times.items():
            inside = times[(times >= view.left()) & (times <= view.right())]
            self._paint_events(painter, area, np.unique(across(inside) // 3 * 3 + 1).tolist(), level)

    def _paint_bands(self, painter: QPainter, area: QRectF, edges: list[list[float]]) -> None:
        shade = mixed(theme().surface, theme().text, 0.055)
        painter.setPen(QColor(theme().muted))
        for number, (left, right) in enumerate(edges):
            box = QRectF(left, area.top(), right - left, area.height())
            if right > left and (number == self._chosen or number % 2):
                painter.fillRect(box, QColor(theme().selected) if number == self._chosen else shade)
            name = self._bands[number].name
            if self.labelled and box.width() > painter.fontMetrics().horizontalAdvance(name):
                painter.drawText(box, Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignTop, name)

    def _paint_events(self, painter: QPainter, area: QRectF, places: list[float], level: Level) -> None:
        painter.setPen(pg.mkPen(getattr(theme(), LEVEL_TONES[level]), style=Qt.PenStyle.DotLine))
        painter.drawLines([QLineF(x, area.top() + 16 * self.labelled, x, area.bottom()) for x in places])
        for x in places if self.labelled else ():
            sign = QRectF(x - 10, area.bottom() - 15, 20, 16)
            painter.drawText(sign, Qt.AlignmentFlag.AlignCenter, _SIGNS[level])

"""Step bands and event marks behind a plot's curves."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from gui.preferences import theme
from gui.theme import mixed
from gui.widgets.table import LEVEL_TONES
from hotbox.storage.entries import Event, Level

_SIGNS = {Level.INFO: "◆", Level.WARNING: "△", Level.ALARM: "▲"}


class Band(NamedTuple):
    """A step."""

    name: str
    start: float
    end: float


class Marks(pg.GraphicsObject):
    """One item draws them all, and only those in view, so that their number hardly matters."""

    def __init__(self, labelled: bool) -> None:
        super().__init__()
        self.setZValue(-10)
        self._labelled, self._chosen = labelled, -1
        self._bands: Sequence[Band] = ()
        self._times: dict[Level, np.ndarray] = {}

    def show_marks(self, bands: Sequence[Band], events: Sequence[Event] = (), chosen: int = -1) -> None:
        """The band numbered ``chosen`` stands out."""
        self._bands, self._chosen = bands, chosen
        self._times = {level: np.array([e.time for e in events if e.level == level]) for level in Level}
        self.update()

    def boundingRect(self) -> QRectF:
        return self.viewRect() or QRectF()

    def viewTransformChanged(self) -> None:
        self.prepareGeometryChange()
        super().viewTransformChanged()

    def paint(self, painter: QPainter, *_: Any) -> None:
        view, transform = self.boundingRect(), painter.transform()
        area = transform.mapRect(view)
        if view.width() <= 0:
            return
        painter.resetTransform()

        def across(time: Any) -> Any:
            return area.left() + (np.clip(time, view.left(), view.right()) - view.left()) * scale

        scale = area.width() / view.width()
        for number, band in enumerate(self._bands):
            if band.end > view.left() and band.start < view.right():
                corners = QPointF(across(band.start), area.top()), QPointF(across(band.end), area.bottom())
                self._paint_band(painter, QRectF(*corners), number)
        for level, times in self._times.items():
            inside = times[(times >= view.left()) & (times <= view.right())]
            for x in np.unique(across(inside) // 3 * 3 + 1).tolist():
                self._paint_event(painter, area, x, level)

    def _paint_band(self, painter: QPainter, box: QRectF, number: int) -> None:
        if number == self._chosen:
            painter.fillRect(box, QColor(theme().selected))
        elif number % 2:
            painter.fillRect(box, mixed(theme().surface, theme().text, 0.055))
        if self._labelled and box.width() > 30:
            painter.setPen(QColor(theme().muted))
            name = painter.fontMetrics().elidedText(
                self._bands[number].name, Qt.TextElideMode.ElideMiddle, int(box.width()) - 4
            )
            painter.drawText(box, Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignTop, name)

    def _paint_event(self, painter: QPainter, area: QRectF, x: float, level: Level) -> None:
        painter.setPen(pg.mkPen(getattr(theme(), LEVEL_TONES[level]), style=Qt.PenStyle.DotLine))
        painter.drawLine(QPointF(x, area.top() + 16 * self._labelled), QPointF(x, area.bottom()))
        if self._labelled:
            painter.drawText(
                QRectF(x - 10, area.bottom() - 15, 20, 16), Qt.AlignmentFlag.AlignCenter, _SIGNS[level]
            )

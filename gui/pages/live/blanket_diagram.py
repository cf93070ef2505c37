"""A section through a wall between two blankets, and each blanket's array of sensors."""

import math
import statistics

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter, QPen

from gui.pages.live.diagram import CENTRE, LEFT, RIGHT, Diagram
from gui.preferences import theme, unit
from gui.theme import mixed
from hotbox.api.models import FACES, BlanketUnit, guard_name, power_name

_MIDDLE, _HEIGHT = 340, 230
#: Distances from the middle of the wall.
_PRIMARY, _GUARD, _TEXT, _ARRAY = 26, 58, 74, 226
_ARRAY_SIDE = 104
_HEATING_W = 1.0
_LEAST_SPAN_K = 1.0  # of the array's colours, so that noise does not look like a pattern


class BlanketDiagram(Diagram):
    """The inside blanket is on the left, and the outside one is its mirror image."""

    facility: BlanketUnit

    def draw(self, painter: QPainter) -> None:
        for face in FACES:
            self.box(painter, _place(face, 0, _MIDDLE, 0, _HEIGHT), theme().raised)
            self._blanket(painter, face)
            self._readings(painter, face)
            self._array(painter, face)
        wall = QRectF(_MIDDLE - _PRIMARY + 6, 0, 2 * _PRIMARY - 12, _HEIGHT)
        self.box(painter, wall, mixed(theme().line, theme().surface, 0.3).name(), edge=1.2)
        self.write_upright(painter, wall, self.scene.specimen or "Wall")

    def _blanket(self, painter: QPainter, face: str) -> None:
        board = _place(face, _PRIMARY - 6, _GUARD - _PRIMARY + 8, 14, _HEIGHT - 28)
        self.box(painter, board, theme().warm if face == FACES[0] else theme().cold)
        self.write_upright(painter, _place(face, _PRIMARY + 4, _GUARD - _PRIMARY - 4, 0, _HEIGHT), "Blanket")
        heating = self.scene.quantities.get(power_name(face), 0) > _HEATING_W and not self.scene.stale
        painter.setPen(QPen(QColor(theme().curve(0) if heating else theme().muted), 3 if heating else 1.4))
        primary, guard = (_place(face, distance, 0, 0, 0).x() for distance in (_PRIMARY, _GUARD + 2))
        painter.drawPolyline([QPointF(primary + 3 * (-1) ** n, 20 + 10 * n) for n in range(20)])
        painter.setPen(QPen(QColor(theme().muted), 3))
        painter.drawLine(QPointF(guard, 16), QPointF(guard, _HEIGHT - 16))

    def _readings(self, painter: QPainter, face: str) -> None:
        align = RIGHT if face == FACES[0] else LEFT

        def at(top: float) -> QRectF:
            return _place(face, _TEXT, _ARRAY - _TEXT - 8, top, 20)

        self.reading(painter, at(14), f"t_{face}", size=20, align=align)
        if limit := self.mode(f"{face}_limit")[1]:
            self.write(painter, at(56), limit.replace("set to", "limit"), align=align)
        self.reading(painter, at(90), power_name(face), "Primary heater", align=align)
        self.reading(painter, at(144), guard_name(face), "Guard heater", align=align)
        self.control(painter, at(180), f"{face}_guard", align)

    def _array(self, painter: QPainter, face: str) -> None:
        """Each sensor against the median of its array, so that a stud or a loose sensor stands out."""
        values = [self.scene.quantities.get(name, math.nan) for name in self.facility.array_names(face)]
        known = [value for value in values if math.isfinite(value)] or [math.nan]
        usual, size = statistics.median(known), self.facility.array_size
        span = max(_LEAST_SPAN_K, *(abs(value - usual) for value in known))
        area, pitch = _place(face, _ARRAY, _ARRAY_SIDE, 62, _ARRAY_SIDE), _ARRAY_SIDE / size
        self.write(painter, area.translated(0, -19), "Sensor array", align=CENTRE)
        for index, value in enumerate(values):
            row, column = divmod(index, size)
            cell = QRectF(area.x() + column * pitch, area.y() + row * pitch, pitch - 2, pitch - 2)
            self._sensor(painter, cell, (value - usual) / span)
        spread = unit("K").text(max(known) - min(known))
        self.write(painter, area.translated(0, _ARRAY_SIDE + 3), f"spread {spread}", align=CENTRE)

    def _sensor(self, painter: QPainter, cell: QRectF, share: float) -> None:
        """``share`` runs from −1, the coldest, to 1. A sensor with no reading is crossed out."""
        if math.isnan(share):
            self.box(painter, cell, theme().window)
            painter.setPen(QPen(QColor(theme().muted), 1))
            painter.drawLine(cell.topLeft(), cell.bottomRight())
        else:
            hue = theme().curve(0 if share > 0 else 5)
            self.box(painter, cell, mixed(theme().surface, hue, 0.85 * abs(share)).name())
            if abs(share) > 0.5:
                self.write(painter, cell.translated(0, cell.height() / 2 - 8), "+−"[share < 0], align=CENTRE)


def _place(face: str, distance: float, width: float, top: float, height: float) -> QRectF:
    """An area that begins at a distance from the middle of the wall, on one side of it."""
    return QRectF(_MIDDLE - distance - width if face == FACES[0] else _MIDDLE + distance, top, width, height)

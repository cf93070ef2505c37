"""A drawing of the wall's cross-section."""

import math

from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QBrush, QColor, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from gui.preferences import theme, unit
from gui.theme import mixed
from hotbox.api.models import HeatPath, Layer, Surround, Wall

_NARROWEST = 0.025  # of the wall, so that a foil can be seen
_SAME_THICKNESS = 0.98
_LEAST_SHARE = 0.3
_BARE_RESISTANCE = 0.15  # of the wall, since it has no thickness
_CENTRED = Qt.AlignmentFlag.AlignCenter


class Section(QWidget):
    """Layers are as wide as they are thick, and the denser the darker. A framed wall has a strip per path."""

    picked = Signal(int, int)
    """The path and the layer that were clicked."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Cross-section")
        self.setFixedHeight(6 * self.fontMetrics().height())
        self._wall: Wall | None = None
        self._chosen = (0, -1)

    def show_wall(self, wall: Wall | None, path: int, layer: int) -> None:
        """With one layer outlined."""
        self._wall, self._chosen = wall, (path, layer)
        self.update()

    def boxes(self) -> dict[tuple[int, int], QRectF]:
        """Where each layer of each path is drawn."""
        paths, area = self._wall.paths if self._wall else (), self._area()
        area.adjust(0, self._surround_height(), 0, -self._surround_height())
        heights, top, found = [max(path.share, _LEAST_SHARE) for path in paths], area.top(), {}
        for number, widths in enumerate(_widths(paths)):
            height, left = area.height() * heights[number] / sum(heights), area.left()
            for index, share in enumerate(widths):
                found[number, index] = QRectF(left, top, share * area.width(), height)
                left += share * area.width()
            top += height
        return found

    def mousePressEvent(self, event: QMouseEvent) -> None:
        for place, box in self.boxes().items():
            if box.contains(event.position()):
                return self.picked.emit(*place)

    def paintEvent(self, event: QPaintEvent) -> None:
        area, boxes = self._area(), self.boxes()
        with QPainter(self) as painter:
            sides = ((0.0, theme().warm, "Warm\ninside"), (area.right(), theme().cold, "Cold\noutside"))
            for left, colour, name in sides:
                box = QRectF(left, area.top(), area.left(), area.height())
                painter.fillRect(box, QColor(colour))
                painter.drawText(box, _CENTRED, name)
            if self._wall is None:
                painter.fillRect(area, QColor(theme().raised))
                painter.setPen(QColor(theme().muted))
                painter.drawText(area, _CENTRED, "The wall is drawn once its layers are complete.")
                return
            if self._wall.surround:
                self._paint_surround(painter, area, self._wall.surround)
            for (path, index), box in boxes.items():
                _paint_layer(painter, box, self._wall.paths[path].layer[index])
            if self._chosen in boxes:
                painter.setPen(QPen(QColor(theme().accent), 2))
                painter.drawRect(boxes[self._chosen].adjusted(1, 1, -1, -1))

    def _surround_height(self) -> int:
        return self.fontMetrics().height() + 2 if self._wall and self._wall.surround else 0

    def _paint_surround(self, painter: QPainter, area: QRectF, surround: Surround) -> None:
        """Above and below the specimen."""
        height = self._surround_height()
        for top in (area.top(), area.bottom() - height):
            box = QRectF(area.left(), top, area.width(), height)
            painter.fillRect(box, QColor(theme().raised))
            painter.setPen(QColor(theme().muted))
            painter.drawRect(box)
            painter.drawText(
                box, _CENTRED, f"surround panel, {unit('m2 K/W').text(surround.resistance, '.3g')}"
            )

    def _area(self) -> QRectF:
        side = self.fontMetrics().horizontalAdvance("outside") + 16
        return QRectF(self.rect()).adjusted(side, 0, -side, -1)


def uneven_paths(wall: Wall) -> str:
    """A warning, if a path is thinner than another and has no bare resistance to fill the rest."""
    thickest, metres = max(wall.paths, key=_thickness), unit("m")
    for path in wall.paths:
        if _thickness(path) < _SAME_THICKNESS * _thickness(thickest) and not _bare_layers(path):
            sizes = " and ".join(metres.text(_thickness(each), ".3g") for each in (thickest, path))
            return f"△ The paths are not equally thick: {sizes}. Check that no layer is missing."
    return ""


def _thickness(path: HeatPath) -> float:
    return sum(layer.thickness or 0 for layer in path.layer)


def _bare_layers(path: HeatPath) -> int:
    return sum(not layer.thickness for layer in path.layer)


def _widths(paths: tuple[HeatPath, ...]) -> list[list[float]]:
    """Each layer's share of the drawing, all to one scale. A bare resistance takes up what its path lacks."""
    whole, found = max(map(_thickness, paths), default=0) or 1, []
    for path in paths:
        bare = (1 - _thickness(path) / whole) / max(_bare_layers(path), 1)
        bare = bare if bare >= _NARROWEST else _BARE_RESISTANCE
        found.append(
            [max(each.thickness / whole, _NARROWEST) if each.thickness else bare for each in path.layer]
        )
    widest = max(map(sum, found), default=1)
    return [[width / widest for width in widths] for widths in found]


def _paint_layer(painter: QPainter, box: QRectF, layer: Layer) -> None:
    weight = min(max(math.log10(layer.density or 1) - 1, 0), 3) / 3
    painter.fillRect(box, mixed(theme().surface, theme().text, 0.04 + 0.3 * weight**2))
    if layer.resistance:
        painter.fillRect(box, QBrush(QColor(theme().line), Qt.BrushStyle.BDiagPattern))
    painter.setPen(QColor(theme().muted))
    painter.drawRect(box)
    metrics = painter.fontMetrics()
    size = unit("m").text(layer.thickness, ".3g") if layer.thickness else ""
    if box.width() > metrics.horizontalAdvance(size or layer.name) + 4:
        lines = [metrics.elidedText(layer.name, Qt.TextElideMode.ElideRight, int(box.width()) - 4), size]
        painter.setPen(QColor(theme().text))
        shown = [line for line in lines if line][: int(box.height() // metrics.height())]
        painter.drawText(box, _CENTRED, "\n".join(shown))

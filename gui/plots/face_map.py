"""The sensors of one face where they lie, each colouring the part of the face that is nearest to it."""

import html
import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QImage, QKeyEvent, QLinearGradient, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from gui.preferences import theme, unit
from hotbox.api.models import Sensor

#: Cold, middle and warm. All are light enough for dark text, and differ to the colour-blind.
_SHADES = np.array([(0x6B, 0xAE, 0xD6), (0xF4, 0xF1, 0xEA), (0xF0, 0x8C, 0x4A)])
_INK, _UNKNOWN = "#1b2129", (0xC4, 0xC8, 0xCE)
_LEAST_SPAN_K = 1.0  # or noise alone would fill the scale
_MARGIN_PX = 4
_CENTRE = Qt.AlignmentFlag.AlignCenter
_ARROWS = {Qt.Key.Key_Left: -1, Qt.Key.Key_Right: 1, Qt.Key.Key_Up: -1j, Qt.Key.Key_Down: 1j}


class FaceMap(QWidget):
    """Nothing is interpolated. A group that lacks positions is laid out in rows, in the order of its file."""

    picked = Signal(int)
    """With a sensor's place in the list."""
    moved = Signal(int, float, float)
    """A sensor has been dragged to a position, in m."""

    def __init__(self, movable: bool = False) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("Map of the sensors")
        self.setMouseTracking(True)
        self.setMinimumSize(180, 110)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self._movable, self._dragged = movable, False
        self._grabbed: QPointF | None = None
        self.chosen: int | None = None
        self.show_sensors(())

    def show_sensors(self, sensors: Sequence[Sensor]) -> None:
        """With no temperatures yet."""
        self.sensors, self.placed = sensors, bool(sensors) and all(each.position for each in sensors)
        if self.placed:
            self._places = np.array([complex(*each.position) for each in sensors if each.position])
            self._extent = _extent_of(self._places)
        else:
            across = max(math.ceil(math.sqrt(len(sensors))), 1)
            down, along = np.divmod(np.arange(len(sensors)), across)
            self._places = 1.4 * (along + 0.5) - 1j * (down + 0.5)
            rows = max(math.ceil(len(sensors) / across), 1)
            self._extent = QRectF(0, -rows, 1.4 * across, rows)
        self._nearest = np.empty((0, 0), int)
        self.show_values(np.full(len(sensors), np.nan), np.ones(len(sensors), bool))

    def show_values(self, values: ArrayLike, used: ArrayLike) -> None:
        """In °C. One that is not ``used`` is grey and crossed, and has no part in the scale."""
        self.values, self.used = np.asarray(values, float), np.asarray(used, bool)
        self.update()

    def choose(self, index: int | None) -> None:
        """Frame a sensor. No signal is sent."""
        self.chosen = index
        self.update()

    def pixel_of(self, index: int) -> QPointF:
        """Where a sensor is drawn."""
        pixel = self._pixels()[index]
        return QPointF(pixel.real, pixel.imag)

    def scale(self) -> tuple[float, float] | None:
        """The temperatures at the ends of the colours, if there are any."""
        known = self.values[self.used & np.isfinite(self.values)]
        if not known.size:
            return None
        middle, half = (known.max() + known.min()) / 2, max(np.ptp(known), _LEAST_SPAN_K) / 2
        return float(middle - half), float(middle + half)

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self.sensors:
            return
        with QPainter(self) as painter:
            face = self._face()
            painter.drawImage(face.topLeft(), self._image(face))
            painter.setPen(QColor(theme().muted))
            painter.drawRect(face)
            self._paint_scale(painter, face)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self._paint_sensors(painter)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if (index := self._under(event.position())) is not None:
            self.picked.emit(index)
            self._grabbed = event.position() if self._movable and self.placed else None

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._grabbed is None or self.chosen is None:
            index = self._under(event.position())
            return self.setToolTip("" if index is None else f"<p>{html.escape(self._about(index))}</p>")
        if self._dragged or (event.position() - self._grabbed).manhattanLength() > 2 * _MARGIN_PX:
            face, extent, at = self._face(), self._extent, event.position()
            across = np.clip((at.x() - face.left()) / face.width(), 0, 1) * extent.width() + extent.left()
            up = np.clip((face.bottom() - at.y()) / face.height(), 0, 1) * extent.height() + extent.top()
            self._places[self.chosen], self._dragged = complex(across, up), True
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        dragged, self._grabbed, self._dragged = self._dragged, None, False
        if dragged and self.chosen is not None:
            self.moved.emit(self.chosen, self._places[self.chosen].real, self._places[self.chosen].imag)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """An arrow picks the next sensor that way."""
        if not self.sensors or (way := _ARROWS.get(Qt.Key(event.key()))) is None:
            return super().keyPressEvent(event)
        if self.chosen is None:
            return self.picked.emit(0)
        away = (self._pixels() - self._pixels()[self.chosen]) / way
        if (ahead := away.real > 1).any():
            self.picked.emit(int(np.argmin(np.where(ahead, away.real + 3 * np.abs(away.imag), np.inf))))

    def _face(self) -> QRectF:
        below = 0 if self._movable else self.fontMetrics().height() + 2 * _MARGIN_PX
        room = QRectF(self.rect()).adjusted(_MARGIN_PX, _MARGIN_PX, -_MARGIN_PX, -_MARGIN_PX - below)
        size = self._extent.size().scaled(room.size(), Qt.AspectRatioMode.KeepAspectRatio).toSize()
        left, top = round(room.center().x() - size.width() / 2), round(room.center().y() - size.height() / 2)
        return QRectF(left, top, max(size.width(), 1), max(size.height(), 1))

    def _pixels(self) -> np.ndarray:
        face, extent = self._face(), self._extent
        relative = (self._places - complex(extent.left(), extent.top())) * face.width() / extent.width()
        return complex(face.left(), face.bottom()) + relative.conjugate()

    def _under(self, point: QPointF) -> int | None:
        if not (self.sensors and self._face().contains(point)):
            return None
        return int(np.argmin(np.abs(self._pixels() - complex(point.x(), point.y()))))

    def _about(self, index: int) -> str:
        parts = [
            self.sensors[index].title,
            *([] if self._movable else [unit("degC").text(self.values[index])]),
        ]
        return ", ".join([*parts, *([] if self.used[index] else ["left out"])])

    def _image(self, face: QRectF) -> QImage:
        width, height = int(face.width()), int(face.height())
        if self._nearest.shape != (height, width):
            self._nearest = _nearest_of(self._pixels() - complex(face.left(), face.top()), width, height)
        low, high = self.scale() or (0.0, 1.0)
        known = self.used & np.isfinite(self.values)
        shades = np.array([np.interp(self.values, np.linspace(low, high, 3), each) for each in _SHADES.T]).T
        red, green, blue = np.where(known[:, None], shades, _SHADES[1] if self._movable else _UNKNOWN).T
        self._colours = 0xFF000000 + 0x10000 * red.astype(int) + 0x100 * green.astype(int) + blue.astype(int)
        self._bitmap = np.append(self._colours, 0xFFFFFFFF).astype(np.uint32)[self._nearest]  # Qt shares it
        return QImage(self._bitmap.data, width, height, QImage.Format.Format_RGB32)

    def _paint_scale(self, painter: QPainter, face: QRectF) -> None:
        if not (scale := self.scale()):
            return
        low, high = (unit("degC").text(each) for each in scale)
        line = QRectF(face.left(), face.bottom() + _MARGIN_PX, face.width(), self.fontMetrics().height())
        painter.drawText(line, Qt.AlignmentFlag.AlignLeft, low)
        painter.drawText(line, Qt.AlignmentFlag.AlignRight, high)
        left, right = (self.fontMetrics().horizontalAdvance(each) + 6 for each in (low, high))
        if (bar := line.adjusted(left, 3, -right, -3)).width() > 0:
            shades = QLinearGradient(bar.topLeft(), bar.topRight())
            for place, shade in enumerate(_SHADES.tolist()):
                shades.setColorAt(place / 2, QColor(*shade))
            painter.fillRect(bar, shades)

    def _paint_sensors(self, painter: QPainter) -> None:
        """A number above a dot and a temperature below it, as far as its neighbours leave room."""
        pixels, metrics, degrees = self._pixels(), self.fontMetrics(), unit("degC")
        away = pixels[:, None] - pixels + np.diag(np.full(len(pixels), 1e6))
        across, down, line = np.abs(away.real), np.abs(away.imag), metrics.height()
        names = [each.name.partition("@")[2] for each in self.sensors]
        name_px = metrics.horizontalAdvance(max(names, key=len)) + 2
        both_px = max(name_px, metrics.horizontalAdvance("−00.00"))
        for_name = ((across > name_px) | (down > line + 4)).all(axis=1)
        for_both = ((across > both_px) | (down > 2 * line + 6)).all(axis=1)
        painter.setPen(QColor(_INK))
        for index in sorted(range(len(pixels)), key=lambda each: each == self.chosen):  # that one on top
            x, y, chosen = pixels[index].real, pixels[index].imag, index == self.chosen
            if chosen:
                painter.setPen(QPen(QColor(_INK), 2.5 if self.hasFocus() else 1.2))
                painter.setBrush(QColor.fromRgb(int(self._colours[index])))
                height = line + 12 if self._movable else 2 * line + 10
                painter.drawRoundedRect(QRectF(x - both_px / 2 - 2, y - line - 4, both_px + 4, height), 4, 4)
            if self.used[index]:
                painter.fillRect(QRectF(x - 2, y - 2, 4, 4), QColor(_INK))
            else:
                painter.drawLines([QLineF(x - 4, y - 4, x + 4, y + 4), QLineF(x - 4, y + 4, x + 4, y - 4)])
            if for_name[index] or chosen:
                painter.drawText(QRectF(x - 60, y - line - 3, 120, line), _CENTRE, names[index])
            if (for_both[index] or chosen) and not self._movable:
                painter.drawText(
                    QRectF(x - 60, y + 4, 120, line), _CENTRE, degrees.number(self.values[index])
                )


def _extent_of(places: np.ndarray) -> QRectF:
    """From the specimen's corner, and as far beyond the last sensors as the first lie from it."""
    least = max(float(np.abs(places).max()) / 12, 0.01)
    ends = [
        (min(0.0, each.min() - least), each.max() + max(each.min(), least))
        for each in (places.real, places.imag)
    ]
    (left, right), (bottom, top) = ends
    return QRectF(left, bottom, right - left, top - bottom)


def _nearest_of(pixels: np.ndarray, width: int, height: int) -> np.ndarray:
    """For each pixel, the sensor that is nearest to it; on a border between two, -1."""
    x, y = np.arange(width, dtype=np.float32), np.arange(height, dtype=np.float32)[:, None]
    least, nearest = np.full((height, width), np.inf, np.float32), np.zeros((height, width), np.intp)
    for index, pixel in enumerate(pixels.tolist()):
        distance = (x - pixel.real) ** 2 + (y - pixel.imag) ** 2
        nearest[distance < least] = index
        np.minimum(least, distance, out=least)
    borders = (np.diff(nearest, axis=0, append=nearest[-1:]) != 0) | (
        np.diff(nearest, axis=1, append=nearest[:, -1:]) != 0
    )
    return np.where(borders, -1, nearest)

"""What every facility's diagram shares, and the plain one for a kind that has no picture of its own."""

import math
from dataclasses import dataclass, field
from typing import ClassVar

from PySide6.QtCore import QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QFont, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from gui.plots.channels import value_name
from gui.preferences import theme, unit
from gui.theme import mixed
from hotbox.api.models import Facility

LEFT, CENTRE, RIGHT = Qt.AlignmentFlag.AlignLeft, Qt.AlignmentFlag.AlignHCenter, Qt.AlignmentFlag.AlignRight
_LARGEST_SCALE = 1.6


@dataclass(frozen=True)
class Scene:
    """What a diagram shows. ``stale`` readings are not the box's present ones."""

    quantities: dict[str, float] = field(default_factory=dict)
    setpoints: dict[str, float] = field(default_factory=dict)
    specimen: str = ""
    stale: bool = True
    surround: bool = False
    """Whether the specimen sits in a surround panel."""


class Diagram(QWidget):
    """A subclass overrides `draw`, on a `canvas` that is scaled to fit. The helpers grey what is stale."""

    canvas: ClassVar[QSizeF] = QSizeF(680, 230)

    def __init__(self, facility: Facility) -> None:
        super().__init__()
        self.facility, self.logged, self.scene = facility, facility.logged, Scene()
        self.setMinimumSize((self.canvas * 0.7).toSize())
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setAccessibleName("Diagram of the facility")

    def show_scene(self, scene: Scene) -> None:
        """Draw it, if it is new."""
        if scene != self.scene:
            self.scene = scene
            said = (f"{value_name(self.facility, name)} {self.value(name)}" for name in self.logged)
            self.setAccessibleDescription(("Stale: " if scene.stale else "") + "; ".join(said))
            self.update()

    def draw(self, painter: QPainter) -> None:
        """Here, a tile for each quantity."""
        columns = math.ceil(len(self.logged) / 4) or 1
        width = self.canvas.width() / columns
        for number, name in enumerate(self.logged):
            tile = QRectF(number // 4 * width, number % 4 * 58, width - 6, 52)
            self.box(painter, tile, theme().raised)
            self.reading(painter, tile.adjusted(8, 8, -8, 0), name)

    def value(self, name: str) -> str:
        """A quantity's reading, with its unit."""
        quantity = self.logged.get(name)
        return unit(quantity.units if quantity else "").text(self.scene.quantities.get(name))

    def mode(self, role: str) -> tuple[str, str]:
        """The mode that a role is in, and its set point, in words."""
        for control, mode in self.facility.controls.items():
            setpoint = self.scene.setpoints.get(control, math.nan)
            if control.startswith(f"{role}.") and math.isfinite(setpoint):
                shown = unit(self.logged[mode.quantity].units).text(setpoint)
                return f"{control.partition('.')[2].replace('_', ' ')} mode", f"set to {shown}"
        return "not driven", ""

    def box(self, painter: QPainter, area: QRectF, colour: str, edge: float = 1.0) -> None:
        """A room or a part."""
        painter.setPen(QPen(QColor(theme().muted if edge > 1 else theme().line), edge))
        painter.setBrush(QColor(theme().window if self.scene.stale else colour))
        painter.drawRoundedRect(area, 4, 4)

    def write(
        self, painter: QPainter, area: QRectF, text: str, size: int = 12, align: Qt.AlignmentFlag = LEFT
    ) -> None:
        """One line, from the top of ``area``. Above 12 pixels it is a value; otherwise a caption."""
        font, stale = QFont(self.font()), self.scene.stale and size > 12
        font.setPixelSize(size)
        font.setBold(size > 12 and not stale)
        font.setItalic(stale)
        painter.setFont(font)
        strength = 0.55 if stale else 0.0 if size > 12 else 0.25
        painter.setPen(mixed(theme().text, theme().surface, strength))
        text = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, int(area.width()))
        painter.drawText(area, align | Qt.AlignmentFlag.AlignTop | Qt.TextFlag.TextDontClip, text)

    def write_upright(self, painter: QPainter, area: QRectF, text: str) -> None:
        """A caption that runs up the middle of ``area``."""
        painter.save()
        painter.translate(area.center().x() - 8, area.bottom())
        painter.rotate(-90)
        self.write(painter, QRectF(6, 0, area.height() - 12, 20), text, align=CENTRE)
        painter.restore()

    def reading(
        self,
        painter: QPainter,
        area: QRectF,
        name: str,
        caption: str = "",
        size: int = 14,
        align: Qt.AlignmentFlag = LEFT,
    ) -> None:
        """A caption above a quantity's value; nothing if the facility does not measure it."""
        if name in self.logged:
            self.write(painter, area, caption or value_name(self.facility, name), align=align)
            self.write(painter, area.translated(0, 16), self.value(name), size, align)

    def control(self, painter: QPainter, area: QRectF, role: str, align: Qt.AlignmentFlag = LEFT) -> None:
        """A role's mode above its set point."""
        for number, line in enumerate(self.mode(role) if role in self.facility.roles else ()):
            self.write(painter, area.translated(0, 15 * number), line, align=align)

    def paintEvent(self, event: QPaintEvent) -> None:
        width, height = self.canvas.width() + 2, self.canvas.height() + 2
        scale = min(self.width() / width, self.height() / height, _LARGEST_SCALE)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.translate((self.width() - scale * width) / 2, (self.height() - scale * height) / 2)
            painter.scale(scale, scale)
            painter.translate(1, 1)
            self.draw(painter)

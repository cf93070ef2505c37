"""A section through a hot box, with the parts that its facility file gives it."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPen

from gui.pages.live.diagram import LEFT, RIGHT, Diagram
from gui.plots.channels import value_name
from gui.preferences import theme
from gui.theme import mixed

_HEATING_W = 1.0
_MOST_TERMS = 3
_SURROUND_HEIGHT = 62


class HotboxDiagram(Diagram):
    """From the left: guard or room, calorimeter with its heater and baffle, specimen, cold chamber."""

    def draw(self, painter: QPainter) -> None:
        guarded = "guard" in self.facility.roles
        around = mixed(theme().warm, theme().surface, 0.6).name() if guarded else theme().raised
        self.box(painter, QRectF(0, 0, 480, 230), around)
        self.box(painter, QRectF(500, 0, 180, 230), theme().cold)
        self.box(painter, QRectF(144, 16, 336, 198), theme().warm, edge=3)
        self._guard(painter, "Guard room" if guarded else "Room")
        self._calorimeter(painter)
        self._baffles(painter)
        self._specimen(painter)
        self.reading(painter, QRectF(524, 28, 150, 20), "t_cold", size=20)
        self.control(painter, QRectF(524, 72, 150, 20), "cold")

    def _guard(self, painter: QPainter, caption: str) -> None:
        self.reading(painter, QRectF(12, 28, 128, 20), "t_guard", caption, 20)
        self.control(painter, QRectF(12, 72, 128, 20), "guard")
        self._probe(painter, "thermopile_mv", QRectF(12, 160, 118, 20), 144, RIGHT)

    def _calorimeter(self, painter: QPainter) -> None:
        self.reading(painter, QRectF(158, 28, 150, 20), "t_air", size=20)
        self.control(painter, QRectF(158, 72, 150, 20), "calorimeter")
        self.reading(painter, QRectF(158, 160, 112, 20), "power_w")
        net = self.facility.derived.get("power_w")
        terms = net.sum if net and len(net.sum) <= _MOST_TERMS and "t_baffle_back" not in self.logged else {}
        for number, (name, factor) in enumerate(terms.items()):
            line = QRectF(158, 110 + 15 * number, 170, 20)
            self.write(painter, line, f"{'+' if factor > 0 else '−'} {value_name(self.facility, name)}")
            self.write(painter, line, self.value(name), align=RIGHT)
        heaters = [name for name, each in self.logged.items() if each.is_power and each.safe_max is not None]
        watts = (self.scene.quantities.get(name, 0) for name in heaters or ["power_w"])
        heating = any(each > _HEATING_W for each in watts) and not self.scene.stale
        painter.setPen(QPen(QColor(theme().curve(0) if heating else theme().muted), 2.2))
        left, level = (252, 184) if terms else (159, 143)
        heights = (0, 0, -8, 8, -8, 8, -8, 8, -8, 8, 0, 0)
        painter.drawPolyline([QPointF(left + 7 * n, level + height) for n, height in enumerate(heights)])

    def _baffles(self, painter: QPainter) -> None:
        front = "t_baffle_front" if "t_baffle_front" in self.logged else "t_radiant_warm"
        if self.logged.keys() & {"t_baffle_back", front}:
            self.box(painter, QRectF(350, 40, 8, 156), theme().line, edge=1.2)
            self._probe(painter, "t_baffle_back", QRectF(252, 104, 88, 20), 350, RIGHT)
            self._probe(painter, front, QRectF(368, 104, 100, 20), 358)
        if "t_radiant_cold" in self.logged:
            self.box(painter, QRectF(660, 40, 8, 156), theme().line, edge=1.2)
            self._probe(painter, "t_radiant_cold", QRectF(540, 112, 110, 20), 660, RIGHT)

    def _specimen(self, painter: QPainter) -> None:
        opening, colour = QRectF(476, 0, 34, 230), mixed(theme().line, theme().surface, 0.3).name()
        if self.scene.surround:
            self.box(painter, opening, theme().raised, edge=1.2)
            painter.fillRect(opening, QBrush(QColor(theme().muted), Qt.BrushStyle.BDiagPattern))
            self._probe(painter, "t_surround_warm", QRectF(366, 24, 100, 20), 476, RIGHT)
            opening.adjust(0, _SURROUND_HEIGHT, 0, -30)
        self.box(painter, opening, colour, edge=1.2)
        self.write_upright(painter, opening, self.scene.specimen or "Specimen")
        self._probe(painter, "t_surface_warm", QRectF(366, 160, 100, 20), 476, RIGHT)
        self._probe(painter, "t_surface_cold", QRectF(524, 160, 130, 20), 510)

    def _probe(
        self, painter: QPainter, name: str, area: QRectF, x: float, align: Qt.AlignmentFlag = LEFT
    ) -> None:
        """A reading, and beside it a dot where its sensors are."""
        if name in self.logged:
            self.reading(painter, area, name, align=align)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(theme().text))
            painter.drawEllipse(QPointF(x, area.top() + 24), 3, 3)

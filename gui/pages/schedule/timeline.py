"""The tests in the box and in the queue, as bars along the calendar."""

from collections.abc import Sequence

import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter
from PySide6.QtWidgets import QSizePolicy

from gui.plots.plot import Plot
from gui.preferences import theme
from hotbox.lab.model import QUEUED, Slot, Start

_FEWEST_ROWS = 3


class Timeline(Plot):
    """A row for each test. A dashed bar waits for an operator, so its time is only the earliest."""

    picked = Signal(int)
    """With the number of the test whose row was clicked."""

    def __init__(self) -> None:
        self._slots: Sequence[Slot] = ()
        self._now, self._chosen = 0.0, 0
        self._shown: object = None
        super().__init__(time_axis=True)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Expanding)
        self.setAccessibleName("Timeline")
        self.hideAxis("left")
        self.getViewBox().setMouseEnabled(False, False)
        self.getViewBox().invertY()

    def show_slots(self, slots: Sequence[Slot], now: float, chosen: int) -> None:
        """The test numbered ``chosen`` is outlined."""
        shown = [(slot.test, slot.finish // 60) for slot in slots], now // 60, chosen, theme()
        if shown == self._shown:
            return
        self._slots, self._now, self._chosen, self._shown = slots, now, chosen, shown
        self.reset(message="" if slots else "Nothing is scheduled.")
        self.plotItem.showGrid(x=True, y=False, alpha=0.5)
        if slots:
            start, end = min(slots[0].start, now), max(slots[-1].finish, now + 3600)
            self.setXRange(start, end, padding=0.03)
            self.setYRange(-0.5, max(len(slots), _FEWEST_ROWS), padding=0)
        self.viewport().update()

    def see_all(self) -> None:
        """It always shows all."""

    def mousePressEvent(self, event: QMouseEvent) -> None:
        row = self.getViewBox().mapSceneToView(self.mapToScene(event.position().toPoint())).y()
        if 0 <= row < len(self._slots):
            self.picked.emit(self._slots[int(row)].test.id)

    def drawForeground(self, painter: QPainter, rect: QRectF) -> None:
        super().drawForeground(painter, rect)
        if not self._slots:
            return
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        now = self._on_screen(QRectF(self._now, -0.5, 0, max(len(self._slots), _FEWEST_ROWS) + 0.5))
        painter.setPen(pg.mkPen(theme().text))
        painter.drawLine(now.topLeft(), now.bottomLeft())
        painter.drawText(QRectF(now.left() + 4, now.top(), 60, 20), "now")
        for row, slot in enumerate(self._slots):
            bar = self._on_screen(QRectF(slot.start, row + 0.1, slot.finish - slot.start, 0.8))
            inset = max(bar.height() - 34, 0) / 2
            self._paint_bar(painter, bar.adjusted(0, inset, max(3 - bar.width(), 0), -inset), slot)

    def _on_screen(self, area: QRectF) -> QRectF:
        box = self.getViewBox()
        return QRectF(box.mapViewToScene(area.topLeft()), box.mapViewToScene(area.bottomRight())).normalized()

    def _paint_bar(self, painter: QPainter, bar: QRectF, slot: Slot) -> None:
        test, chosen = slot.test, slot.test.id == self._chosen
        waits = test.state == QUEUED and test.start == Start.ON_CONFIRMATION
        style = Qt.PenStyle.DashLine if waits else Qt.PenStyle.SolidLine
        painter.setPen(pg.mkPen(theme().text if chosen else theme().accent, width=1 + chosen, style=style))
        painter.setBrush(QColor(theme().selected if test.state == QUEUED else theme().accent))
        painter.drawRoundedRect(bar, 4, 4)
        if bar.height() < painter.fontMetrics().height() - 4:
            return
        text, align = f"{test.id}: {test.sequence} on {test.specimen}", Qt.AlignmentFlag
        width = painter.fontMetrics().horizontalAdvance(text) + 16
        inside = width <= bar.width()
        beside = bar.right() if bar.right() + width < self.width() else bar.left() - width
        left = bar.left() if inside else beside
        painter.setPen(QColor(theme().on_accent if inside and test.state != QUEUED else theme().text))
        painter.drawText(QRectF(left, bar.top(), width, bar.height()), align.AlignCenter, text)

"""A run's measured values and set points: one plot for each unit, linked in time."""

import math
from collections.abc import Callable, Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, Signal
from PySide6.QtGui import QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from gui.names import measure_name, sentence
from gui.plots.channels import Channel, channels_of
from gui.plots.curves import Curves
from gui.plots.legend import Legend
from gui.plots.marks import Band, Marks
from gui.plots.plot import Plot
from gui.plots.series import Series
from gui.preferences import theme, unit
from gui.units import local_time
from gui.widgets.fields import Choice
from gui.widgets.layout import centred, clear, column, grow, label, panel, row, shrinking
from hotbox.api.models import Event, Facility, Level, Outcome, Trace

_WHOLE, _BY_HAND = math.inf, 0.0
_SPANS_H = {"Whole run": _WHOLE, "Last week": 168, "Last 48 h": 48, "Last 6 h": 6, "As zoomed": _BY_HAND}
_SHORTEST_S = 600.0


class _Strip(Plot):
    """One of the plots. The mouse moves it in time only, and its height fits what is in view."""

    def __init__(self, units: str, first: bool, see_all: Callable[[], None]) -> None:
        super().__init__(time_axis=True)
        self.units, self.see_all = units, see_all  # type: ignore[method-assign]
        self.reset(left=unit(units).title(measure_name(units)) if first else unit(units).symbol)
        self.box, self.marks = self.getViewBox(), Marks(labelled=first)
        self.box.disableAutoRange()
        self.box.setMouseEnabled(x=True, y=False)
        self.box.setLimits(minXRange=_SHORTEST_S, maxXRange=3e8, xMin=1e6, xMax=1e10)
        self.hair = pg.InfiniteLine(pen=pg.mkPen(theme().muted))
        self.hair.hide()
        self.addItem(self.marks, ignoreBounds=True)
        self.addItem(self.hair, ignoreBounds=True)
        self.curves = Curves()
        self.addItem(self.curves, ignoreBounds=True)

    def draw(self, time: np.ndarray, values: np.ndarray, shown: dict[int, Channel]) -> None:
        """Those of the ``shown`` columns that are in its unit."""
        own = {index: each for index, each in shown.items() if each.units == self.units}
        values = unit(self.units).shown(values[:, list(own)])
        self.curves.show_curves(time, list(zip(own.values(), values.T, strict=True)))
        known = values[np.isfinite(values)]
        if known.size:
            low, high = float(known.min()), float(known.max())
            room = max(high - low, 0.01)
            names_px = 20 * self.marks.labelled
            headroom = 0.08 + names_px / max(self.height() - names_px, 60)
            self.box.setYRange(low - 0.06 * room, high + headroom * room, padding=0)
        self.box.updateMatrix()  # left until the paint, this would ask for a second one

    def wheelEvent(self, event: QWheelEvent) -> None:
        super().wheelEvent(event)
        event.accept()


class RunPlots(QWidget):
    """`begin` a run, then `extend` it as scans come."""

    pointed = Signal(object)
    """With the time under the pointer, or with None when it has left."""

    def __init__(self, empty: str = "", legend: bool = True) -> None:
        """Without a ``legend``, the plots are equally high, and all their curves are drawn."""
        super().__init__()
        self.span, self.legend = Choice(_SPANS_H, letters=9, name="Time span"), Legend()
        self._has_legend = legend
        self.readout, self._empty = shrinking(label(tone="muted")), centred(label(empty, "muted", wrap=True))
        self.strips: list[_Strip] = []
        self._stack, self.in_view = column(spacing=0), (0.0, 1.0)
        """``in_view`` is the first and the last time."""
        self._pointer: float | None = None
        self.span.activated.connect(self._follow)
        self.legend.itemChanged.connect(self._choose_strips)
        self._body = panel(row(grow(self._stack), self.legend, spacing=4))
        self.legend.setVisible(legend)
        self.bar = panel(row(grow(self.readout), self.span))
        """The read-out and the span, which a page may move elsewhere."""
        self.setLayout(column(self.bar, self._empty, self._body, spacing=2))
        self.bar.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        self.begin(None)

    def begin(self, facility: Facility | None) -> None:
        """Start again, with this facility's quantities and set points."""
        self.begin_with(channels_of(facility) if facility else [])

    def begin_with(self, channels: Sequence[Channel]) -> None:
        """Start again, with these curves."""
        self._channels = channels
        self.series = Series(len(self._channels))
        self._bands: list[Band] = []
        self._events: list[Event] = []
        self._left_out: Sequence[tuple[float, float]] = ()
        self.span.select(_WHOLE)
        self.redraw()

    def extend(self, trace: Trace) -> None:
        """Add a trace's scans, and take over its steps and events."""
        columns, missing = trace.quantities | trace.setpoints, np.full(len(trace.time), np.nan)
        self.series.append(
            trace.time, np.array([columns.get(c.key, missing) for c in self._channels], "f4").T
        )
        if not len(self.series):
            return
        last = self.series.span[1]
        self._bands = [
            Band(s.name, s.start, last if s.outcome == Outcome.OPEN else s.end) for s in trace.steps
        ]
        self._events = [e for e in trace.events if e.level != Level.INFO or e.kind in ("order", "note")]
        if not self.strips:
            return self.redraw()
        self._follow()

    def refill(self, trace: Trace) -> None:
        """Put a trace's scans in place of all that there are, and keep the view."""
        self.series = Series(len(self._channels))
        self.extend(trace)

    def hatch(self, ranges: Sequence[tuple[float, float]]) -> None:
        """Mark the stretches of time that are left out."""
        self._left_out = ranges
        self._follow()

    def redraw(self) -> None:
        """Make the plots again, in the present theme and units."""
        clear(self._stack)
        self.strips, has_scans = [], bool(len(self.series))
        self._empty.setVisible(not has_scans)
        for part in (self._body, self.span, self.readout):
            part.setVisible(has_scans)
        if has_scans:
            self.legend.list_channels(self._channels)
            for units in dict.fromkeys(each.units for each in self._channels):
                self._add_strip(units)
            self._choose_strips()
            self._follow()

    def show_range(self, start: float, end: float) -> None:
        """Stay on this stretch of time, whatever scans come."""
        self.span.select(_BY_HAND)
        self.in_view = start, end
        self._draw()

    def see_all(self) -> None:
        """Show the whole run, and follow it."""
        self.span.select(_WHOLE)
        self._follow()

    def leaveEvent(self, event: QEvent) -> None:
        self._point_at(None)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._draw()

    def _add_strip(self, units: str) -> None:
        strip = _Strip(units, not self.strips, self.see_all)
        strip.box.sigRangeChangedManually.connect(lambda *_: self.show_range(*strip.box.viewRange()[0]))
        strip.scene().sigMouseMoved.connect(lambda place: self._hover(strip, place))
        self._stack.addWidget(strip, 2 if self.strips and self._has_legend else 5)
        self.strips.append(strip)

    def _choose_strips(self) -> None:
        """Below the first, a plot is there only while it has a curve. The lowest shows the times."""
        wanted = {each.units for row, each in enumerate(self._channels) if self.legend.is_shown(row)}
        shown = [strip for strip in self.strips if strip.units in wanted or strip is self.strips[0]]
        for strip in self.strips:
            strip.setVisible(strip in shown)
            strip.getAxis("bottom").setStyle(showValues=strip is shown[-1])
        self._draw()

    def _follow(self) -> None:
        if self.strips and self.span.value() != _BY_HAND:
            first, last = self.series.span
            start = max(first, last - 3600 * self.span.value())
            self.in_view = start, max(last, start + _SHORTEST_S)
        for strip in self.strips:
            strip.marks.show_marks(self._bands, self._events, left_out=self._left_out)
        self._draw()
        self._point_at(self._pointer)

    def _draw(self) -> None:
        if self.strips:
            pixels = self.width() - (self.legend.width() if self._has_legend else 0)
            time, values = self.series.outline(*self.in_view, max(pixels, 300))
            shown = {row: each for row, each in enumerate(self._channels) if self.legend.is_shown(row)}
            for strip in self.strips:
                strip.box.setXRange(*self.in_view, padding=0)
                strip.draw(time, values, shown)

    def _hover(self, strip: _Strip, place: QPointF) -> None:
        inside = strip.box.sceneBoundingRect().contains(place)
        self._point_at(strip.box.mapSceneToView(place).x() if inside else None)

    def _point_at(self, when: float | None) -> None:
        """Read out the scan at the cursor or, with no cursor, the last one."""
        if when != self._pointer:
            self._pointer = when
            self.pointed.emit(when)
        if not self.strips:
            return
        for strip in self.strips:
            strip.hair.setVisible(when is not None)
            strip.hair.setPos(when or 0)
        scan = self.series.at(self.series.span[1] if when is None else when)
        self.legend.show_values(scan[1].tolist() if scan else None)
        if when is None:
            return self.readout.setText(f"Last scan {local_time(self.series.span[1])}")
        reach = (self.in_view[1] - self.in_view[0]) / 150
        said = [sentence(e.text) for e in self._events if abs(e.time - when) <= reach][-1:]
        steps = [band.name for band in self._bands if band.start < when <= band.end]
        self.readout.setText(" · ".join([local_time(when), *(steps if scan else ["no scan"]), *said]))

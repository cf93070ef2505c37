"""The box as it is now, and the run so far."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QTabWidget

from gui.names import sentence
from gui.pages.live import extensions
from gui.pages.live.diagram import Diagram, Scene
from gui.pages.live.feed import Feed
from gui.pages.live.panel import Detail, Panel
from gui.pages.live.running import RunningFigures
from gui.pages.live.stability import Stability
from gui.pages.live.step_card import StepCard
from gui.pages.page import Page
from gui.plots.run_plots import RunPlots
from gui.plots.sensor_plots import SensorPlots
from gui.session import Session
from gui.units import local_time
from gui.widgets.layout import card, clear, column, label, panel, shrinking, split, tell
from gui.widgets.table import Table, level_cell
from hotbox.api.models import Event, Facility, State, Trace
from hotbox.lab.model import Status, Test

_AROUND_AN_EVENT_S = 3 * 3600
_MOST_EVENTS = 300


class LivePage(Page):
    """Between tests, the plots stay on the last one."""

    title = "Live"
    icon = "M2 12h4l3-8 5 16 3-8h5"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.diagram, self._diagram_place = Diagram(Facility()), column()
        self.staleness, self._trouble = shrinking(label(tone="warning")), label(tone="warning", wrap=True)
        self.step, self.tabs = StepCard(session), QTabWidget()
        self.plots = RunPlots("The plots appear here when a test starts.")
        self.sensors, self.stability = SensorPlots("The sensors appear here when a test starts."), Stability()
        self.events = Table(["Time", "Level", "By", "Event"], stretch=[3], empty="No events yet.")
        self.panels: dict[type[Panel], tuple[Panel, Detail]] = {}
        self._events: tuple[Event, ...] = ()
        self._running = RunningFigures(None)
        self._last: Test | None = None
        self._seen: object = None
        self._feed = Feed(session.jobs, self)
        self._feed.began.connect(self._begin)
        self._feed.extended.connect(self._extend)
        self.events.activated.connect(lambda index: self._zoom_to(index.row()))
        self.tabs.addTab(panel(column(self.plots, margin=4)), "Plots")
        self.tabs.addTab(panel(column(self.sensors, margin=4)), "Sensors")
        self.tabs.addTab(self.stability, "Stability")
        self.tabs.addTab(self.events, "Events")
        self.tabs.setTabVisible(self.tabs.indexOf(self.stability), False)
        self.tabs.currentChanged.connect(self._turn)
        self.plots.bar.setFixedHeight(self.tabs.tabBar().sizeHint().height())
        self.tabs.setCornerWidget(panel(column(self.plots.bar)))  # a corner heeds only its layout's width
        self.plots.readout.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        top = split("live-top", (card("", self.staleness, self._diagram_place), 8), (self.step, 5))
        below = card("", self._trouble, self.tabs)
        self.setLayout(column(split("live", (top, 3), (below, 5), vertical=True), margin=10))

    def enter(self) -> None:
        self._seen = None  # a whole test may have come and gone while another page was in view

    def refresh(self, status: Status) -> None:
        if (seen := (status.test and status.test.id, status.state, len(status.schedule))) != self._seen:
            self._seen = seen
            self._last = next((test for test in self.session.lab.history() if test.started), None)
        self._show_box(status)
        self.step.show_status(status, self._last)
        self.step.show_running(self._running.reading() if status.state == State.RUNNING else None)
        test = status.test or self._last
        file = test.file if test and test.state != State.STARTING else None
        version = status.state, status.test and status.readings and status.readings.time
        self._feed.follow(self.session.lab.folder.path / file if file else None, version)
        tell(self._trouble, self._feed.trouble and f"The run cannot be read: {self._feed.trouble}")
        if status.progress and status.progress.detail:
            self.show_detail(status.progress.detail)

    def redraw(self) -> None:
        self.diagram.update()
        self.plots.redraw()
        self.sensors.redraw()
        self._show_stability()
        self._list_events()
        for shown, detail in self.panels.values():
            shown.show_detail(detail)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.plots.bar.setFixedWidth(self.width() * 9 // 20)

    def _turn(self, index: int) -> None:
        self.plots.bar.setVisible(index == 0)
        self._show_stability()
        self._list_events()

    def _show_stability(self) -> None:
        if self.tabs.currentWidget() is self.stability:
            self.stability.show_sets(self._running.sets(), self._running.box)

    def _show_box(self, status: Status) -> None:
        facility, stale, readings = self.session.facility, self.session.stale, status.readings
        if facility is not self.diagram.facility:
            clear(self._diagram_place)
            self.diagram = extensions.DIAGRAMS.get(facility.kind, Diagram)(facility)
            self._diagram_place.addWidget(self.diagram)
        tell(
            self.staleness,
            stale and (f"△ These values are stale: {stale}." if readings else "No readings yet."),
        )
        values = (dict(readings.quantities), dict(readings.setpoints)) if readings else ({}, {})
        surround = bool(status.test and self._running.box and self._running.box.surround_area)
        self.diagram.show_scene(
            Scene(*values, status.test.specimen if status.test else "", bool(stale), surround)
        )

    def show_detail(self, detail: Detail) -> None:
        """On each panel that takes it."""
        for kind in extensions.PANELS:
            if kind.takes(detail):
                shown, before = self.panels.get(kind) or (kind(), None)
                if before is None:
                    self.tabs.insertTab(self.tabs.count() - 1, shown, kind.title)
                if detail != before:
                    self.panels[kind] = shown, detail
                    shown.show_detail(detail)

    def _begin(self, facility: Facility | None) -> None:
        self.plots.begin(facility)
        self.sensors.begin(facility)
        self._running = RunningFigures(facility)
        self.tabs.setTabVisible(self.tabs.indexOf(self.stability), self._running.box is not None)
        if facility is None:  # another test
            self._events = ()
            self._list_events()
            while self.panels:
                shown, _ = self.panels.popitem()[1]
                self.tabs.removeTab(self.tabs.indexOf(shown))
                shown.deleteLater()

    def _extend(self, trace: Trace) -> None:
        self.plots.extend(trace)
        self.sensors.extend(trace)
        self._running.extend(trace)
        self._show_stability()
        if len(trace.events) != len(self._events):
            self._events = trace.events
            self._list_events()

    def _list_events(self) -> None:
        if self.tabs.currentWidget() is self.events:
            newest = dict(list(enumerate(self._events))[: -_MOST_EVENTS - 1 : -1])
            rows = (
                (local_time(e.time), level_cell(e.level), e.user, sentence(e.text)) for e in newest.values()
            )
            self.events.fill(rows, newest)

    def _zoom_to(self, row: int) -> None:
        when = self._events[self.events.keys[row]].time  # type: ignore[call-overload]
        self.plots.show_range(when - _AROUND_AN_EVENT_S, when + _AROUND_AN_EVENT_S)
        self.tabs.setCurrentIndex(0)

"""The tabs that draw a run's scans, as the Live page did."""

from collections.abc import Sequence
from pathlib import Path

from gui.jobs import Latest
from gui.pages.results.view import Shown, View
from gui.plots.run_plots import RunPlots
from gui.plots.sensor_plots import SensorPlots
from gui.session import Session
from gui.widgets.layout import column
from hotbox.api.models import Exclusion
from hotbox.api.record import Record, Scans, times_of

_EMPTY = "There are no scans to show yet."


def show_means(plots: SensorPlots, record: Record) -> None:
    """Colour the map by the means that a record's result holds."""
    result = record.result
    means = result.provenance.sensors if result and result.provenance else ()
    plots.show_means(means, "the data sets" if result and result.steady_test else "the test")


def mark_exclusions(plots: SensorPlots, exclusions: Sequence[Exclusion]) -> None:
    """Cross the sensors, and hatch the times."""
    plots.leave_out({each.name for each in exclusions if each.kind == "sensor"}, _times(exclusions))


def _times(exclusions: Sequence[Exclusion]) -> list[tuple[float, float]]:
    return [times_of(each) for each in exclusions if each.kind == "time"]


class _OfScans(View):
    """A run's revisions share its scans, so the view stays as it is from one to another."""

    def __init__(self, session: Session, plots: RunPlots | SensorPlots) -> None:
        super().__init__(session)
        self._plots, self._record = plots, Record(Path())
        self._drawn: object = None
        self._latest = Latest(session.jobs, self._show, session.failed.emit)
        self.setLayout(column(plots, margin=4))

    def suits(self, shown: Shown) -> bool:
        return shown.record.info is not None

    def draw(self, shown: Sequence[Shown]) -> None:
        self._record = record = shown[0].record
        if self._drawn == self._run():
            self._plots.redraw()
            return self._mark(record)
        self._drawn = None
        self._plots.begin(None)
        self._latest.start(lambda _: record.scans(), "Reading the scans")

    def _run(self) -> object:
        """A run that is resumed has more events when its file is written again."""
        return self._record.path, self._record.info and self._record.info.events

    def _show(self, scans: Scans) -> None:
        self._drawn = self._run()
        self._plots.begin(scans[0])
        self._plots.extend(scans[1])
        self._mark(self._record)

    def _mark(self, record: Record) -> None:
        raise NotImplementedError


class ScansView(_OfScans):
    """The whole run's quantities and set points."""

    title = "Scans"

    def __init__(self, session: Session) -> None:
        super().__init__(session, plots := RunPlots(_EMPTY))
        self.plots = plots

    def _mark(self, record: Record) -> None:
        self.plots.hatch(_times(record.analysis.exclusions if record.analysis else ()))


class SensorsView(_OfScans):
    """The map of each face, and each sensor's history."""

    title = "Sensors"

    def __init__(self, session: Session) -> None:
        super().__init__(session, plots := SensorPlots(_EMPTY))
        self.plots = plots

    def _mark(self, record: Record) -> None:
        show_means(self.plots, record)
        mark_exclusions(self.plots, record.analysis.exclusions if record.analysis else ())

"""The head of a result: what it is, its main figures, and what a reader must know before using them."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtWidgets import QWidget

from gui.names import sentence
from gui.pages.results.figures import Figure, Figures
from gui.pages.results.record import Record, in_the_app
from gui.pages.results.view import Shown
from gui.preferences import unit
from gui.units import NO_VALUE, Unit, duration
from gui.widgets.layout import column, label, panel, shrinking
from gui.widgets.table import Table
from hotbox.analysis.result import Result
from hotbox.sequencer.states import State

_HOURS = Unit("h", form="#.3g")
_NAMES = ("U", "R, surface to surface", "Slowest time constant", "Periods supported")


class Summary(QWidget):
    """Of one record, or a table of several."""

    def __init__(self) -> None:
        super().__init__()
        self.name, self.about = shrinking(label(tone="title")), shrinking(label(tone="muted"))
        self.figures, self.table = Figures(columns=len(_NAMES)), Table([""], stretch=[0], right=range(1, 5))
        self.table.setSelectionMode(Table.SelectionMode.NoSelection)
        self.notice = label(wrap=True)
        self._strip = panel(column(self.notice, margin=8), "notice")
        self.setLayout(
            column(column(self.name, self.about, spacing=0), self.figures, self.table, self._strip)
        )

    def show_records(self, shown: Sequence[Shown], why: str = "") -> None:
        """``why`` is the lab's own account of why the first has no result."""
        record, alone = shown[0].record, len(shown) == 1
        self.name.setText(shown[0].caption if alone else f"{len(shown)} results")
        self.about.setText(_about(record) if alone else "")
        self.about.setVisible(alone)
        self.figures.show_figures(_figures(record.result) if alone and record.result and record.has_u else ())
        self.notice.setText(_notice(record, why) if alone else "")
        self._strip.setVisible(bool(self.notice.text()))
        self.table.setVisible(not alone)
        self.table.set_headings(["Result", "U", "", "R", _NAMES[2]])
        self.table.fill([each.caption, *_row(each.record.result)] for each in shown)
        self.table.fit_height(4)


def _about(record: Record) -> str:
    result, info = record.result, record.info
    parts = [Path(info.header.sequence.name).stem, info.state] if info else [record.path.name]
    parts += [duration(result.duration_h)] if result and result.duration_h else []
    parts += ["simulated, so not a real specimen"] if info and info.simulated else []
    parts += ["calculated from layers, not measured"] if result and result.method == "layers" else []
    parts += ["analysed again, not saved in the run"] if info and record.analysis else []
    return " · ".join(parts)


def _notice(record: Record, why: str) -> str:
    if record.result is None:
        return f"There is no result: {in_the_app(why or record.why)}."
    if not record.has_u:
        return f"No U is given. {sentence(next(iter(record.warnings), ''))}".rstrip(". ") + "."
    if record.info and record.info.state != State.FINISHED:
        return f"This run is {record.info.state}. The result rests on the steps that it completed."
    return ""


def _figures(result: Result) -> list[Figure]:
    known, u, r = result.extras.get("uncertainty", {}), unit("W/(m2 K)"), unit("m2 K/W")
    figures = [
        _figure(f"{_NAMES[0]}, {_between(result)}", result.u, result.u_interval, u),
        _figure(_NAMES[1], result.r, known.get("r"), r),
    ]
    if result.model is None:
        return [*figures, Figure("Coefficients", "None", "steady values only")]
    figures.append(
        _figure(_NAMES[2], _slowest_h(result), next(iter(known.get("time_constants_h", ())), None))
    )
    if supported := known.get("supported_periods_h"):
        shown = f"{supported[0]:.3g} to {supported[1]:.3g} h"
        figures.append(Figure(_NAMES[3], shown, "beyond, the fit extrapolates"))
    elif known:
        figures.append(Figure(_NAMES[3], NO_VALUE, "no range can be stated"))
    return figures


def _figure(name: str, value: float | None, interval: Sequence[float] | None, shown: Unit = _HOURS) -> Figure:
    ends = f"95 %: {shown.number(interval[0])} to {shown.number(interval[1])}" if interval else ""
    return Figure(name, shown.text(value), ends)


def _row(result: Result | None) -> list[str]:
    if result is None:
        return [NO_VALUE, "", NO_VALUE, NO_VALUE]
    return [
        unit("W/(m2 K)").text(result.u),
        _between(result),
        unit("m2 K/W").text(result.r),
        _HOURS.text(_slowest_h(result)),
    ]


def _between(result: Result) -> str:
    return "surface to surface" if (result.inside_film, result.outside_film) == (0, 0) else "with films"


def _slowest_h(result: Result) -> float | None:
    return max(result.time_constants_h, default=None) if result.model else None

"""The tab of the uncertainty: the 95 % intervals, and what each source adds to them."""

from collections.abc import Iterator, Sequence
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QStyledItemDelegate

from gui.names import sentence
from gui.pages.results.curves import NAMES
from gui.pages.results.record import Record
from gui.pages.results.view import Shown, View
from gui.preferences import theme, unit
from gui.session import Session
from gui.units import NO_VALUE, Unit
from gui.widgets.layout import column, label
from gui.widgets.table import Table
from hotbox.analysis.result import Result

_HOURS, _PERCENT, _PLAIN = Unit("h", form="#.3g"), Unit("%", 100, form=".2f"), Unit("", form=".4f")
_LENGTH = Qt.ItemDataRole.UserRole
_NOTE = (
    "Each is the 95 % limit from that source alone, and independent ones add as squares. "
    "A response's limit is a radius in the complex plane, over U."
)


class BudgetView(View):
    """The largest part of U's uncertainty comes first."""

    title = "Uncertainty"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.intervals = Table(["Quantity", "Value", "95 % interval"], stretch=range(3))
        self.budget = Table([""], right=range(1, 5), empty="This result has no budget.")
        self.budget.setItemDelegate(_Bars(self.budget))
        parts = self.intervals, label("Where it comes from", "heading"), self.budget
        layout = column(*parts, label(_NOTE, "muted", wrap=True), margin=8)
        layout.setStretch(2, 1)
        self.setLayout(layout)

    def suits(self, record: Record) -> bool:
        return bool(record.result and record.result.extras.get("uncertainty"))

    def draw(self, shown: Sequence[Shown]) -> None:
        result = shown[0].record.result
        assert result is not None
        known = result.extras["uncertainty"]
        self.intervals.fill(_intervals(result, known))
        self.intervals.fit_height(5)
        self._fill_budget(sorted(known.get("budget", ()), key=lambda part: -(part.get("u") or 0)))

    def _fill_budget(self, parts: list[dict[str, Any]]) -> None:
        keys = ["u", *(key for key in NAMES if any(key in part for part in parts))]
        headings = ["Source", "U", *(f"{NAMES[key]} at 24 h" for key in keys[1:])]
        self.budget.set_headings(headings, stretch=range(1, len(headings)))
        self.budget.fill(
            [sentence(part["source"]), *((_PERCENT if k == "u" else _PLAIN).text(part.get(k)) for k in keys)]
            for part in parts
        )
        for index, key in enumerate(keys, 1):
            sizes = [part.get(key) or 0 for part in parts]
            for number, size in enumerate(sizes):
                if item := self.budget.item(number, index):
                    item.setData(_LENGTH, size / (max(sizes) or 1))


class _Bars(QStyledItemDelegate):
    """Beside each number, a bar of its size among those in its column."""

    def paint(self, painter: QPainter, option: Any, index: Any) -> None:
        super().paint(painter, option, index)
        if share := index.data(_LENGTH):
            number = option.fontMetrics.horizontalAdvance("00.00 % ")
            bar = option.rect.adjusted(16, 7, -number - 6, -7)
            bar.setLeft(bar.right() - round(share * max(bar.width(), 0)))
            painter.fillRect(bar, QColor(theme().accent))


def _intervals(result: Result, known: dict[str, Any]) -> Iterator[list[str]]:
    rows = [
        ("U", result.u, result.u_interval, unit("W/(m2 K)")),
        ("R", result.r, known.get("r"), unit("m2 K/W")),
    ]
    taus = zip(
        result.time_constants_h if result.model else (), known.get("time_constants_h", ()), strict=False
    )
    rows += [(f"Time constant {n}", *pair, _HOURS) for n, pair in enumerate(list(taus)[:3], 1)]
    for name, value, interval, shown in rows:
        if value is not None:
            ends = f"{shown.number(interval[0])} to {shown.text(interval[1])}" if interval else NO_VALUE
            yield [name, shown.text(value), ends]

"""The lab's runs on its check standard, as a control chart and a table."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtWidgets import QSizePolicy, QWidget

from gui.pages.results.blocks import Blocks
from gui.plots.plot import Key, Plot
from gui.preferences import theme
from gui.units import NO_VALUE, local_time
from gui.widgets.layout import card, grow, row
from gui.widgets.table import Cell, Table
from hotbox.api.check_standard import QUANTITIES, SEQUENCE, StandardCheck, check_standard
from hotbox.errors import InputError
from hotbox.lab.model import Test

_HEADINGS = ["Ended", "Calibration", *(name for name, _ in QUANTITIES.values()), "Verdict"]
_NONE = "No check standard has been run yet. Queue one after a calibration, and then every month or so."
_SYMBOLS = ("o", "s", "t")
_MARGIN_S = 86400


def read_checks(folder: Path, history: Sequence[Test]) -> list[StandardCheck]:
    """The finished runs of the sequence, oldest first. One that gives no result has failed."""
    found = []
    for test in history:
        if Path(test.sequence).stem == SEQUENCE and test.file and test.state == "finished":
            try:
                found.append(check_standard(folder / test.file))
            except InputError as error:
                found.append(
                    StandardCheck(folder / test.file, test.ended, test.specimen, None, (), (str(error),))
                )
    return sorted(found, key=lambda each: each.ended or 0)


class ControlChart(QWidget):
    """Each error is drawn as a share of what is allowed, so that the three share one pair of limits."""

    def __init__(self) -> None:
        super().__init__()
        self.plot, self._key, self._latest = Plot(time_axis=True), Key(), Blocks()
        self.table = Table(_HEADINGS, stretch=[0], right=[1, 2, 3, 4], empty="None yet.")
        self.plot.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Expanding)
        chart = card("Control chart", grow(self.plot), self._key)
        runs, latest = card("Runs", self.table), card("The latest", self._latest)
        self.setLayout(row(grow(chart, 4), grow(runs, 5), grow(latest, 4)))
        self.show_checks([])

    def show_checks(self, checks: Sequence[StandardCheck]) -> None:
        """Oldest first."""
        self.table.fill(map(_row, reversed(checks)))
        self.plot.reset(left="Error / allowed", message="" if checks else _NONE)
        self._latest.show_blocks(checks[-1].blocks() if checks else ())
        self._key.show_keys(self._draw(checks) if checks else ())

    def _draw(self, checks: Sequence[StandardCheck]) -> list[tuple[str, str, str]]:
        span = [(checks[0].ended or 0) - _MARGIN_S, (checks[-1].ended or 0) + _MARGIN_S]
        self.plot.line(span, [0, 0], theme().muted, width=1)
        for limit in (-1, 1):
            self.plot.line(span, [limit, limit], theme().warning, dashed=True, width=1)
        keys = []
        for (quantity, (name, _)), colour, symbol in zip(
            QUANTITIES.items(), theme().curves[::2], _SYMBOLS, strict=False
        ):
            own = [(c.ended or 0, e.share) for c in checks for e in c.errors if e.quantity == quantity]
            if own:
                times, shares = zip(*own, strict=True)
                self.plot.line(times, shares, colour, width=1)
                self.plot.points(times, shares, colour, symbol)
            keys.append((name, colour, "points"))
        return [*keys, ("Limits", theme().warning, "dashed")]


def _row(check: StandardCheck) -> list[str | Cell]:
    errors = {each.quantity: each.text(each.error) for each in check.errors}
    return [
        local_time(check.ended),
        str(check.calibration or "None"),
        *(errors.get(quantity, NO_VALUE) for quantity in QUANTITIES),
        Cell("✓ Passed", "good") if check.passed else Cell("△ Failed", "warning"),
    ]

"""The lab's calibrations: their age, what they found, and which of them later tests use."""

from pathlib import Path

from PySide6.QtWidgets import QTabWidget

from gui.jobs import Latest
from gui.names import sentence
from gui.pages.calibration.control_chart import ControlChart, read_checks
from gui.pages.calibration.dialog import CalibrateDialog
from gui.pages.page import Page
from gui.pages.results.blocks import Blocks
from gui.pages.schedule.add_dialog import AddTestDialog
from gui.session import Session
from gui.units import NO_VALUE
from gui.widgets.dialogs import confirm
from gui.widgets.layout import button, card, column, label, row, split, tell
from gui.widgets.table import Cell, Table
from hotbox.api.calibrate import Calibrated
from hotbox.api.calibrations import Edition, editions
from hotbox.api.check_standard import SEQUENCE, StandardCheck
from hotbox.api.models import CALIBRATION_BOARD
from hotbox.lab.model import Status

_HEADINGS = ["Version", "Date", "Age", "State", "Made from", "File"]
_NEVER = "△ The lab uses no calibration, so its results take the facility file as exact."


class CalibrationPage(Page):
    """A new calibration changes nothing until the lab adopts it."""

    title = "Calibration"
    icon = "M12 3v4M12 17v4M3 12h4M17 12h4M6 12a6 6 0 1 0 12 0a6 6 0 1 0-12 0"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._editions: dict[Path, Edition] = {}
        self._wanted: Path | None = None
        self._reading = Latest(session.jobs, self._list, self._cannot_list)
        self._checks: list[StandardCheck] = []
        self._reading_checks = Latest(session.jobs, self._list_checks, session.failed.emit)
        self.state, self.details, self.chart = label(wrap=True), Blocks(), ControlChart()
        self.tabs = QTabWidget()
        self.tabs.addTab(self.details, "What it found")
        self.tabs.addTab(self.chart, "Check standard")
        self.table = Table(_HEADINGS, stretch=[4])
        self._adopt = button("Use for later tests…", self._ask_to_adopt)
        self._actions = (
            button("Queue a check…", lambda: self._queue(SEQUENCE), tip="A day, to test the calibration"),
            button(
                "Queue a board…",
                lambda: self._queue(self._in_use().board_sequence),
                tip="For dynamic tests: thick, then thin",
            ),
            button(
                "Queue a calibration…", lambda: self._queue(self._in_use().sequence), tip="On a known board"
            ),
            button("Queue a soak…", lambda: self._queue("soak"), tip="A day, for the thermocouples' offsets"),
            button("Calibrate from runs…", self._calibrate, "primary"),
        )
        listing = card("", self.state, self.table, row(self._adopt, None))
        panes = split("calibration", (listing, 2), (self.tabs, 3), vertical=True)
        self.setLayout(column(row(label("Calibration", "title"), None, *self._actions), panes, margin=10))
        self.table.itemSelectionChanged.connect(self.redraw)
        self.redraw()  # nothing can be queued until the facility has been read

    def enter(self) -> None:
        folder = self.session.lab.folder
        self._reading.start(lambda _: editions(folder.path / folder.settings().facility, folder.path))
        history = self.session.lab.history()
        self._reading_checks.start(lambda _: read_checks(folder.path, history))

    def refresh(self, status: Status) -> None:
        self.table.fill((_row(each, status.time) for each in self._editions.values()), self._editions)
        if in_use := next((each for each in self._editions.values() if each.in_use), None):
            tell(self.state, *_verdict(in_use, status.time, self._checks))

    def redraw(self) -> None:
        self.refresh(self.session.status)
        chosen = self._chosen()
        self._adopt.setEnabled(chosen is not None and not chosen.in_use)
        self.details.show_blocks(chosen.blocks() if chosen else ())
        self.chart.show_checks(self._checks)
        for each in self._actions:
            each.setEnabled(bool(self._editions))

    def _list(self, found: list[Edition]) -> None:
        self._editions = {each.path: each for each in found}
        self.refresh(self.session.status)
        if self._wanted or not self.table.selected():
            self.table.select(self._wanted or next(each.path for each in found if each.in_use))
        self._wanted = None
        self.redraw()

    def _list_checks(self, found: list[StandardCheck]) -> None:
        self._checks = found
        self.redraw()

    def _cannot_list(self, why: str) -> None:
        self._editions = {}
        tell(self.state, why, "warning")
        self.redraw()

    def _chosen(self) -> Edition | None:
        return self._editions.get(self.table.chosen())

    def _in_use(self) -> Edition:
        return next(each for each in self._editions.values() if each.in_use)

    def _queue(self, sequence: str) -> None:
        AddTestDialog(self, self.session, sequence, CALIBRATION_BOARD).open()

    def _calibrate(self) -> None:
        CalibrateDialog(self, self.session, self._made).open()

    def _made(self, found: Calibrated) -> None:
        self._wanted = found.path.resolve()
        self.session.said.emit(f"Calibration {found.record.version} is made. The lab does not use it yet.")
        self.enter()

    def _ask_to_adopt(self) -> None:
        def adopt() -> None:
            self.session.act(lambda: self.session.lab.use_facility(path))
            self.enter()

        if chosen := self._chosen():
            path = chosen.path
            question = (
                f"Run later tests with {path.name}?\n\nIt is a whole facility file, with the instruments and "
                "limits that it had when it was made. A test in the box keeps the file that it started with."
            )
            confirm(self, question, "Use it", adopt)


def _row(edition: Edition, now: float) -> list[str | Cell]:
    record, state = edition.record, Cell("In use" if edition.in_use else "", "accent")
    if record is None:
        return ["None", NO_VALUE, NO_VALUE, state, "The construction", edition.path.name]
    age = _days(record.age_days(now))
    shown = Cell(f"△ {age}", "warning") if record.warnings_at(now) else age
    return [str(record.version), str(record.date), shown, state, ", ".join(record.runs), edition.path.name]


def _verdict(in_use: Edition, now: float, checks: list[StandardCheck]) -> tuple[str, str]:
    """The text and its tone."""
    record = in_use.record
    if record is None:
        return _NEVER, "warning"
    used = f"the lab uses calibration {record.version} of {record.date}"
    if record.warnings_at(now):
        return (
            f"△ {sentence(used)}, which is out of date: it holds for {record.valid_days:g} days.",
            "warning",
        )
    own = [each for each in checks if each.calibration == record.version]
    if own and not own[-1].passed:
        return f"△ {sentence(used)}, which failed its last check standard.", "warning"
    if not (record.uncertainty or record.signature):
        return f"△ {sentence(used)}, which has not measured the box's constants.", "warning"
    left = _days(int(record.valid_days) - record.age_days(now))
    return f"✓ {sentence(used)}, which holds for another {left}.", "good"


def _days(count: int) -> str:
    return "1 day" if count == 1 else f"{max(count, 0)} days"

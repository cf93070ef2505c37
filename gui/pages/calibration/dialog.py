"""Makes a new calibration from the lab's runs."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from gui.names import sentence
from gui.preferences import unit
from gui.session import Session
from gui.units import local_time
from gui.widgets.dialogs import FormDialog, PathField
from gui.widgets.fields import Choice, NumberField
from gui.widgets.layout import form, label, tell
from gui.widgets.table import Table
from hotbox.api.calibrate import Calibrated, calibrate
from hotbox.api.models import CALIBRATION_BOARD
from hotbox.lab.model import IN_THE_BOX, Test

_RUNS = ["Test", "Sequence", "Specimen", "State", "Ended"]
_TELLING_WORDS = ('"guard-low"', '"box-low"', '"soak', 'name = "board', "calibration")
_NO_RUNS = "No calibration, board or soak has ended yet. Queue one, or name a file below."


class CalibrateDialog(FormDialog):
    """``made`` is called with the calibration, even if the dialog was closed while it was fitted."""

    def __init__(self, parent: QWidget, session: Session, made: Callable[[Calibrated], object]) -> None:
        super().__init__(parent, "Calibrate from runs", "Calibrate")
        self._session, self._made, self._open = session, made, True
        tests = [test for test in session.lab.history() if _calibrates(test)]
        self.runs = Table(_RUNS, stretch=[2], empty=_NO_RUNS)
        self.runs.setSelectionMode(Table.SelectionMode.MultiSelection)
        self.runs.fill(map(_row, tests), [test.file for test in tests])
        self.runs.select(*(test.file for test in tests[:1]))
        self.other = PathField("A calibration run or log", "Runs and logs (*.h5 *.csv);;All files (*)")
        names = (CALIBRATION_BOARD, *session.lab.folder.specimen_names())
        self.board = Choice({"The one that the runs name": None} | {name: name for name in names})
        self.accuracy = NumberField(unit("share"), 0.01)
        fields = form(
            ("&Another run or log", self.other),
            ("&Board", self.board),
            ("Its &conductivity is known within", self.accuracy),
        )
        self.arrange(
            label(
                "Click the runs to use, such as both boards. The result is a new file, and replaces none.",
                wrap=True,
            ),
            self.runs,
            fields,
        )
        self.setMinimumWidth(640)
        self.finished.connect(lambda: setattr(self, "_open", False))

    def submit(self) -> None:
        folder, board, accuracy = self._session.lab.folder, self.board.value(), self.accuracy.number()
        runs = [folder.path / file for file in self.runs.selected()] + list(filter(None, [self.other.path()]))
        if not runs:
            raise ValueError("choose at least one run")
        start, specimen = folder.path / folder.settings().facility, board and folder.specimen(board).name
        self.ok.setEnabled(False)
        tell(self.problem, "")
        self._session.jobs.start(
            "Calibrating",
            lambda _: calibrate(runs, start, specimen=specimen, specimen_accuracy=accuracy),
            self._done,
            lambda why: self.refuse(why) if self._open else self._session.failed.emit(why),
            cancellable=False,
        )

    def _done(self, found: Calibrated) -> None:
        if self._open:
            self.accept()
        self._made(found)


def _calibrates(test: Test) -> bool:
    named = any(word in f"{test.sequence} {test.sequence_text}".lower() for word in _TELLING_WORDS)
    return named and bool(test.file) and test.state not in IN_THE_BOX


def _row(test: Test) -> list[str]:
    return [str(test.id), test.sequence, test.specimen, sentence(test.state), local_time(test.ended)]

"""The window of a set-up: its steps, what is still wrong, and the button that ends it."""

import re
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import QApplication, QDialog, QListWidget, QStackedWidget, QWidget

from gui.failures import EXPECTED, explain
from gui.pages.editor.faults import listed
from gui.setup.acceptance import AcceptanceStep
from gui.setup.box import BoxStep
from gui.setup.controllers import ControllersStep
from gui.setup.instruments import InstrumentsStep
from gui.setup.last_steps import FileStep, RehearsalStep
from gui.setup.limits import LimitsStep
from gui.setup.safe_state import SafeStateStep
from gui.setup.sensors import SensorsStep
from gui.setup.step import Setup, Step
from gui.widgets.dialogs import confirm, show_message
from gui.widgets.layout import button, column, grow, label, row, set_tone, tell
from hotbox.api.models import replacing, tomlfile
from hotbox.api.setup import review

DRAFT = "facility-draft.toml"
_STEPS = (
    *(BoxStep, InstrumentsStep, SensorsStep, ControllersStep, LimitsStep, SafeStateStep),
    *(AcceptanceStep, RehearsalStep, FileStep),
)
_OF_LIMITS = r"\b(min|max|rate_per_h|follow|follow_minutes|trip|trip_rate_per_h|safe_max)\b"
_UNTESTED = "The box has not passed its acceptance test as it is now set up. Finish all the same?"


class Wizard(QDialog):
    """Every change is kept in a draft in ``folder``, from which the next set-up there goes on.

    ``finish`` is given the draft's path. ``text`` is what to start from if there is no draft.
    """

    def __init__(
        self, parent: QWidget | None, folder: Path, finish: Callable[[Path], object], text: str = ""
    ) -> None:
        super().__init__(parent)
        folder.mkdir(parents=True, exist_ok=True)
        self._path, self._finish, self._busy, self._original = folder / DRAFT, finish, False, text
        self.setup = Setup(self, folder)
        self.setup.draft.begin(tomlfile.read(self._path).text if self._path.exists() else text)
        self.steps: list[Step] = [step(self.setup) for step in _STEPS]
        self._warnings: list[str] = []
        self._title, self._advice = label(tone="title"), label(tone="muted", wrap=True)
        self.problems, self._stack, self.step_list = label(wrap=True), QStackedWidget(), QListWidget()
        self.back = button("Back", lambda: self._go(-1))
        self.next = button("Next", lambda: self._go(1), "primary")
        self.finish = button("Finish", self._ask)
        self._undo = button("Undo", self.setup.draft.history.undo, tip="Ctrl+Z")
        self._later = button("Close", self.reject, tip="What you have done is kept, and you can go on later.")
        self._arrange()
        self._connect()
        self._review()
        self.step_list.setCurrentRow(0)

    @property
    def current(self) -> Step:
        """The step in view."""
        return self.steps[self._stack.currentIndex()]

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() != Qt.Key.Key_Escape:  # it is pressed to leave a cell
            super().keyPressEvent(event)

    def done(self, result: int) -> None:
        if self._busy:
            return show_message(self, "The box is being driven. Stop the acceptance test first.")
        self._finish_typing()
        self.setup.jobs.close()
        super().done(result)
        self.deleteLater()

    def _arrange(self) -> None:
        self.setWindowTitle(f"Set up the lab in {self._path.parent} – Hotbox")
        self.step_list.setObjectName("pages")
        self.step_list.setAccessibleName("Steps")
        self.step_list.setFixedWidth(self.fontMetrics().horizontalAdvance("7  Acceptance test  ▲") + 44)
        for step in self.steps:
            self._stack.addWidget(step)
            self.step_list.addItem("")
        buttons = row(self._later, self._undo, None, self.back, self.next, self.finish)
        body = column(self._title, self._advice, grow(self._stack), self.problems, buttons, margin=12)
        self.setLayout(row(self.step_list, body, spacing=0))
        self.resize(QSize(1180, 720).boundedTo(self.screen().availableSize()))

    def _connect(self) -> None:
        history = self.setup.draft.history
        self.step_list.currentRowChanged.connect(self._turn_to)
        self.setup.draft.changed.connect(self._changed)
        self.setup.failed.connect(lambda text: show_message(self, text))
        self.setup.busy.connect(self._set_busy)
        history.indexChanged.connect(self._show_state)
        QShortcut(QKeySequence("Ctrl+Z"), self, self._undo.click)
        QShortcut(QKeySequence("Ctrl+Y"), self, lambda: None if self._busy else history.redo())

    def _go(self, by: int) -> None:
        self.step_list.setCurrentRow(self.step_list.currentRow() + by)

    def _turn_to(self, index: int) -> None:
        self._finish_typing()
        self.current.leave()
        self._stack.setCurrentIndex(index)
        self._title.setText(self.current.title)
        self._advice.setText(self.current.advice)
        self.current.show_draft()
        self._show_state()

    def _changed(self) -> None:
        self._review()
        self.current.show_draft()
        self._show_state()
        try:
            if self.setup.draft.text == self._original:
                return self._path.unlink(missing_ok=True)
            self._save()
        except OSError as error:
            show_message(self, explain(error))

    def _save(self) -> None:
        with replacing(self._path) as temporary:
            temporary.write_text(self.setup.draft.text, encoding="utf-8")

    def _review(self) -> None:
        self.setup.faults, self._warnings = review(self.setup.source) if self.setup.draft.text else ([], [])

    def _set_busy(self, busy: bool) -> None:
        self._busy = busy
        self._show_state()

    def _show_state(self) -> None:
        setup, index, is_free = self.setup, self._stack.currentIndex(), not self._busy
        homes = {fault: self._home(fault) for fault in setup.faults}
        has_forms = bool(setup.draft.text) and not setup.draft.unreadable
        for number, step in enumerate(self.steps):
            item = self.step_list.item(number)
            item.setText(f"{number + 1}  {step.title}{'  ▲' if step in homes.values() else ''}")
            usable = has_forms or (isinstance(step, FileStep) if setup.draft.text else not number)
            step.setEnabled(usable)
        tell(self.problems, *self._trouble(homes))
        self.step_list.setEnabled(is_free and bool(setup.draft.text))
        self.back.setEnabled(is_free and index > 0)
        self.next.setEnabled(is_free and bool(setup.draft.text) and index < len(self.steps) - 1)
        self.finish.setEnabled(is_free and has_forms and not setup.faults)
        set_tone(self.finish, "primary" if isinstance(self.current, FileStep) else "")
        self._undo.setEnabled(is_free and setup.draft.history.canUndo())
        self._later.setEnabled(is_free)

    def _trouble(self, homes: dict[str, Step]) -> tuple[str, str]:
        """This step's faults; else its warnings; else where there are faults."""
        own = [_cause(fault, step) for fault, step in homes.items() if step is self.current]
        unwise = [_cause(each, self.current) for each in self._warnings if self._home(each) is self.current]
        if own or unwise:
            return listed(own or unwise), "danger" if own else "warning"
        titles = [step.title for step in self.steps if step in homes.values()]
        return f"Still to be put right: {', '.join(titles)}." if titles else "", "muted"

    def _home(self, fault: str) -> Step:
        """The step at which a fault is mended."""
        key = re.split(r"[ ,:]", fault)[0]
        if self.setup.draft.unreadable:
            return self.steps[-1]
        if key in ("roles", "quantities") and re.search(_OF_LIMITS, fault):
            return self.steps[_STEPS.index(LimitsStep)]
        return next((step for step in self.steps if key in step.keys), self.steps[0])

    def _ask(self) -> None:
        self._finish_typing()
        if self.setup.faults:
            return
        if self.setup.accepted == self.setup.wiring:
            return self._end()
        confirm(self, _UNTESTED, "Finish", self._end)

    def _end(self) -> None:
        self.current.leave()
        try:
            self._save()
            self._finish(self._path)
            self._path.unlink()
        except EXPECTED as error:
            return show_message(self, explain(error))
        self.accept()

    def _finish_typing(self) -> None:
        if (field := QApplication.focusWidget()) and self._stack.isAncestorOf(field):
            field.clearFocus()


def _cause(fault: str, step: Step) -> str:
    """Without the file's name for the step."""
    return re.sub(rf"^({'|'.join(step.keys)})[,:] ", "", fault)

"""The orders that an operator gives to a run, for the Live page's buttons and the Lab menu alike."""

from contextlib import closing
from dataclasses import dataclass

from PySide6.QtWidgets import QLineEdit, QWidget

from gui.session import Session
from gui.units import Unit
from gui.widgets.dialogs import Prompt, confirm
from gui.widgets.fields import NumberField
from gui.widgets.layout import form
from gui.widgets.person import OperatorField
from hotbox.api.models import Action
from hotbox.lab.client import ALLOWED, Lab
from hotbox.lab.model import Status


@dataclass(frozen=True)
class RunOrder:
    """One that cannot be taken back asks its ``question`` first."""

    action: Action
    caption: str
    tip: str
    keys: str = ""
    question: str = ""

    def give(self, parent: QWidget, session: Session) -> None:
        """After asking for whatever it needs."""
        lab, verb, meant_for = session.lab, self.caption.rstrip("…"), self._target(session.status)

        def send() -> None:
            if self._target(lab.status()) != meant_for:
                session.failed.emit(f"The lab has moved on while you were asked. '{verb}' was not done.")
            else:
                session.act(lambda: lab.order(self.action))

        if self.action == Action.EXTEND:
            hours = NumberField(Unit("h"), 12)
            Prompt(parent, verb, self.tip, hours, lambda: lab.order(self.action, hours=hours.number())).open()
        elif self.action == Action.NOTE:
            _ask_for_note(parent, session, verb, self.tip)
        elif self.question:
            confirm(parent, self.question, verb, send)
        else:
            session.act(lambda: lab.order(self.action))

    def _target(self, status: Status) -> object:
        step = status.progress.step_number if status.progress and self.action == Action.SKIP else None
        return status.test and status.test.id, step


ORDERS = (
    RunOrder(Action.PAUSE, "Pause", "Hold the set points at their means. Scans go on.", "Ctrl+P"),
    RunOrder(Action.RESUME, "Resume", "Carry on after a pause or a trip.", "Ctrl+R"),
    RunOrder(
        Action.SKIP,
        "Skip step…",
        "End this step now.",
        question="End this step now?\n\nIf it has not lasted its shortest time, its data are not used.",
    ),
    RunOrder(Action.EXTEND, "Extend…", "Let this step last longer by:"),
    RunOrder(
        Action.NOTE, "Add note…", "A note for the run's record. Only a report's technical annex prints it."
    ),
    RunOrder(
        Action.ABORT,
        "Abort…",
        "End the test for good.",
        question="Abort the test?\n\nIt cannot be resumed. Its data are kept, and the box is made safe.",
    ),
)


def is_allowed(order: RunOrder, status: Status) -> bool:
    """Whether the order makes sense now."""
    return status.test is not None and status.state in ALLOWED[order.action]


def _ask_for_note(parent: QWidget, session: Session, title: str, question: str) -> None:
    note, operator = QLineEdit(), OperatorField()

    def add() -> None:
        if not note.text().strip():
            raise ValueError("the note is empty")
        with closing(Lab(session.lab.folder.path, operator.name() or session.lab.user)) as lab:
            lab.order(Action.NOTE, note.text().strip())

    Prompt(parent, title, question, form(("&Note", note), ("&Operator", operator)), add).open()

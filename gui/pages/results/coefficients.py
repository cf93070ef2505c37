"""The tab of b, c and d at a chosen step."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtWidgets import QApplication

from gui.pages.results.blocks import Blocks
from gui.pages.results.view import Shown, View
from gui.session import Session
from gui.widgets.fields import Choice
from gui.widgets.layout import button, column, label, row
from hotbox.api.document import PARTS, Paragraph, Table, sentence
from hotbox.api.models import Result
from hotbox.api.record import Record

_STEPS_MIN = (1, 2, 3, 5, 6, 10, 12, 15, 20, 30, 60, 120, 180, 240, 360)


def step_caption(step_h: float) -> str:
    """As a list shows a time step."""
    return f"{step_h:g} h" if step_h >= 1 else f"{60 * step_h:g} min"


def step_choice(step_h: float = 1.0) -> Choice:
    """The usual time steps, in hours."""
    made = Choice({step_caption(each / 60): each / 60 for each in _STEPS_MIN}, letters=6, name="Time step")
    made.setMaxVisibleItems(len(_STEPS_MIN) + 1)
    made.select(step_h, step_caption(step_h))
    return made


class CoefficientsView(View):
    """With every digit: for a heavy wall, rounding would ruin them."""

    title = "Coefficients"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._result: Result | None = None
        self._table: Table | None = None
        self.step, self.blocks = step_choice(), Blocks()
        self.copy = button("Copy the table", self._copy, tip="For a spreadsheet")
        self.setLayout(column(row(label("Time step"), self.step, None, self.copy, margin=8), self.blocks))
        self._chosen_h: float | None = None
        self.step.activated.connect(self._choose)

    def step_for(self, record: Record) -> float:
        """The step that the user has chosen, and until then the result's own."""
        return self._chosen_h or (record.result.step_h if record.result else 1.0)

    def suits(self, shown: Shown) -> bool:
        return bool(shown.record.result and shown.result.model)

    def draw(self, shown: Sequence[Shown]) -> None:
        self._result, step_h = shown[0].record.result, self.step_for(shown[0].record)
        self.step.select(step_h, step_caption(step_h))
        self._fill()

    def _choose(self) -> None:
        self._chosen_h = self.step.value()
        self._fill()

    def _fill(self) -> None:
        assert self._result is not None
        result = replace(self._result, step_h=self.step.value())
        blocks = list(PARTS[self.title](result))
        self._table = next((each for each in blocks if isinstance(each, Table)), None)
        warnings = result.at_step(result.step_h).warnings if self._table else ()
        said = [Paragraph(f"{sentence(text)}.", True) for text in warnings if text not in result.warnings]
        self.blocks.show_blocks([*said, *blocks])
        self.copy.setEnabled(self._table is not None)

    def _copy(self) -> None:
        assert self._table is not None
        headings, rows = self._table.text()
        QApplication.clipboard().setText("\n".join(map("\t".join, (headings, *rows))))
        self.session.said.emit("The coefficients have been copied.")

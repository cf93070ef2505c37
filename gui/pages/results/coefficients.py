"""The tab of b, c and d at a chosen step."""

from collections.abc import Sequence
from itertools import zip_longest

from PySide6.QtWidgets import QApplication

from gui.names import sentence
from gui.pages.results.record import Record, in_the_app
from gui.pages.results.view import Shown, View
from gui.session import Session
from gui.widgets.fields import Choice
from gui.widgets.layout import button, column, label, row, tell
from gui.widgets.table import Table
from hotbox.analysis.result import Result
from hotbox.errors import InputError

_STEPS_MIN = (1, 2, 3, 5, 6, 10, 12, 15, 20, 30, 60, 120, 180, 240, 360)
_CONVENTION = (
    "The heat flux from the room into the wall is\n"
    "q[t] = U·Σ (c[n]·T_inside[t−n] − b[n]·T_outside[t−n]) − Σ d[n]·q[t−n], with the last sum from n = 1.\n"
    "b and c are divided by U, so they have no unit. Temperatures vary linearly between samples."
)


def step_caption(step_h: float) -> str:
    """As a list shows a time step."""
    return f"{step_h:g} h" if step_h >= 1 else f"{60 * step_h:g} min"


def step_choice(step_h: float = 1.0) -> Choice:
    """The usual time steps, in hours."""
    made = Choice({step_caption(minutes / 60): minutes / 60 for minutes in _STEPS_MIN}, letters=6)
    made.setAccessibleName("Time step")
    made.setMaxVisibleItems(len(_STEPS_MIN) + 1)
    made.select(step_h, step_caption(step_h))
    return made


class CoefficientsView(View):
    """With every digit: for a heavy wall, rounding would ruin them."""

    title = "Coefficients"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._result: Result | None = None
        self.step, self.refusal = step_choice(), label(tone="warning", wrap=True)
        self.table = Table([""], right=range(1, 5), empty="There are no coefficients at this step.")
        self.table.setSelectionMode(Table.SelectionMode.ExtendedSelection)
        self.copy = button("Copy the table", self._copy, tip="For a spreadsheet")
        top = row(label("Time step"), self.step, None, self.copy)
        self.setLayout(
            column(top, self.refusal, self.table, label(_CONVENTION, "muted", wrap=True), margin=8)
        )
        self._chosen_h: float | None = None
        self.step.activated.connect(self._choose)

    def step_for(self, record: Record) -> float:
        """The step that the user has chosen, and until then the result's own."""
        return self._chosen_h or (record.result.step_h if record.result else 1.0)

    def suits(self, record: Record) -> bool:
        return bool(record.result and record.result.model)

    def draw(self, shown: Sequence[Shown]) -> None:
        self._result, step_h = shown[0].record.result, self.step_for(shown[0].record)
        self.step.select(step_h, step_caption(step_h))
        self._fill()

    def _choose(self) -> None:
        self._chosen_h = self.step.value()
        self._fill()

    def _fill(self) -> None:
        assert self._result is not None
        try:
            result = self._result.at_step(self.step.value())
            columns = {
                key: terms for key in "bcda" if (terms := getattr(result.coefficients, key)) is not None
            }
            said = [text for text in result.warnings if text not in self._result.warnings]
        except InputError as refusal:
            columns, said = {}, [in_the_app(str(refusal))]
        tell(self.refusal, "\n".join(f"▲ {sentence(text)}." for text in said))
        headings = ["n", *("a (outside face)" if key == "a" else key for key in columns)]
        self.table.set_headings(headings)  # a column that stretched could also hide an exponent
        self.table.horizontalHeader().setVisible(bool(columns))
        rows = enumerate(zip_longest(*columns.values()))
        self.table.fill([str(n), *("" if x is None else f"{x:.16e}" for x in terms)] for n, terms in rows)
        self.copy.setEnabled(bool(columns))

    def _copy(self) -> None:
        table, columns = self.table, range(self.table.columnCount())
        rows = [
            [table.model().headerData(index, table.horizontalHeader().orientation()) for index in columns]
        ]
        rows += [[table.text(number, index) for index in columns] for number in range(table.rowCount())]
        QApplication.clipboard().setText("\n".join(map("\t".join, rows)))
        self.session.said.emit("The coefficients have been copied.")

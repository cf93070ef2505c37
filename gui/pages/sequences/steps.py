"""The table of a sequence's steps, and the changes that concern more than one of them."""

from collections.abc import Iterator
from itertools import count
from typing import Any

from PySide6.QtCore import QSignalBlocker

from gui.names import role_name
from gui.pages.editor import changes
from gui.pages.editor.draft import Draft, table_in, tables_in
from gui.pages.editor.statements import Place
from gui.pages.editor.widgets import RowButtons
from gui.pages.sequences.checking import Checked
from gui.pages.sequences.rows import usual_level
from gui.pages.sequences.wording import ending, set_point
from gui.units import duration
from gui.widgets.table import Cell, Table
from hotbox.api.models import Facility


class Steps(Table):
    """A step that is renamed takes along the levels that are carried from it."""

    def __init__(self, draft: Draft) -> None:
        super().__init__([""], empty="Add a step.", name="Steps")
        self._draft, self.buttons = draft, RowButtons(self, "step", self._arrange)
        self.horizontalHeader().setStretchLastSection(True)

    @property
    def tables(self) -> list[dict[str, Any]]:
        """The steps, as the file has them."""
        return tables_in(self._draft.data, "step")

    @property
    def at(self) -> int:
        """The number of the selected step, from 0; −1 if there are none."""
        return min(self.chosen(0), len(self.tables) - 1)

    def show_steps(self, facility: Facility, checked: Checked) -> None:
        """``checked`` may be that of an earlier draft."""
        wrong = {fault.place[1] for fault in checked.faults if fault.place[1:] and fault.place[0] == "step"}
        hours = dict(zip(checked.names, checked.forecast.step_hours if checked.forecast else (), strict=True))
        self.set_headings(["", "Step", "Ends", "Expected", *map(role_name, facility.roles)])
        chosen = self.at
        self.fill(
            [
                Cell(f"▲ {index + 1}", "danger") if index in wrong else Cell(str(index + 1), "muted"),
                Cell(name := str(step.get("name", "")), "danger" if index in wrong else "text"),
                ending(step),
                Cell(
                    "" if name not in hours else duration(hours[name]) if hours[name] else "left out", "muted"
                ),
                *(set_point(step, role, facility) for role in facility.roles),
            ]
            for index, step in enumerate(self.tables)
        )
        with QSignalBlocker(self):  # also across any new columns
            self.select(max(chosen, 0))
        self.buttons.enable()

    def add(self, facility: Facility) -> None:
        """After the selected one. Only a first step needs set points."""
        at, order = self.at + 1, list(range(len(self.tables)))
        text = changes.arrange(
            self._draft.text,
            ("step",),
            [*order[:at], {"name": self._free("step"), "duration_h": 24}, *order[at:]],
        )
        first = {
            (role, next(iter(each.modes)))
            for role, each in facility.roles.items()
            if each.modes and not order
        }
        levels = {("step", at, "set", *each): usual_level(".".join(each), facility) for each in sorted(first)}
        self._draft.replace(Draft.with_values(text, levels), "add a step")
        self.select(at)

    def change(self, values: dict[Place, Any]) -> None:
        """Of the selected step, by place within it."""
        whole = {("step", self.at, *place): value for place, value in values.items()}
        names = [step.get("name") for step in self.tables]
        if (new := values.get(("name",))) and new not in names and names.count(names[self.at]) == 1:
            whole |= dict.fromkeys(self._carried_from(names[self.at]), new)
        self._draft.put(whole, f"change of step {self.at + 1}")

    def _arrange(self, order: list[Any], what: str, chosen: int) -> None:
        text = changes.arrange(self._draft.text, ("step",), order)
        if len(order) > len(self.tables):
            text = changes.put(
                text, ("step", chosen, "name"), self._free(self.tables[order[chosen]].get("name"))
            )
        self._draft.replace(text, what)
        self.select(chosen)

    def _free(self, stem: Any) -> str:
        taken = [step.get("name") for step in self.tables]
        return next(name for number in count(2) if (name := f"{stem}-{number}") not in taken)

    def _carried_from(self, name: Any) -> Iterator[Place]:
        def within(table: dict[str, Any], place: Place) -> Iterator[Place]:
            for key, value in table.items():
                if isinstance(value, dict):
                    yield from within(value, (*place, key))
                elif (key, value) == ("from", name):
                    yield (*place, key)

        for index, step in enumerate(self.tables):
            yield from within(table_in(step, "set"), ("step", index, "set"))

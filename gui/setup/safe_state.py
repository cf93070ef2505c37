"""How a run ends: at once, in the safe state, or in good order, with the warm-up."""

from collections.abc import Iterator
from typing import Any

from gui.names import control_name, quantity_name
from gui.pages.editor.draft import table_in, tables_in
from gui.pages.editor.form import Field, Form, Sheet
from gui.pages.editor.widgets import RowButtons
from gui.setup.step import Setup, Step
from gui.widgets.layout import button, card, column, grow, label, row
from gui.widgets.table import Cell, Table

_SAFE = "Sent in this order, and read back, whenever a run stops early. Switch the heater off first."
_WARM_UP = "Every test ends at these set points, and waits until the box may be opened."


class SafeStateStep(Step):
    """A command offers the settings of its instrument's profile."""

    title, keys = "Safe state", ("safe_state", "warm_up")
    advice = (
        "Switch the heater off, and bring each chamber to room temperature: one left cold freezes the box."
    )

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self.table = Table(["Instrument", "Setting", "Value"], stretch=[0, 1, 2], name="Safe state")
        self.form, self.levels = Form(), Form()
        self.ranges = Sheet("Ranges", ["Until", "Is over, °C", "And under, °C"], [1, 2])
        self._buttons = RowButtons(self.table, "command", self._arrange)
        buttons = row(button("Add a command", self._add), None, self._buttons)
        commands = row(grow(column(self.table, buttons), 3), grow(column(self.form, None), 2), spacing=16)
        levels = row(grow(self.ranges, 3), grow(column(self.levels, None), 2), spacing=16)
        safe = card("Safe state", label(_SAFE, "muted"), commands)
        self.setLayout(column(grow(safe), card("Warm-up", label(_WARM_UP, "muted"), levels)))
        self.table.itemSelectionChanged.connect(self.show_draft)

    def show_draft(self) -> None:
        setup = self.setup
        self.table.fill(
            [[str(each.get(k, "")) for k in ("instrument", "setting", "value")] for each in self._commands]
        )
        if self._commands and not self.table.selected():
            return self.table.select(0)
        self._buttons.enable()
        self.form.show_fields([field for index in self.table.selected() for field in self._fields(index)])
        self.levels.show_fields(
            [
                setup.field(("warm_up", "set", role, key), control_name(f"{role}.{key}"), units="")
                for role, levels in setup.tables("warm_up", "set").items()
                for key in levels or setup.tables("roles", role, "modes")
            ]
        )
        until = table_in(setup.draft.data, "warm_up", "until")
        self.ranges.show_fields(
            [[Cell(quantity_name(n)), *setup.range_fields(("warm_up", "until", n))] for n in until]
        )
        self.ranges.fit_height(4)

    @property
    def _commands(self) -> list[dict[str, Any]]:
        return tables_in(self.setup.draft.data, "safe_state")

    def _fields(self, index: int) -> Iterator[Field]:
        setup, place = self.setup, ("safe_state", index)
        profile = setup.profile(setup.at(*place, "instrument"))
        settings = profile.settings if profile else {}
        setting = settings.get(str(setup.at(*place, "setting")))
        yield setup.instrument_field(place)
        yield setup.field((*place, "setting"), "Setting", options={name: name for name in settings})
        if setting and setting.words:
            yield setup.field((*place, "value"), "Value", options={word: word for word in setting.words})
        else:
            yield setup.field((*place, "value"), "Value", units="")

    def _add(self) -> None:
        count = len(self._commands)
        new = {"instrument": next(iter(self.setup.tables("instruments")), "")}
        self.setup.put({("safe_state",): [*self._commands, new]})
        self.table.select(count)

    def _arrange(self, order: list[Any], what: str, chosen: int) -> None:
        self.setup.draft.arrange(("safe_state",), order, what)
        self.table.select(chosen)

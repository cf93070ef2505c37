"""The tables of a wall's paths and of one path's layers."""

from collections.abc import Collection, Sequence
from typing import Any

from gui.pages.editor.draft import Draft, tables_in
from gui.pages.editor.faults import Fault
from gui.pages.editor.form import Field, Sheet
from gui.pages.editor.statements import Place
from gui.pages.editor.widgets import RowButtons
from gui.preferences import unit
from gui.widgets.table import Cell

#: The heading and the unit of each key that has a column.
LAYER_COLUMNS = {
    "name": ("Layer", ""),
    "thickness": ("Thickness", "m"),
    "conductivity": ("Conductivity", "W/(m K)"),
    "density": ("Density", "kg/m3"),
    "specific_heat": ("Specific heat", "J/(kg K)"),
    "resistance": ("Resistance", "m2 K/W"),
}
PATH_COLUMNS = {"name": ("Path through the wall", ""), "share": ("Share of the area", "share")}
_SOLID = ("thickness", "conductivity", "density", "specific_heat")


class ListSheet(Sheet):
    """One list of tables in the draft: a row for each table, and a column for each key."""

    def __init__(self, draft: Draft, noun: str, columns: dict[str, tuple[str, str]], between: str) -> None:
        super().__init__(f"{noun}s", [""], right=range(1, len(columns)), empty=f"Add a {noun}.")
        self.verticalHeader().show()
        self._draft, self._noun, self._columns, self._between = draft, noun, columns, between
        self.place: Place = (noun,)
        self.tables: list[dict[str, Any]] = []
        self.buttons = RowButtons(self, noun, self.arrange)

    def show_list(self, place: Place, faults: Sequence[Fault]) -> None:
        """The list at ``place``."""
        self.place = place
        self.tables = tables_in(self._draft.data, *place)
        wrong = {each.place for each in faults}
        headings = [
            f"{name}{self._between}{unit(u).symbol}" if u else name for name, u in self._columns.values()
        ]
        self.set_headings(headings)
        self.show_fields(
            [
                [self._cell(table, (*place, n, key), wrong) for key in self._columns]
                for n, table in enumerate(self.tables)
            ]
        )
        self.buttons.enable()

    def arrange(self, order: list[Any], what: str, chosen: int) -> None:
        """Put the rows in a new order, and select one."""
        self._draft.arrange(self.place, order, what)
        self.select(chosen)

    def add(self, table: dict[str, Any]) -> None:
        """Below the selected row."""
        order: list[Any] = list(range(len(self.tables)))
        at = self.chosen(len(order) - 1) + 1
        self.arrange([*order[:at], table, *order[at:]], f"add a {self._noun}", at)
        self.setCurrentCell(at, 0)
        self.setFocus()

    def _cell(self, table: dict[str, Any], place: Place, wrong: Collection[Place]) -> Field | Cell:
        """A layer is a slab or a bare resistance, and the other kind's cells are not for typing in."""
        key, is_slab = place[-1], any(each in table for each in _SOLID)
        name, units = self._columns[key]
        if key not in table and key == "resistance" and is_slab:
            return Cell(unit(units).number(_resistance(table)), "muted")
        if key not in table and key in _SOLID and "resistance" in table:
            return Cell("", "muted")
        spoils_slab = is_slab and (key == "resistance" or (key in _SOLID and key not in table))
        return Field(
            name,
            table.get(key),
            lambda value: self._draft.put({place: value}, f"change of {name.lower()}"),
            unit(units) if units else None,
            wrong=place in wrong or spoils_slab,
        )


def _resistance(layer: dict[str, Any]) -> float | None:
    try:
        return float(layer["thickness"] / layer["conductivity"])
    except (KeyError, TypeError, ZeroDivisionError):
        return None

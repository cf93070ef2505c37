"""The tables of a wall's paths and of one path's layers."""

from collections.abc import Callable, Sequence
from typing import Any

from gui.pages.editor.draft import Draft, tables_in
from gui.pages.editor.faults import Fault
from gui.pages.editor.statements import Place
from gui.pages.editor.widgets import RowButtons, Sheet
from gui.preferences import unit
from gui.widgets.fields import editable_text, typed_value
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
        super().__init__(f"{noun}s", right=range(1, len(columns)), empty=f"Add a {noun}.")
        self._draft, self._noun, self._columns, self._between = draft, noun, columns, between
        self.place: Place = (noun,)
        self.tables: list[dict[str, Any]] = []
        self.buttons = RowButtons(self, noun, self.arrange)
        self.edited.connect(self._typed)

    def show_list(self, parent: dict[str, Any], place: Place, faults: Sequence[Fault]) -> None:
        """``place`` is that of the list, which ``parent`` holds."""
        self.place, self.tables, wrong = place, tables_in(parent, place[-1]), {each.place for each in faults}
        headings = [
            f"{name}{self._between}{unit(u).symbol}" if u else name for name, u in self._columns.values()
        ]
        self.set_headings(headings)
        rows = [
            [
                self._cell(table, key, lambda *key, at=(*place, n): (*at, *key) in wrong)
                for key in self._columns
            ]
            for n, table in enumerate(self.tables)
        ]
        muted = [
            (n, k) for n, cells in enumerate(rows) for k, cell in enumerate(cells) if cell.tone == "muted"
        ]
        self.show_cells(rows, locked=muted)
        self.buttons.enable()

    def arrange(self, order: list[Any], what: str, chosen: int) -> None:
        """Put the rows in a new order, and select one."""
        self._draft.arrange(self.place, order, what)
        self.select(chosen)

    def add(self, table: dict[str, Any]) -> None:
        """Below the selected row."""
        order: list[Any] = list(range(len(self.tables)))
        at = min(self.selected(), default=len(order) - 1) + 1
        self.arrange([*order[:at], table, *order[at:]], f"add a {self._noun}", at)
        self.setCurrentCell(at, 0)
        self.setFocus()

    def _cell(self, table: dict[str, Any], key: str, is_wrong: Callable[..., bool]) -> Cell:
        """A layer is a slab or a bare resistance, and the other kind's cells are not for typing in."""
        shown, is_slab = unit(self._columns[key][1]), any(each in table for each in _SOLID)
        if key in table:
            clashes = key == "resistance" and is_slab
            return Cell(editable_text(table[key], shown), "danger" if is_wrong(key) or clashes else "text")
        if key == "resistance" and is_slab:
            return Cell(shown.number(_resistance(table)), "muted")
        if key in _SOLID and "resistance" in table:
            return Cell("", "muted")
        return Cell("", "danger" if is_wrong(key) or (key in _SOLID and is_slab) else "text")

    def _typed(self, row: int, index: int, text: str) -> None:
        key = list(self._columns)[index]
        name, units = self._columns[key]
        value = typed_value(text, unit(units)) if units else text.strip() or None
        self._draft.put({(*self.place, row, key): value}, f"change of {name.lower()}")


def _resistance(layer: dict[str, Any]) -> float | None:
    try:
        return float(layer["thickness"] / layer["conductivity"])
    except (KeyError, TypeError, ZeroDivisionError):
        return None

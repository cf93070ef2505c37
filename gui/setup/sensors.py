"""The sensors: which channels measure each quantity, with their values as they are read."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

from PySide6.QtWidgets import QCheckBox

from gui.names import quantity_name, sentence
from gui.pages.editor.form import Field, Form, Sheet
from gui.setup import channels
from gui.setup.channels import POWER, Entry
from gui.setup.step import Setup, Step, check_name
from gui.units import NO_VALUE, Unit, unit_of
from gui.widgets.dialogs import ask_text, show_message
from gui.widgets.layout import button, card, column, grow, label, row, split, tell
from gui.widgets.table import Cell, Table
from hotbox.api.models import OVERLOAD
from hotbox.api.setup import Look

_TOUCHED_K = 0.3
_UNITS = {"°C": "degC", "K, a difference": "K", "W": "W", "mV": "mV", "kg/s": "kg/s", "%": "%"}
_COUNTERS = {"A power": None} | {f"A total of energy, in {each}": each for each in ("kWh", "Wh", "kJ", "J")}
_TERMS = {"Not counted": None, "Heat that goes in": 1, "Heat that is taken out": -1}
_HINT = "Warm a sensor with your hand, and its channel is named here."


class SensorsStep(Step):
    """It reads the instruments only while it is in view."""

    title, keys = "Sensors", ("quantities", "derived")
    advice = "Give each quantity its channels, and warm each sensor to see that it is the right one."

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self.table = Table(["Quantity", "Channels", "Value"], stretch=[1], right=[2], name="Quantities")
        headings = ["Channel", "Label", "Weight", "Offset", "Value", "Change"]
        self.form, self.sheet = Form(), Sheet("Sensors", headings, right=[0, 2, 3, 4, 5], stretch=1)
        self.watch, self.news = QCheckBox("Watch the values"), label(wrap=True)
        self.watch.setChecked(True)
        self._formulas = label(tone="muted", wrap=True)
        self._look, self._first, self._watched = Look(), dict[tuple[str, str], float](), object()
        buttons = row(button("Add…", self._ask_name), button("Remove", self._remove), None)
        left, right = card("", self.table, buttons, self._formulas), card("", self.form, self.sheet)
        top = row(self.watch, button("Zero the changes", self._zero), grow(self.news), spacing=12)
        self.setLayout(column(top, split("setup-sensors", (left, 4), (right, 5))))
        self.table.itemSelectionChanged.connect(self.show_draft)
        self.watch.toggled.connect(self.show_draft)
        setup.looked.connect(self._looked)

    def show_draft(self) -> None:
        setup = self.setup
        watched = self.watch.isChecked() and (setup.tables("instruments"), setup.tables("quantities"))
        if watched != self._watched:
            self._watched, self._look = watched, Look()
            setup.look(list(setup.tables("instruments")), again=True) if watched else setup.stop_looking()
        self._show_values()
        if self.table.keys and not self.table.selected():
            return self.table.select(self.table.keys[0])
        self.form.show_fields(list(self._fields(self._name)) if self._name else [])
        formulas = (channels.formula_text(*each) for each in setup.tables("derived").items())
        tell(self._formulas, "\n".join(formulas))

    def leave(self) -> None:
        self.setup.stop_looking()
        self._watched = object()

    @property
    def _name(self) -> str:
        return str(self.table.chosen(""))

    def _entries(self, name: str) -> list[Entry]:
        return channels.entries_of(self.setup.tables("quantities").get(name, {}))

    def _fields(self, name: str) -> Iterator[Field | str]:
        setup, place = self.setup, ("quantities", name)
        profile = setup.profile(setup.at(*place, "instrument"))
        kinds = profile.sensors if profile else {}
        kind = kinds.get(str(setup.at(*place, "sensor")))
        hint = ", ".join(kind.channels) if kind and kind.channels else "such as 101-106, 110"
        yield name if quantity_name(name) == name else f"{quantity_name(name)} ({name})"
        yield setup.instrument_field(place)
        yield setup.field((*place, "sensor"), "Input", options={key: key for key in kinds})
        yield Field(
            "Channels", channels.channels_text(self._entries(name)) or None, self._set_channels, hint=hint
        )
        yield setup.field((*place, "units"), "Units", setup.units(name), options=_UNITS)
        if self.setup.units(name) != "degC":
            yield setup.field((*place, "scale"), "Scale", 1, units="", hint="times the reading")
            options = {"Their mean": "mean", "Their product, as of volts and amps": "product"}
            yield setup.field((*place, "combine"), "Of its channels", "mean", options=options)
        if setup.units(name) == "W":
            yield setup.field((*place, "counter"), "The meter gives", options=_COUNTERS)
        if self.setup.units(name) == "W" and setup.at("derived", POWER, "sum") is not None:
            yield setup.field(("derived", POWER, "sum", name), "Heat balance", options=_TERMS)

    def _set_channels(self, text: str | None) -> None:
        try:
            entries = channels.on_channels(self._entries(self._name), channels.parse_channels(text or ""))
        except ValueError as error:
            self.show_draft()
            return show_message(self, sentence(str(error)))
        self.setup.put(channels.with_entries(self._name, entries))

    def _set_sensor(self, index: int, key: str, value: Any) -> None:
        entries = self._entries(self._name)
        if key == "area":  # all have one, or none
            entries = [{**each, "area": each.get("area", 1)} for each in entries]
            value = 1 if value is None else value
        if key == "channel":
            value = value and channels.as_channel(value)
        entries[index] = {k: v for k, v in (entries[index] | {key: value}).items() if v is not None}
        self.setup.put(channels.with_entries(self._name, [each for each in entries if "channel" in each]))

    def _looked(self, look: Look) -> None:
        if self.isVisible() and self.sheet.state() != Sheet.State.EditingState:
            self._look = look
            self._first = {
                key: each for key, each in look.values.items() if abs(each) < OVERLOAD
            } | self._first
            self._show_values()

    def _zero(self) -> None:
        self._first = {}
        self._looked(self._look)

    def _show_values(self) -> None:
        names = list(self.setup.tables("quantities"))
        rows: list[list[str | Cell]] = [
            [quantity_name(n), channels.channels_text(self._entries(n)), self._mean(n)] for n in names
        ]
        self.table.fill(rows, names)
        self.sheet.show_fields(
            [self._sensor_row(n, each) for n, each in enumerate(self._entries(self._name))]
        )
        tell(self.news, *self._news())
        self.news.show()

    def _sensor_row(self, index: int, entry: Entry) -> list[Field | Cell]:
        kinds = {"channel": None, "label": None, "area": Unit(""), "offset": Unit("")}
        fields = [
            Field(k, entry.get(k), partial(self._set_sensor, index, k), unit) for k, unit in kinds.items()
        ]
        key = self._name, str(entry.get("channel"))
        change = self._change(key)
        tone = "accent" if key == self._touched() else "muted"
        moved = Cell(NO_VALUE if math.isnan(change) else f"{change:+.2f}", tone)
        return [*fields, _shown(self._look.values.get(key, math.nan), ""), moved]

    def _mean(self, name: str) -> Cell:
        values = [value for (quantity, _), value in self._look.values.items() if quantity == name] or [
            math.nan
        ]
        is_product = self.setup.at("quantities", name, "combine") == "product"
        value = math.prod(values) if is_product else sum(values) / len(values)
        symbol = self.setup.at("quantities", name, "counter") or unit_of(self.setup.units(name), False).symbol
        worst = max(map(abs, values))
        return _shown(worst if worst >= OVERLOAD else value, symbol)

    def _change(self, key: tuple[str, str]) -> float:
        value = self._look.values.get(key, math.nan)
        return value - self._first.get(key, math.nan) if abs(value) < OVERLOAD else math.nan

    def _touched(self) -> tuple[str, str] | None:
        """The temperature that has changed most, if that is clear."""
        moved = [
            key
            for key in self._look.values
            if abs(self._change(key)) > _TOUCHED_K and self.setup.units(key[0]) == "degC"
        ]
        return max(moved, key=lambda key: abs(self._change(key)), default=None)

    def _news(self) -> tuple[str, str]:
        if not self._watched:
            return "", "muted"
        if key := self._touched():
            which = f"Channel {key[1]} of {quantity_name(key[0])}"
            return f"{which} has changed most: {self._change(key):+.2f} K.", "heading"
        used = {each.get("instrument") for each in self.setup.tables("quantities").values()}
        if silent := [name for name in self._look.problems if name in used]:
            return f"▲ Nothing is read from {', '.join(silent)}: {self._look.problems[silent[0]]}", "danger"
        return _HINT if self._look.values else "Reading…", "muted"

    def _ask_name(self) -> None:
        question = "The name of the quantity. One that ends in _w is a power."
        ask_text(self, "Add", question, self._add, hint="such as t_room or fans_w")

    def _add(self, name: str) -> None:
        check_name(name)
        if name in self.setup.tables("quantities") | self.setup.tables("derived"):
            raise ValueError(f"{name} is there already")
        like = self.setup.tables("quantities").get(self._name, {})
        table = {"units": "W"} if name.endswith("_w") else {}
        self.setup.put(
            {("quantities", name): table | {k: like[k] for k in ("instrument", "sensor") if k in like}}
        )
        self.table.select(name)

    def _remove(self) -> None:
        if self._name:
            self.setup.put(channels.without(self.setup.draft.data, self._name))


def _shown(value: float, symbol: str) -> Cell:
    if abs(value) >= OVERLOAD / 1e12:  # a scale may have shrunk it
        return Cell("▲ open", "danger")
    return Cell(
        NO_VALUE if math.isnan(value) else f"{value:{'.2f' if abs(value) >= 1 else '.4f'}} {symbol}".strip()
    )

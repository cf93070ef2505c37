"""The controllers: which instrument plays each role, and how it holds each mode."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from gui.names import control_name, quantity_name, role_name
from gui.pages.editor.form import Field, Form
from gui.setup.step import Setup, Step
from gui.widgets.layout import card, column, panel, scrolling

_OWN, _UNUSED = "own", "unused"
_FIRST_GAINS = {"gain": 1, "integral_minutes": 10}
#: The keys that make a power mode out of another setting: the way, and the caption and units of their field.
_HEATERS = {
    "heater_ohms": ("By a supply's voltage across the heater", "Heater's resistance", "Ω"),
    "heater_w": ("By a controller's manual output", "Heater's power at 100 %", "W"),
}


class ControllersStep(Step):
    """The calorimeter is offered a power mode even if it has none."""

    title, keys = "Controllers", ("roles",)
    advice = (
        "Say which instrument drives each part of the box. Where it cannot hold a quantity by itself, "
        "Hotbox closes the loop, and the acceptance test proposes its gain."
    )

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self.form = Form()
        self.setLayout(column(card("", scrolling(panel(column(self.form, None))))))

    def show_draft(self) -> None:
        self.form.show_fields(
            [each for role in self.setup.tables("roles") for each in self._role_fields(role)]
        )

    def _role_fields(self, role: str) -> Iterator[Field | str]:
        setup, modes = self.setup, self.setup.tables("roles", role, "modes")
        yield role_name(role)
        yield setup.instrument_field(("roles", role), f"{role}: Instrument")
        for key, mode in (
            modes | {"power": modes.get("power", {})} if role == "calorimeter" else modes
        ).items():
            yield from self._mode_fields(role, key, mode)

    def _mode_fields(self, role: str, key: str, mode: dict[str, Any]) -> Iterator[Field]:
        setup, place, control = self.setup, ("roles", role, "modes", key), f"{role}.{key}"
        ways: dict[str, Any] = {"By the instrument itself": _OWN}
        if key == "power":
            ways |= {way: name for name, (way, _, _) in _HEATERS.items()} | {"Not used": _UNUSED}
        else:
            others = (
                name for name, each in setup.tables(*place[:-1]).items() if name != key and "loop" not in each
            )
            ways |= {f"By a loop in Hotbox, which moves its {name}": ("loop", name) for name in others}
        heater = next((name for name in _HEATERS if name in mode), None)
        way = (
            ("loop", setup.at(*place, "loop", "through"))
            if "loop" in mode
            else heater or (_OWN if mode else _UNUSED)
        )
        yield Field(
            f"{control}: {key.capitalize()} is held", way, partial(self._set_way, place, mode), options=ways
        )
        if key == "power" and mode:
            powers = [name for name in setup.tables("quantities") if setup.units(name) == "W"]
            options = {quantity_name(name): name for name in powers}
            yield setup.field((*place, "quantity"), f"{control}: Its meter", options=options)
        if heater:
            yield setup.field(
                (*place, heater), f"{control}: {_HEATERS[heater][1]}", units=_HEATERS[heater][2]
            )
        if "loop" in mode:
            hint = f"the move of {control_name(f'{role}.{way[1]}').lower()} for each unit of error"
            yield setup.field((*place, "loop", "gain"), f"{control}: Gain", units="", hint=hint)
            yield setup.field((*place, "loop", "integral_minutes"), f"{control}: Integral time", units="min")

    def _set_way(self, place: tuple[str, ...], mode: dict[str, Any], way: Any) -> None:
        if way == _UNUSED:
            return self.setup.put({place: None})
        new = {key: value for key, value in (mode or {"min": 0}).items() if key not in ("loop", *_HEATERS)}
        if isinstance(way, tuple):
            new["loop"] = {"through": way[1], **_FIRST_GAINS}
        elif way in _HEATERS:
            new[way] = "?"  # only the user knows it
        self.setup.put({(*place, key): new.get(key) for key in mode | new} if mode else {place: new})

"""The Watlow F4T controller."""

from functools import partial
from typing import Any

from hardware_sim.dialects.instrument import Instrument, Terminals, meant, shown
from hardware_sim.loops import IDLE_C
from hardware_sim.scpi import within

_LOOPS = ("1", "2", "3", "4")
_RAMP_ACTIONS = ("OFF", "STARTUP", "SETPOINT", "BOTH")


class WatlowF4T(Instrument):
    """It wakes speaking °F, has no error queue, and ignores a line that holds two commands.

    The first query after a new set point still gives the old one.
    """

    def __init__(self, terminals: Terminals) -> None:
        self._wired = str(terminals.parameters.get("loop", 1))
        super().__init__(terminals, '"Watlow Electric","F4T1L4EAA1H1AAA",0,"04:07:0012"')
        self.commands = {header: self.commands[header] for header in ("*IDN?", "*RST")}
        self.commands |= {"UNIT:TEMP": self._set_unit, "UNIT:TEMP?": lambda _: self.memory["unit"]}
        handlers = {
            "SPO": self._set_point,
            "SPO?": self._active_set_point,
            "PVAL?": lambda loop, _: self._shown(self._input(loop) or 0.0),
            "ERR?": lambda loop, _: "ERROR" if self._input(loop) is None else "NONE",
            "RACT": self._set_ramp_action,
        }
        for loop in _LOOPS:
            self.commands |= {f"SOUR:CLO{loop}:{key}": partial(each, loop) for key, each in handlers.items()}

    def power_on(self) -> dict[str, Any]:
        return {"unit": "F", "setpoints": dict.fromkeys(_LOOPS, IDLE_C), "ramps": {}}

    def apply(self) -> None:
        self.terminals.hold_temperature(self.memory["setpoints"].get(self._wired))

    def handle(self, line: str) -> str | None:
        return None if ";" in line else super().handle(line)

    def _set_unit(self, text: str) -> None:
        self.memory["unit"] = {"C": "C", "F": "F"}[text.upper()]

    def _set_point(self, loop: str, text: str) -> None:
        celsius = meant(within(text), self.memory["unit"] == "F")
        self.memory[f"before {loop}"] = self.memory["setpoints"][loop]
        self.memory["setpoints"][loop] = min(max(celsius, -70.0), 180.0)
        self.apply()

    def _active_set_point(self, loop: str, _: str) -> str:
        return self._shown(self.memory.pop(f"before {loop}", self.memory["setpoints"][loop]))

    def _set_ramp_action(self, loop: str, text: str) -> None:
        self.memory["ramps"][loop] = _RAMP_ACTIONS[_RAMP_ACTIONS.index(text.upper())]

    def _input(self, loop: str) -> float | None:
        return self.terminals.temperature(loop, controls=loop == self._wired)

    def _shown(self, celsius: float) -> str:
        return f"{shown(celsius, self.memory['unit'] == 'F'):.3f}"

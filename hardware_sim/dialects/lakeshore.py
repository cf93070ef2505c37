"""The Lake Shore 336 controller."""

from functools import partial
from typing import Any

from hardware_sim.dialects.instrument import Instrument, Terminals
from hardware_sim.loops import IDLE_C
from hardware_sim.scpi import within

_KELVIN = 273.15
_INPUTS, _OUTPUTS = "ABCD", "1234"
_CLOSED_LOOP, _OPEN_LOOP, _CELSIUS, _INVALID_READING = 1, 3, 2, 1
_COMMAND_ERROR, _EXECUTION_ERROR, _POWER_ON = 32, 16, 128
_HEATER_W = 100.0
#: For each setting: whose it is, how it is shown, and its values after a reset.
_SETTINGS: dict[str, tuple[str, str, list[float]]] = {
    "SETP": (_OUTPUTS, "%+.3f", [IDLE_C + _KELVIN]),
    "RANGE": (_OUTPUTS, "%d", [0]),
    "MOUT": (_OUTPUTS, "%+.2f", [0]),
    "RAMP": (_OUTPUTS, "%d,%+.1f", [0, 0]),
    "PID": (_OUTPUTS, "%+.1f,%+.1f,%+.1f", [50, 20, 0]),
    "OUTMODE": (_OUTPUTS, "%d,%d,%d", [_CLOSED_LOOP, 1, 0]),
    "HTRSET": (_OUTPUTS, "%d,%d,%+.3f,%d", [1, 0, 2, 1]),
    "INTYPE": (_INPUTS, "%d,%d,%d,%d,%d", [2, 1, 0, 1, 1]),
    "TLIMIT": (_INPUTS, "%+.1f", [0]),
}


class LakeShore336(Instrument):
    """It wakes with its heaters off. A set point is in the preferred units of its control input."""

    termination = "\r\n"

    def __init__(self, terminals: Terminals) -> None:
        self._wired = str(terminals.parameters.get("output", 1))
        super().__init__(terminals, "LSCI,MODEL336,SIMULATED/0,2.9")
        del self.commands["SYST:ERR?"]
        for header in _SETTINGS:
            self.commands |= {header: partial(self._set, header), f"{header}?": partial(self._get, header)}
        self.commands |= {
            "KRDG?": lambda name: f"{self._kelvin(name):+.3f}",
            "CRDG?": lambda name: f"{self._kelvin(name) - _KELVIN:+.3f}",
            "SRDG?": lambda name: f"{max(100 + 0.385 * (self._kelvin(name) - _KELVIN), 0):+.3f}",
            "RDGST?": lambda name: f"{0 if self._kelvin(name) else _INVALID_READING:03d}",
            "HTR?": self._heater_percent,
            "RAMPST?": lambda _: "0",
            "*ESR?": self._event_status,
            "*CLS": lambda _: self.memory.update(events=0),
        }

    def power_on(self) -> dict[str, Any]:
        memory: dict[str, Any] = {
            header: {owner: list(values) for owner in owners}
            for header, (owners, _, values) in _SETTINGS.items()
        }
        memory["OUTMODE"][self._wired][1] = self.terminals.parameters.get("input_number", 1)
        return memory | {"events": _POWER_ON}

    def apply(self) -> None:
        memory, output = self.memory, self._wired
        mode, on = memory["OUTMODE"][output][0], bool(memory["RANGE"][output][0])
        if mode == _OPEN_LOOP and self.terminals.role == "calorimeter":
            full_w = _HEATER_W / 10 ** (3 - memory["RANGE"][output][0])
            return self.terminals.hold_power(full_w * memory["MOUT"][output][0] / 100, on)
        in_celsius = memory["INTYPE"][self._control_input()][4] == _CELSIUS
        celsius = memory["SETP"][output][0] - (0 if in_celsius else _KELVIN)
        self.terminals.hold_temperature(celsius if on and mode == _CLOSED_LOOP else None)

    def _control_input(self) -> str:
        return _INPUTS[(int(self.memory["OUTMODE"][self._wired][1]) - 1) % len(_INPUTS)]

    def _set(self, header: str, text: str) -> None:
        owner, *words = (word.strip() for word in text.upper().split(","))
        values = [within(word, 0, 3 if header == "RANGE" else 2000) for word in words]
        if len(values) != len(self.memory[header][owner]):
            raise ValueError(text)
        self.memory[header][owner] = values
        self.apply()

    def _get(self, header: str, owner: str) -> str:
        return _SETTINGS[header][1] % tuple(self.memory[header][owner.upper()])

    def _kelvin(self, name: str) -> float:
        """An input with no sound sensor reads 0 K."""
        if name.upper() not in self.memory["INTYPE"]:
            raise ValueError(name)
        celsius = self.terminals.temperature(name.upper(), controls=name.upper() == self._control_input())
        return 0.0 if celsius is None else celsius + _KELVIN

    def _heater_percent(self, output: str) -> str:
        """Only the calorimeter's heater is known in watts; any other shows its manual output."""
        heats = output == self._wired and self.terminals.role == "calorimeter"
        percent = 100 * self.terminals.plant.power_w / _HEATER_W if heats else self.memory["MOUT"][output][0]
        return f"{min(percent, 100) * bool(self.memory['RANGE'][output][0]):+.1f}"

    def _event_status(self, _: str) -> str:
        events, self.memory["events"] = self.memory["events"], 0
        return f"{events:03d}"

    def _queue(self, error: str) -> None:
        self.memory["events"] |= _COMMAND_ERROR if error.startswith("-1") else _EXECUTION_ERROR

"""Instruments that only measure: Eastron's electricity meters, and the LabJack T7."""

import math
from functools import partial
from typing import Any

from hardware_sim.dialects.instrument import Terminals, shown
from hardware_sim.dialects.modbus.unit import FAILURE, INPUT, ModbusUnit, Refusal, Register, one_of
from hardware_sim.sensors import is_open

_MAINS_V = 230.0
_USED_KWH = 1234.567  # no meter is new, and a float loses its last digits as it grows
_STEP_KWH = 0.001
_THERMOCOUPLES = {24: "type_t", 22: "type_k"}
_KELVIN, _CELSIUS, _FAHRENHEIT = 0, 1, 2
_OUT_OF_RANGE = -9999.0


class Eastron(ModbusUnit):
    """Input registers only. Its energy counts in whole watt-hours."""

    most_registers = 80

    def __init__(self, terminals: Terminals, phases: int) -> None:
        super().__init__(terminals)
        firsts = {"voltage": 0, "current": 6, "power": 12, "energy": 72 if phases == 1 else 346}
        places = {first + 2 * n: (kind, n + 1) for kind, first in firsts.items() for n in range(phases)}
        if phases > 1:
            places |= {52: ("total_power", 1), 72: ("total_energy", 1)}
        for address, each in places.items():
            self.registers[INPUT, address] = Register("f", partial(self._measure, *each))

    def _measure(self, kind: str, phase: int) -> float:
        """What the facility does not list is as if the heater were on phase 1."""
        watts = self.terminals.plant.power_w * (phase == 1)
        unlisted = {"voltage": _MAINS_V, "current": watts / _MAINS_V, "power": watts, "total_power": watts}
        value = self.terminals.reading(self.terminals.listed(kind, phase), unlisted.get(kind, 0.0))
        if kind.endswith("energy") and not is_open(value):
            return _USED_KWH + _STEP_KWH * math.floor(value / _STEP_KWH)
        return value


class LabJackT7(ModbusUnit):
    """An input converts nothing until it is told to, and then gives kelvin. A power cut undoes that."""

    def __init__(self, terminals: Terminals) -> None:
        super().__init__(terminals)
        registers = {55100: Register("I", lambda: 0x00112233), 60000: Register("f", lambda: 7)}
        for n in range(128):
            registers[2 * n] = Register("f", partial(self._volts, n))
            registers[7000 + 2 * n] = Register("f", partial(self._converted, n))
            registers[9000 + 2 * n] = Register("I", partial(self._get, "kinds", n), partial(self._kind, n))
            registers[9300 + 2 * n] = Register("I", partial(self._get, "units", n), partial(self._unit, n))
        self.offer(registers)

    def power_on(self) -> dict[str, Any]:
        return {"kinds": {}, "units": {}}

    def _get(self, key: str, number: int) -> int:
        return int(self.memory[key].get(str(number), 0))

    def _kind(self, number: int, code: float) -> None:
        self.memory["kinds"][str(number)] = one_of(code, 0, *_THERMOCOUPLES)
        self._unit(number, _KELVIN)

    def _unit(self, number: int, code: float) -> None:
        self.memory["units"][str(number)] = one_of(code, _KELVIN, _CELSIUS, _FAHRENHEIT)

    def _volts(self, number: int) -> float:
        return self.terminals.reading(self.terminals.listed("voltage", number), 0.0)

    def _converted(self, number: int) -> float:
        kind, unit = _THERMOCOUPLES.get(self._get("kinds", number)), self._get("units", number)
        if kind is None:
            raise Refusal(FAILURE)
        if is_open(celsius := self.terminals.reading(self.terminals.listed(kind, number))):
            return _OUT_OF_RANGE
        return celsius + 273.15 if unit == _KELVIN else shown(celsius, unit == _FAHRENHEIT)

"""A unit with the registers that a laboratory's own profile declares, so that its box can be rehearsed."""

from functools import partial
from typing import Any

from hardware_sim.dialects.instrument import Terminals
from hardware_sim.dialects.modbus.unit import COILS, DISCRETE, HOLDING, INPUT, ModbusUnit, Register
from hardware_sim.dialects.modes import first_values, hold_mode
from hardware_sim.sensors import OPEN, is_open
from hotbox.instruments.modbus import profile as declared

_TABLES = {"coil": COILS, "discrete": DISCRETE, "holding": HOLDING, "input": INPUT}
_FORMS = {"int16": "h", "int32": "i", "int64": "q", "float32": "f", "float64": "d"}
_FORMS |= {"uint16": "H", "uint32": "I", "uint64": "Q"}


class DeclaredUnit(ModbusUnit):
    """It obeys the profile. So it tries the facility file, but cannot prove the profile."""

    def __init__(self, terminals: Terminals, profile: declared.ModbusProfile) -> None:
        self._profile, self.framing, self.most_registers = profile, profile.framing, profile.most_registers
        super().__init__(terminals)
        for check in filter(None, (profile.identity, *profile.conditions.values())):
            self._add_check(check, 0)
        for key, kind in terminals.kinds.items():
            sensor = profile.sensors[kind]
            index = int(key.rpartition(":")[2]) - sensor.first_channel
            for check in filter(None, (sensor.status, *(profile.conditions[each] for each in sensor.needs))):
                self._add_check(check, index)
            words = Register(_FORMS[sensor.type], float).words
            shift = index * (words if sensor.stride is None else sensor.stride)
            self._add(sensor, sensor.address + shift, partial(self._measure, sensor, key))
        for name, setting in profile.settings.items():
            for address in {setting.address, setting.read_register} - {None}:
                self._add(setting, address or 0, partial(self._get, name), partial(self._set, name))

    def _add(self, entry: declared.Register, address: int, get: Any, put: Any = None) -> None:
        register = Register(_FORMS[entry.type], get, put, entry.word_order == "low-first")
        self.registers[_TABLES[entry.table], address] = register

    def _add_check(self, check: declared.Check, index: int) -> None:
        address = check.address + index * (check.stride or 0)
        key, first = f"{check.table} {address}", 0 if getattr(check, "write", False) else check.equals[0]
        self._add(check, address, lambda: self.memory.get(key, first), lambda v: self.memory.update({key: v}))

    def power_on(self) -> dict[str, Any]:
        return {"values": first_values(self._profile)}

    def _get(self, name: str) -> float:
        setting, value = self._profile.settings[name], self.memory["values"][name]
        return float(setting.codes[value] if setting.codes else (value + setting.offset) / setting.scale)

    def _set(self, name: str, raw: float) -> None:
        setting, values = self._profile.settings[name], self.memory["values"]
        words = {code: word for word, code in setting.codes.items()}
        values[name] = words.get(int(raw), values[name]) if words else raw * setting.scale - setting.offset
        self.eeprom_writes += bool(setting.endurance)

    def _measure(self, sensor: declared.ModbusSensor, key: str) -> float:
        if is_open(value := self.terminals.reading(key)):
            return sensor.faults[0] if sensor.faults else OPEN
        return (value + sensor.offset) / sensor.scale

    def apply(self) -> None:
        hold_mode(self.terminals, self._profile, self.memory["values"])

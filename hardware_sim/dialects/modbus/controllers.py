"""Panel controllers: the Eurotherm 3200, and Watlow's EZ-Zone PM and F4."""

import time
from functools import partial
from typing import Any

from hardware_sim.dialects.instrument import Terminals, meant, shown
from hardware_sim.dialects.modbus.unit import ModbusUnit, Register, between, one_of
from hardware_sim.loops import IDLE_C

_COLDEST_C, _HOTTEST_C = -100.0, 400.0


class PanelController(ModbusUnit):
    """A power cut puts back what is in its EEPROM."""

    def __init__(self, terminals: Terminals) -> None:
        self.memory = {"eeprom": {}}
        super().__init__(terminals)
        self._last_c = IDLE_C

    def from_factory(self) -> dict[str, Any]:
        """Its settings before anything is saved."""
        raise NotImplementedError

    def power_on(self) -> dict[str, Any]:
        return self.from_factory() | self.memory["eeprom"] | {"eeprom": self.memory["eeprom"]}

    def keep(self, key: str, value: float, saved: bool) -> None:
        """Take a setting. Each one that is ``saved`` wears the EEPROM, changed or not."""
        self.memory[key] = value
        if saved:
            self.memory["eeprom"][key] = value
            self.eeprom_writes += 1

    def is_broken(self) -> bool:
        """Whether its sensor is."""
        terminals = self.terminals
        reading = terminals.temperature(terminals.listed("temperature", 1), controls=True)
        self._last_c = self._last_c if reading is None else reading
        return reading is None

    def input_c(self) -> float:
        """A failed sensor keeps its last value."""
        self.is_broken()
        return self._last_c

    def output_pct(self) -> float:
        """Only the calorimeter's heater is known."""
        plant = self.terminals.plant
        return 100 * plant.power_w / plant.heater_w if self.terminals.role == "calorimeter" else 0.0


class Eurotherm3200(PanelController):
    """Its plain registers have the display's decimals, which are none at first. Its floats are exact."""

    timed = True
    window_s = 5.0
    """A remote set point lapses after this long, in both simulated and real time."""

    def __init__(self, terminals: Terminals) -> None:
        self._written_at, self._silent_s = time.monotonic(), 0.0
        super().__init__(terminals)
        temperatures = {1: self.input_c, 5: self._working}
        writable = {2: "sp1", 24: "sp1", 25: "sp2", 26: "remote_sp"}
        temperatures |= {address: partial(self._recall, key) for address, key in writable.items()}
        for address, celsius in temperatures.items():
            put = partial(self._set_point, writable[address]) if address in writable else None
            self._offer_twice(
                address, lambda celsius=celsius: shown(celsius(), self.memory["units"] == 1), put
            )
        self._offer_twice(4, self.output_pct, None)
        choices = {15: "select", 273: "manual", 276: "remote", 516: "units", 525: "decimals"}
        for address, key in choices.items():
            self.offer({address: Register("h", partial(self._recall, key), partial(self._choose, key))})
        self.offer({75: Register("H", lambda: 0x20 * self.is_broken() + 0x4000 * self._has_lapsed())})

    def _offer_twice(self, address: int, get: Any, put: Any) -> None:
        def steps() -> int:
            return int(10 ** self.memory["decimals"])

        plain = Register("h", lambda: get() * steps(), put and (lambda raw: put(raw / steps())))
        self.offer({address: plain, 0x8000 + 2 * address: Register("f", get, put)})

    def from_factory(self) -> dict[str, Any]:
        codes = dict.fromkeys(("select", "manual", "remote", "units", "decimals"), 0)
        return codes | {"sp1": IDLE_C, "sp2": IDLE_C, "remote_sp": 0.0, "fresh": False}

    def _recall(self, key: str) -> float:
        return float(self.memory[key])

    def _choose(self, key: str, code: float) -> None:
        self.keep(key, one_of(code, 0, 1, *[2] * (key == "decimals")), saved=True)

    def _set_point(self, key: str, value: float) -> None:
        celsius = between(meant(value, self.memory["units"] == 1), _COLDEST_C, _HOTTEST_C)
        self.keep(key, celsius, saved=key != "remote_sp")
        if key == "remote_sp":
            self.memory["fresh"], self._written_at, self._silent_s = True, time.monotonic(), 0.0

    def _has_lapsed(self) -> bool:
        return bool(self.memory["remote"] and not self.memory["fresh"])

    def _working(self) -> float:
        local = "sp2" if self.memory["select"] else "sp1"
        return self._recall("remote_sp" if self.memory["remote"] and self.memory["fresh"] else local)

    def elapse(self, seconds: float) -> None:
        self._silent_s += seconds
        if self.memory["fresh"] and min(self._silent_s, time.monotonic() - self._written_at) > self.window_s:
            self.memory["fresh"] = False
            self.apply()

    def apply(self) -> None:
        self.terminals.hold_temperature(None if self.memory["manual"] else self._working())


class WatlowPm(PanelController):
    """It speaks °F with the low word first, and saves every write until it is told not to."""

    _OFF, _AUTO, _MANUAL, _CELSIUS, _FAHRENHEIT, _NO, _YES = 62, 10, 54, 15, 30, 59, 106

    def __init__(self, terminals: Terminals) -> None:
        super().__init__(terminals)
        floats = {
            360: (lambda: shown(self.input_c(), self._in_fahrenheit), None),
            1904: (self.output_pct, None),
            2160: (lambda: shown(self.memory["set_point"], self._in_fahrenheit), self._set_point),
            2162: (lambda: self.memory["percent"], lambda v: self._take("percent", between(v, -100, 100))),
        }
        registers = {address: Register("f", *each, low_first=True) for address, each in floats.items()}
        registers[362] = Register("H", lambda: 65 if self.is_broken() else 61)
        registers[2488] = Register("H", lambda: 1331)
        registers[1880] = self._choice("mode", self._OFF, self._AUTO, self._MANUAL)
        registers[2186] = self._choice("ramp", self._OFF, 88, 85, 13)
        registers[2490] = self._choice("units", self._CELSIUS, self._FAHRENHEIT)
        registers[2494] = self._choice("save", self._NO, self._YES)
        self.offer(registers)

    def from_factory(self) -> dict[str, Any]:
        codes = {"mode": self._OFF, "ramp": self._OFF, "units": self._FAHRENHEIT, "save": self._YES}
        return codes | {"set_point": 24.0, "percent": 0.0}

    @property
    def _in_fahrenheit(self) -> bool:
        return bool(self.memory["units"] == self._FAHRENHEIT)

    def _choice(self, key: str, *codes: int) -> Register:
        return Register("H", lambda: self.memory[key], lambda code: self._take(key, one_of(code, *codes)))

    def _take(self, key: str, value: float) -> None:
        self.keep(key, value, saved=key == "save" or self.memory["save"] == self._YES)

    def _set_point(self, value: float) -> None:
        self._take("set_point", between(meant(value, self._in_fahrenheit), _COLDEST_C, _HOTTEST_C))

    def apply(self) -> None:
        mode = self.memory["mode"]
        if mode == self._MANUAL:
            self.terminals.hold_output(self.memory["percent"])
        else:
            self.terminals.hold_temperature(self.memory["set_point"] if mode == self._AUTO else None)


class WatlowF4(PanelController):
    """It speaks whole numbers, reads 32 at most, and saves its set point only on request."""

    most_registers = 32

    def __init__(self, terminals: Terminals) -> None:
        super().__init__(terminals)
        registers = {
            0: Register("h", lambda: 5270),
            25: Register("h", lambda: 0, lambda _: self.keep("set_point", self.memory["set_point"], True)),
            100: Register("h", lambda: self._raw(self.input_c())),
            101: Register("h", self.is_broken),
            103: Register("h", lambda: 100 * self.output_pct()),
            300: Register("h", lambda: self._raw(self.memory["set_point"]), self._set_point),
            606: self._choice("decimals"),
            901: self._choice("celsius"),
        }
        self.offer(registers)

    def from_factory(self) -> dict[str, Any]:
        return {"set_point": IDLE_C, "decimals": 1, "celsius": 1}

    def _choice(self, key: str) -> Register:
        return Register("h", lambda: self.memory[key], lambda code: self.keep(key, one_of(code, 0, 1), True))

    def _raw(self, celsius: float) -> float:
        return float(shown(celsius, not self.memory["celsius"]) * 10 ** self.memory["decimals"])

    def _set_point(self, raw: float) -> None:
        celsius = meant(raw / 10 ** self.memory["decimals"], not self.memory["celsius"])
        self.keep("set_point", between(celsius, _COLDEST_C, _HOTTEST_C), saved=False)

    def apply(self) -> None:
        self.terminals.hold_temperature(self.memory["set_point"])

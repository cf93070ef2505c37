"""The Keysight 34970A and DAQ970A scanners."""

from typing import Any

from hardware_sim.dialects.instrument import Instrument, Terminals
from hardware_sim.loops import IDLE_C
from hardware_sim.scpi import split_channels, switch
from hardware_sim.sensors import is_open

_FROM_CELSIUS = {"C": (1.0, 0.0), "F": (1.8, 32.0), "K": (1.0, 273.15)}
_PROBES = {"TC": tuple("BEJKNRST"), "FRTD": ("85", "91"), "RTD": ("85", "91")}


class KeysightScanner(Instrument):
    """A channel measures volts until it is configured. Each ``CONF`` replaces the scan list."""

    relative = True

    def __init__(self, terminals: Terminals) -> None:
        super().__init__(terminals, "Keysight Technologies,DAQ970A,SIMULATED,A.03.01")
        self.commands |= {
            "ABOR": lambda _: None,
            "CONF:TEMP": self._configure_temperature,
            "CONF:VOLT:DC": lambda text: self._configure(split_channels(text)[1], None),
            "SENS:TEMP:TRAN:TC:CHEC": self._set_check,
            "UNIT:TEMP": self._set_unit,
            "UNIT:TEMP?": lambda text: ",".join(self.memory["units"][c] for c in split_channels(text)[1]),
            "ROUT:SCAN": lambda text: self._set_list(split_channels(text)[1]),
            "ROUT:SCAN?": self._list,
            "FORM:READ:CHAN": lambda text: self.memory.update(tags=switch(text)),
            "FORM:READ:CHAN?": lambda _: str(self.memory["tags"]),
            "READ?": self._read,
        }

    def power_on(self) -> dict[str, Any]:
        return {"list": [], "tags": 0, "units": {}, "unchecked": []}

    def _configure_temperature(self, text: str) -> None:
        (probe, kind, *_), channels = split_channels(text)
        if kind not in _PROBES[probe]:
            raise ValueError(kind)
        self._configure(channels, "C")
        self.memory["unchecked"] += channels if probe == "TC" else []

    def _configure(self, channels: list[str], unit: str | None) -> None:
        self._set_list(channels)
        memory = self.memory
        memory["tags"], memory["unchecked"] = 0, [c for c in memory["unchecked"] if c not in channels]
        memory["units"] = {c: each for c, each in memory["units"].items() if c not in channels}
        memory["units"] |= dict.fromkeys(channels, unit) if unit else {}

    def _set_check(self, text: str) -> None:
        (state,), channels = split_channels(text)
        others = [channel for channel in self.memory["unchecked"] if channel not in channels]
        self.memory["unchecked"] = others if switch(state) else others + channels

    def _set_unit(self, text: str) -> None:
        (unit,), channels = split_channels(text)
        if unit not in _FROM_CELSIUS or not set(channels) <= set(self.memory["units"]):
            raise ValueError(text)
        self.memory["units"] |= dict.fromkeys(channels, unit)

    def _set_list(self, channels: list[str]) -> None:
        if not all(100 < int(channel) < 400 and 0 < int(channel) % 100 <= 40 for channel in channels):
            raise ValueError(channels)
        self.memory["list"] = sorted(set(channels))

    def _list(self, _: str) -> str:
        text = f"(@{','.join(self.memory['list'])})"
        return f"#{len(str(len(text)))}{len(text)}{text}"

    def _read(self, _: str) -> str | None:
        channels = self.memory["list"]
        if not channels:
            return self._queue('-221,"Settings conflict; scan list is empty"')
        readings = zip(channels, self.terminals.scan(channels), strict=True)
        form = "%+.8E,%s" if self.memory["tags"] else "%+.8E%.0s"
        return ",".join([form % (self._shown(channel, reading), channel) for channel, reading in readings])

    def _shown(self, channel: str, reading: float) -> float:
        if is_open(reading):  # an open thermocouple that is not checked reads as the terminals do
            return IDLE_C if channel in self.memory["unchecked"] else reading
        if unit := self.memory["units"].get(channel):
            gain, offset = _FROM_CELSIUS[unit]
            return reading * gain + offset
        return self.terminals.unconverted(channel, reading)

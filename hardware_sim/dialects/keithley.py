"""The Keithley 2700 and DAQ6510 scanners."""

from typing import Any

from hardware_sim.dialects.instrument import Instrument, Terminals
from hardware_sim.loops import IDLE_C
from hardware_sim.scpi import split_channels, switch
from hardware_sim.sensors import is_open

_SIMULATED_JUNCTION_C = 23.0


class Keithley(Instrument):
    """A channel measures volts until it is configured, and a thermocouple's junction is at first simulated.

    It abbreviates its scan list to ranges.
    """

    def __init__(self, terminals: Terminals, model: str) -> None:
        super().__init__(terminals, f"KEITHLEY INSTRUMENTS,MODEL {model},SIMULATED,1.0")
        self.commands["ABOR"] = lambda _: None
        self.by_channel("FUNC", "'TEMP'", "'VOLT'", "'VOLT:DC'")
        self.by_channel("TEMP:TRAN", "TC", "FRTD")
        self.by_channel("TEMP:TC:TYPE", *"BEJKNRST")
        self.by_channel("TEMP:TC:RJUN:RSEL", "SIM", "INT", "EXT")

    def power_on(self) -> dict[str, Any]:
        return {"list": [], "channels": {}}

    def by_channel(self, header: str, *words: str) -> None:
        """Add a command that gives some channels one of several words."""

        def handler(text: str) -> None:
            (word,), channels = split_channels(text)
            for channel in channels:
                self.memory["channels"].setdefault(channel, {})[header] = words[words.index(word)]

        self.commands[header] = handler

    def scan_list(self, header: str) -> None:
        """Add the command and the query of the scan list."""
        self.commands[header] = lambda text: self.memory.update(list=split_channels(text)[1])
        self.commands[f"{header}?"] = lambda _: f"(@{_ranges(list(map(int, self.memory['list'])))})"

    def measure(self, channels: list[str], finds_open: bool = False) -> list[float]:
        """What each channel shows, as it is configured."""
        readings = zip(channels, self.terminals.scan(channels), strict=True)
        return [self._shown(channel, reading, finds_open) for channel, reading in readings]

    def _shown(self, channel: str, reading: float, finds_open: bool) -> float:
        own = self.memory["channels"].get(channel, {})
        is_couple = own.get("FUNC") == "'TEMP'" and own.get("TEMP:TRAN", "TC") == "TC"
        if is_open(reading):
            return IDLE_C if is_couple and not (finds_open or own.get("TEMP:ODET") == "ON") else reading
        if own.get("FUNC") != "'TEMP'":
            return self.terminals.unconverted(channel, reading)
        is_simulated = is_couple and own.get("TEMP:TC:RJUN:RSEL", "SIM") == "SIM"
        return reading + _SIMULATED_JUNCTION_C - IDLE_C if is_simulated else reading


class Keithley2700(Keithley):
    """It wakes measuring without end, gives as many readings as its sample count, and adds units to them."""

    def __init__(self, terminals: Terminals) -> None:
        super().__init__(terminals, "2700")
        self.by_channel("TEMP:FRTD:TYPE", "PT100")
        self.scan_list("ROUT:SCAN")
        for header in self.power_on()["settings"]:
            self._setting(header)
        self.commands |= {"TRAC:CLE": lambda _: None, "READ?": self._read}

    def power_on(self) -> dict[str, Any]:
        settings = {"INIT:CONT": "ON", "SAMP:COUN": "1", "FORM:ELEM": "READ,UNIT", "ROUT:SCAN:LSEL": "NONE"}
        settings |= {"TEMP:TC:ODET": "OFF", "UNIT:TEMP": "C", "TRIG:COUN": "INF"}
        return super().power_on() | {"settings": settings | {"TRIG:SOUR": "IMM", "ROUT:SCAN:TSO": "IMM"}}

    def _setting(self, header: str) -> None:
        self.commands[header] = lambda text: self.memory["settings"].update({header: text.upper()})
        self.commands[f"{header}?"] = lambda _: self.memory["settings"][header]

    def _read(self, _: str) -> str | None:
        settings, listed = self.memory["settings"], self.memory["list"]
        if switch(settings["INIT:CONT"]) or settings["ROUT:SCAN:LSEL"] != "INT" or not listed:
            return self._queue('-213,"Init ignored"')
        channels = [listed[n % len(listed)] for n in range(int(settings["SAMP:COUN"]))]
        unit = "" if settings["FORM:ELEM"] == "READ" else "C"
        readings = self.measure(channels, finds_open=bool(switch(settings["TEMP:TC:ODET"])))
        return ",".join(f"{reading:+.8E}{unit}" for reading in readings)


class Daq6510(Keithley):
    """Each ``INIT`` adds a scan to its buffer, so the first readings there are old until it is cleared."""

    def __init__(self, terminals: Terminals) -> None:
        super().__init__(terminals, "DAQ6510")
        self.by_channel("TEMP:ODET", "ON", "OFF")
        self.by_channel("TEMP:UNIT", "CELS")
        self.by_channel("TEMP:RTD:FOUR", "PT100")
        self.scan_list("ROUT:SCAN:CRE")
        self.commands |= {
            "ROUT:SCAN:COUN:SCAN": lambda _: None,
            "*WAI": lambda _: None,
            "TRAC:CLE": lambda _: self.memory.update(buffer=[]),
            "INIT": self._scan,
            "TRAC:DATA?": self._data,
        }

    def power_on(self) -> dict[str, Any]:
        return super().power_on() | {"buffer": []}

    def _scan(self, _: str) -> None:
        channels = self.memory["list"]
        self.memory["buffer"] += map(list, zip(self.measure(channels), channels, strict=True))

    def _data(self, text: str) -> str:
        first, last, _, *elements = text.upper().replace(" ", "").split(",")
        if int(last) > len(self.memory["buffer"]):
            raise ValueError(text)
        rows = self.memory["buffer"][int(first) - 1 : int(last)]
        return ",".join(f"{value:.6E},{tag}" if "CHAN" in elements else f"{value:.6E}" for value, tag in rows)


def _ranges(channels: list[int]) -> str:
    runs: list[list[int]] = []
    for channel in channels:
        if runs and channel == runs[-1][-1] + 1:
            runs[-1].append(channel)
        else:
            runs.append([channel])
    return ",".join(f"{run[0]}:{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)

"""SCPI DC supplies: with one output or several, with Keysight's I/O watchdog or without."""

import math
from functools import partial
from typing import Any

from hardware_sim.dialects.instrument import Instrument, Terminals
from hardware_sim.scpi import split_channels, switch, within

_MOST = {"VOLT": 300.0, "CURR": 50.0}
_PROTECTED = 2048  # the PROT bit of the questionable status register


class Supply(Instrument):
    """One output feeds the heater, at its set voltage or its current limit. The others have no load."""

    relative = True

    def __init__(self, terminals: Terminals, model: str, outputs: int, watchdog: bool) -> None:
        self._outputs = [str(number + 1) for number in range(outputs)]
        self._wired = str(terminals.parameters.get("output", 1)) if outputs > 1 else "1"
        super().__init__(terminals, f"Keysight Technologies,{model},SIMULATED,1.0")
        for header in ("VOLT", "CURR", "OUTP"):
            self.commands |= {header: partial(self._set, header), f"{header}?": partial(self._get, header)}
        self.commands |= {f"MEAS:{header}?": partial(self._measure, header) for header in _MOST}
        self.timed = watchdog
        if watchdog:
            self.commands |= {
                "OUTP:PROT:WDOG": lambda text: self.memory.update(watchdog=switch(text)),
                "OUTP:PROT:WDOG?": lambda _: str(self.memory["watchdog"]),
                "OUTP:PROT:WDOG:DEL": lambda text: self.memory.update(delay_s=within(text, 1, 3600)),
                "OUTP:PROT:WDOG:DEL?": lambda _: f"{self.memory['delay_s']:+.6E}",
                "OUTP:PROT:CLE": partial(self._set, "tripped"),
                "STAT:QUES:COND?": lambda text: f"{_PROTECTED * int(self._get('tripped', text)):+d}",
            }

    def power_on(self) -> dict[str, Any]:
        outputs = {name: {"VOLT": 0.0, "CURR": 0.08, "OUTP": 0, "tripped": 0} for name in self._outputs}
        return {"outputs": outputs, "watchdog": 0, "delay_s": 60.0, "silent_s": 0.0}

    def apply(self) -> None:
        output, ohms = self.memory["outputs"].get(self._wired), self.terminals.ohms
        if output:
            self.terminals.hold_power(min(output["VOLT"], output["CURR"] * ohms) ** 2 / ohms, _live(output))

    def handle(self, line: str) -> str | None:
        self.memory["silent_s"] = 0.0
        return super().handle(line)

    def elapse(self, seconds: float) -> None:
        memory = self.memory
        memory["silent_s"] += seconds
        if memory["watchdog"] and memory["silent_s"] >= memory["delay_s"]:
            for output in memory["outputs"].values():
                output["tripped"] = 1
            self.apply()

    def _addressed(self, text: str) -> tuple[list[str], list[str]]:
        arguments, names = split_channels(text)
        if bool(names) != (len(self._outputs) > 1) or not set(names) <= set(self._outputs):
            raise ValueError(text)
        return arguments, names or self._outputs

    def _set(self, header: str, text: str) -> None:
        arguments, names = self._addressed(text)
        value: float = 0
        if header != "tripped":
            (word,) = arguments
            value = switch(word) if header == "OUTP" else within(word, 0, _MOST[header])
        for name in names:
            self.memory["outputs"][name][header] = value
        self.apply()

    def _get(self, header: str, text: str) -> str:
        form = "%+.6E" if header in _MOST else "%d"
        return ",".join(form % self.memory["outputs"][name][header] for name in self._addressed(text)[1])

    def _measure(self, header: str, text: str) -> str:
        return ",".join(f"{self._measured(header, name):+.6E}" for name in self._addressed(text)[1])

    def _measured(self, header: str, name: str) -> float:
        terminals, output = self.terminals, self.memory["outputs"][name]
        if name != self._wired:
            return float(output["VOLT"] * (header == "VOLT" and _live(output)))
        if header in terminals.quantities:
            return terminals.reading(header)
        return math.sqrt(terminals.plant.power_w * terminals.ohms ** (1 if header == "VOLT" else -1))


def _live(output: dict[str, float]) -> bool:
    return bool(output["OUTP"] and not output["tripped"])


class KeysightN6900(Supply):
    """Its limit is ``CURR:LIM``. ``CURR`` is the level in current priority, in which the heater is off."""

    def __init__(self, terminals: Terminals) -> None:
        super().__init__(terminals, model="N6954A", outputs=1, watchdog=True)
        self.commands |= {
            "CURR:LIM": self.commands["CURR"],
            "CURR:LIM?": self.commands["CURR?"],
            "CURR": lambda text: self.memory.update(level=within(text, 0, _MOST["CURR"])),
            "CURR?": lambda _: f"{self.memory.get('level', 0):+.6E}",
            "FUNC": self._set_priority,
            "FUNC?": lambda _: self.memory.get("priority", "VOLT"),
        }

    def _set_priority(self, text: str) -> None:
        """A change of priority switches the output off, and resets its levels."""
        priority = {"VOLT": "VOLT", "CURR": "CURR"}[text.upper()]
        if priority != self.memory.get("priority", "VOLT"):
            self.memory |= {"priority": priority, "outputs": self.power_on()["outputs"]}
            self.apply()

    def apply(self) -> None:
        if self.memory.get("priority") == "CURR":
            self.terminals.hold_power(0.0, False)
        else:
            super().apply()

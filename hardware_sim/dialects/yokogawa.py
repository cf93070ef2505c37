"""The Yokogawa WT310 power meter."""

from functools import partial
from typing import Any

from hardware_sim.dialects.instrument import Instrument, Terminals
from hardware_sim.scpi import switch
from hardware_sim.sensors import is_open

_MAINS_V = 230.0


class YokogawaWT310(Instrument):
    """It wakes with headers on, its items on volts and amps, and its integrator stopped."""

    def __init__(self, terminals: Terminals) -> None:
        super().__init__(terminals, "YOKOGAWA,WT310,SIMULATED,F1.03")
        self.commands |= {
            "COMM:HEAD": lambda text: self.memory.update(headers=switch(text)),
            "NUM:FORM": lambda _: None,
            "NUM:NORM:VAL?": self._value,
            "INTEG:MODE": lambda _: None,
            "INTEG:TIM": lambda _: None,
            "INTEG:RES": lambda _: self.memory.update(zero=None),
            "INTEG:STAR": lambda _: self.memory.update(zero=terminals.reading("WH")),
            "INTEG:STAT?": lambda _: "RES" if self.memory["zero"] is None else "STAR",
        }
        for item in ("1", "2", "3"):
            self.commands[f"NUM:NORM:ITEM{item}"] = partial(self._choose, item)
            self.commands[f"NUM:NORM:ITEM{item}?"] = partial(self._chosen, item)

    def power_on(self) -> dict[str, Any]:
        return {"headers": 1, "items": {"1": "U,1", "2": "I,1", "3": "P,1"}, "zero": None}

    def _choose(self, item: str, text: str) -> None:
        self.memory["items"][item] = text.upper()

    def _chosen(self, item: str, _: str) -> str:
        header = f":NUM:ITEM{item} " if self.memory["headers"] else ""
        return f"{header}{self.memory['items'][item]}"

    def _value(self, item: str) -> str:
        function, zero = self.memory["items"][item].partition(",")[0], self.memory["zero"]
        if function in ("U", "I"):
            return f"{_MAINS_V if function == 'U' else self.terminals.plant.power_w / _MAINS_V:.4E}"
        if is_open(reading := self.terminals.reading(function)):
            return "NAN"
        if function == "WH":
            return f"{0.0 if zero is None else reading - zero:.5E}"
        return f"{reading:.4E}"

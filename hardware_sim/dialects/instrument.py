"""The base of the dialects that keep settings of their own, apart from the plant's."""

from copy import deepcopy
from typing import Any

from hardware_sim.dialects.terminals import Terminals
from hardware_sim.scpi import Scpi


class Instrument(Scpi):
    """All that it remembers is in ``memory``, as JSON, so one `reset` and one `state` serve every dialect."""

    def __init__(self, identity: str, terminals: Terminals) -> None:
        super().__init__(identity)
        self.terminals = terminals
        self.reset()

    def power_on(self) -> dict[str, Any]:
        """Its memory after a reset."""
        raise NotImplementedError

    def apply(self) -> None:
        """Let the plant feel the settings."""

    def reset(self) -> None:
        self.memory = self.power_on()
        self.apply()

    def state(self) -> dict[str, Any]:
        return deepcopy(self.memory)

    def restore(self, state: dict[str, Any]) -> None:
        self.memory = deepcopy(state)


def switch(text: str) -> int:
    """A SCPI Boolean."""
    return {"0": 0, "OFF": 0, "1": 1, "ON": 1}[text.upper()]


def split_channels(text: str) -> tuple[list[str], list[str]]:
    """The arguments and the channels of a text such as ``TC,T,(@101:103,110)``."""
    arguments, _, listed = text.partition("(@")
    channels: list[str] = []
    for part in listed.rstrip(") ").split(",") if listed.strip(") ") else ():
        first, _, last = part.partition(":")
        if not 0 < int(first) <= int(last or first) < 1000:
            raise ValueError(part)
        channels += map(str, range(int(first), int(last or first) + 1))
    return [word.strip().upper() for word in arguments.split(",") if word.strip()], channels

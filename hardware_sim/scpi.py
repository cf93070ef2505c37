"""The command parser that every simulated instrument shares."""

import functools
import math
import re
from collections.abc import Callable
from copy import deepcopy
from typing import Any

Handler = Callable[[str], str | None]
_QUEUE_LENGTH = 10


class Scpi:
    """An instrument as a table of commands. A handler takes the argument text, and may return a reply."""

    termination = "\n"
    timed = False
    """Whether `elapse` is to be called."""
    relative = False
    """Whether a header after ``;`` continues the path of the one before, as the SCPI standard has it."""

    def __init__(self, identity: str) -> None:
        self.memory = self.power_on()
        """What it remembers apart from the plant, as JSON, so that one `state` serves every dialect."""
        self.errors: list[str] = []
        self.commands: dict[str, Handler] = {
            "*IDN?": lambda _: identity,
            "*OPC?": lambda _: "1",
            "*RST": lambda _: self.reset(),
            "*CLS": lambda _: self.errors.clear(),
            "SYST:ERR?": lambda _: self.errors.pop(0) if self.errors else '+0,"No error"',
        }

    def number(self, header: str, owner: object, attribute: str, low: float, high: float) -> None:
        """Add a command and its query for a number that ``owner`` keeps."""
        self.commands[header] = lambda text: setattr(owner, attribute, within(text, low, high))
        self.commands[f"{header}?"] = lambda _: f"{getattr(owner, attribute):+.8E}"

    def choice(self, header: str, owner: object, attribute: str, words: tuple[str, ...]) -> None:
        """Add a command and its query for one of several words."""
        self.commands[header] = lambda text: setattr(owner, attribute, words[words.index(text.upper())])
        self.commands[f"{header}?"] = lambda _: getattr(owner, attribute)

    def handle(self, line: str) -> str | None:
        """Carry out a line of commands, and return the replies of its queries."""
        commands = _with_paths(line) if self.relative and ";" in line else line.split(";")
        replies = [reply for command in commands if (reply := self._command(command)) is not None]
        return ";".join(replies) if replies else None

    def _command(self, command: str) -> str | None:
        header, _, argument = command.strip().partition(" ")
        header = header.upper().lstrip(":")
        handler = self.commands.get(header) or self.commands.get(_short(header))
        try:
            return handler(argument.strip()) if handler else self._queue('-113,"Undefined header"')
        except (ValueError, KeyError):
            return self._queue('-222,"Data out of range"')

    def _queue(self, error: str) -> Any:
        if len(self.errors) < _QUEUE_LENGTH:
            self.errors.append(error)

    def elapse(self, seconds: float) -> None:
        """Simulated time has passed."""

    def power_on(self) -> dict[str, Any]:
        """Its memory after a reset."""
        return {}

    def apply(self) -> None:
        """Let the plant feel the settings."""

    def reset(self) -> None:
        """Forget every setting, as after a power cut."""
        self.memory = self.power_on()
        self.apply()

    def state(self) -> dict[str, Any]:
        """A copy of its memory."""
        return deepcopy(self.memory)

    def restore(self, state: dict[str, Any]) -> None:
        """The inverse of `state`."""
        self.memory = deepcopy(state)


def _with_paths(line: str) -> list[str]:
    commands, path = [], ""
    for command in map(str.strip, line.split(";")):
        commands.append(command if command.startswith((":", "*")) else path + command)
        if not command.startswith("*"):
            path = commands[-1].partition(" ")[0].rpartition(":")[0] + ":"
    return commands


@functools.lru_cache(maxsize=256)
def _short(header: str) -> str:
    """SCPI's short form of each long word: four letters, or three if the fourth is a vowel."""
    return re.sub(r"[A-Z]{5,}", lambda word: word[0][: 3 if word[0][3] in "AEIOU" else 4], header)


def within(text: str, low: float = -math.inf, high: float = math.inf) -> float:
    """A number, which must lie in a range."""
    value = float(text)
    if not (low <= value <= high and math.isfinite(value)):
        raise ValueError(text)
    return value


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

"""What passes between a run and whoever watches it: a terminal, the lab service or a test."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from hotbox.sequencer.states import State
from hotbox.storage.entries import Event


class Action(StrEnum):
    """What an operator can do to a run."""

    PAUSE = "pause"
    RESUME = "resume"
    SKIP = "skip"
    EXTEND = "extend"
    NOTE = "note"
    ABORT = "abort"
    MAKE_SAFE = "safe"
    INTERRUPT = "interrupt"


@dataclass(frozen=True)
class Order:
    """An action, who asked for it, and the ``text`` of a note or the ``hours`` of an extension."""

    action: Action
    user: str = ""
    text: str = ""
    hours: float = 0.0


@dataclass(frozen=True)
class Progress:
    """A run just after a commit: every scan that it counts is durable. Times are the facility clock's."""

    state: State
    time: float
    started: float
    scans: int
    step: str
    step_number: int
    step_count: int
    step_started: float
    nearness: float
    """How near the step is to its end, from 0 to 1."""
    note: str
    remaining_h: float
    quantities: Mapping[str, float]
    setpoints: Mapping[str, float]
    channels: Mapping[str, float]
    lost: Mapping[str, str]
    """The instruments that do not answer, each with its error."""
    detail: Mapping[str, Any] = field(default_factory=dict)


class Supervisor:
    """Watches nothing and orders nothing. The runner calls these from its own thread."""

    def orders(self) -> list[Order]:
        """Asked between scans, and several times a second while the runner waits."""
        return []

    def event(self, event: Event) -> None:
        """Told at once of each event."""

    def progress(self, progress: Progress) -> None:
        """Told after each commit."""

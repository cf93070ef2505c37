"""Instrument profiles: a model's commands, declared in TOML. docs/instruments.md describes each key."""

import re
from functools import partial
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from hotbox.instruments import templates
from hotbox.instruments.replies import NUMBER
from hotbox.instruments.templates import Value
from hotbox.schema import Model, NonNegative, Number

Command = Annotated[str, AfterValidator(templates.check)]
ValueCommand = Annotated[str, AfterValidator(partial(templates.check, may_use="value"))]
ChannelCommand = Annotated[str, AfterValidator(partial(templates.check, may_use="channel"))]
ListCommand = Annotated[str, AfterValidator(partial(templates.check, may_use="channels"))]
Word = Annotated[str, AfterValidator(templates.word)]
Text = Annotated[str, Field(min_length=1)]


class Condition(Model):
    """Something that must be so, such as a unit. In ``reply``, ``*`` stands for any text."""

    read: ListCommand
    reply: ListCommand
    write: ListCommand | None = None
    """What makes it so. Without that, the ``hint`` tells the operator what to do."""
    hint: Command | None = None


class Setting(Model):
    """A value that is written and read back: one of some ``words``, or a number."""

    write: ValueCommand
    read: Command
    words: tuple[Word, ...] = ()
    tolerance: NonNegative = 0.001
    offset: Number = 0.0
    """What the instrument's number is above ours: 273.15 for kelvin."""
    min: Number | None = None
    max: Number | None = None
    needs: tuple[str, ...] = ()

    @model_validator(mode="after")
    def _takes_a_value(self) -> Self:
        if "value" not in templates.fields(self.write):
            raise ValueError("write needs a {value}")
        try:
            self.text(self.words[0] if self.words else 1.0)
        except ValueError:
            raise ValueError(f"write: the format of {{value}} does not suit {self._takes}") from None
        return self

    @property
    def _takes(self) -> str:
        return f"one of {', '.join(self.words)}" if self.words else "a number"

    def text(self, value: Value) -> str:
        """A value as it is sent."""
        sent = value if isinstance(value, str) else value + self.offset
        text = format(sent, templates.fields(self.write)["value"])
        if not isinstance(value, str):
            float(text)
        return text

    def check(self, value: Value) -> None:
        """Raise `ValueError` if the setting cannot be given a value."""
        if isinstance(value, str) and not self.words and not templates.fields(self.write)["value"]:
            templates.word(value)  # with neither words nor a format, it may be any word
        elif value not in self.words if self.words else isinstance(value, str):
            raise ValueError(f"should be {self._takes}, but is {value!r}")
        if not isinstance(value, str) and self.min is not None and value < self.min:
            raise ValueError(f"should be {self.min:g} or more, but is {value:g}")
        if not isinstance(value, str) and self.max is not None and value > self.max:
            raise ValueError(f"should be {self.max:g} or less, but is {value:g}")


class ModeProfile(Model):
    """The setting that takes a mode's set point, and what puts the instrument in that mode."""

    setting: str
    enter: dict[str, Number | Command] = Field(default_factory=dict)
    needs: tuple[str, ...] = ()
    send: tuple[Command, ...] = ()
    """Commands that have no read-back."""


class Status(Model):
    """Whether a channel's reading may be believed."""

    read: ChannelCommand
    good: str


class Sensor(Model):
    """A kind of input. Without a ``read`` of its own for each ``{channel}``, it is part of the scan."""

    read: ChannelCommand | None = None
    status: Status | None = None
    configure: tuple[ListCommand, ...] = ()
    needs: tuple[str, ...] = ()
    offset: Number = 0.0
    channels: tuple[Word, ...] = ()
    """The only channels that there are."""
    product: bool = False
    """Whether its channels are the factors of a power."""
    read_twice: NonNegative | None = None
    """Where a cut-off number looks like a whole one: the most by which two readings may differ."""


class Scan(Model):
    """One query that returns all ``{channels}``, in rising order."""

    configure: tuple[ListCommand, ...] = ()
    read: ListCommand
    tagged: bool = False
    """Whether each reading is followed by its channel."""
    needs: tuple[str, ...] = ()


class ErrorQueue(Model):
    """The reply to ``read`` starts with a code, which is 0 for no error."""

    read: Command
    clear: Command


class Watchdog(Model):
    """How to tell that it has switched the output off, and how to clear that. A mode's ``enter`` arms it."""

    read: Command
    mask: Annotated[int, Field(strict=True, gt=0)]
    before_clearing: dict[str, Number | Word]
    clear: Command


class Profile(Model):
    """How to talk to one model of instrument."""

    description: str = ""
    identify: Command = "*IDN?"
    identity: Text | Annotated[tuple[Text, ...], Field(min_length=1)]
    """Text that the reply to ``identify`` must contain, or several of which it must contain one."""
    termination: Literal["\n", "\r\n", "\r"] = "\n"
    joiner: Literal[";", ";:"] | None = None
    """What joins commands into one line, where the instrument allows that."""
    number: str = NUMBER
    """A regular expression that the whole of every reading must match."""
    parameters: dict[str, Word | int | float] = Field(default_factory=dict)
    """Defaults. The facility file must give every other name that a template uses."""
    errors: ErrorQueue | None = None
    conditions: dict[str, Condition] = Field(default_factory=dict)
    settings: dict[str, Setting] = Field(default_factory=dict)
    modes: dict[str, ModeProfile] = Field(default_factory=dict)
    sensors: dict[str, Sensor] = Field(default_factory=dict)
    scan: Scan | None = None
    watchdog: Watchdog | None = None

    @property
    def identities(self) -> tuple[str, ...]:
        """``identity``, always as several."""
        return (self.identity,) if isinstance(self.identity, str) else self.identity

    @field_validator("number")
    @classmethod
    def _compiles(cls, pattern: str) -> str:
        try:
            groups = re.compile(f"(?:{pattern})").groups
        except re.error as error:
            raise ValueError(f"is not a regular expression: {error.msg}") from None
        if groups:
            raise ValueError("write its groups as (?:...)")
        return pattern

    @model_validator(mode="after")
    def _names_exist(self) -> Self:
        settings = {f"modes, {name}": (mode.setting, *mode.enter) for name, mode in self.modes.items()}
        settings["watchdog"] = tuple(self.watchdog.before_clearing) if self.watchdog else ()
        needs = {"scan": self.scan.needs if self.scan else ()}
        for table in ("settings", "modes", "sensors"):
            needs |= {f"{table}, {name}": each.needs for name, each in getattr(self, table).items()}
        for table, users in (("settings", settings), ("conditions", needs)):
            for place, names in users.items():
                for name in set(names) - set(getattr(self, table)):
                    raise ValueError(f"{place}: there is no [{table}.{name}]")
        return self

    @model_validator(mode="after")
    def _can_be_read(self) -> Self:
        for name, sensor in self.sensors.items():
            if sensor.read is None and self.scan is None:
                raise ValueError(f"sensors, {name}: needs a read of its own, or a [scan] table")
            if sensor.read is None and (sensor.status or sensor.offset or sensor.read_twice is not None):
                raise ValueError(f"sensors, {name}: status, offset and read_twice need a read of its own")
        return self

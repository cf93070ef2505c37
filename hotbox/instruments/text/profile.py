"""The profile of a model that speaks text: its commands. docs/profiles.md describes each key."""

import re
from collections.abc import Mapping
from functools import cached_property, partial
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from hotbox.instruments import templates
from hotbox.instruments.profile import (
    CommandedSensor,
    Condition,
    ModeProfile,
    Profile,
    Seconds,
    Setting,
    Text,
    Word,
)
from hotbox.instruments.templates import Value
from hotbox.instruments.text.coding import Coding
from hotbox.instruments.text.replies import NUMBER
from hotbox.schema import Model, NonNegative, Number

Command = Annotated[str, AfterValidator(templates.check)]
ValueCommand = Annotated[str, AfterValidator(partial(templates.check, may_use=("value",)))]
ChannelCommand = Annotated[str, AfterValidator(partial(templates.check, may_use=("channel",)))]
ListCommand = Annotated[str, AfterValidator(partial(templates.check, may_use=("channels", "channel_count")))]
Termination = Literal["\n", "\r\n", "\r"]
Mask = Annotated[int, Field(strict=True, gt=0)]


class TextCondition(Condition, Coding):
    """In ``reply``, ``*`` stands for any text. With a ``mask``, it is what those bits of a register are."""

    read: ListCommand
    reply: ListCommand = "*"
    never: tuple[Command, ...] = ()
    """Replies that are wrong, though they fit ``reply``."""
    mask: Mask | None = None
    write: ListCommand | None = None
    """What makes it so. Without that, the ``hint`` tells the operator what to do."""

    @model_validator(mode="after")
    def _can_fail(self) -> Self:
        if "reply" not in self.model_fields_set and not self.never:
            raise ValueError("give the reply that it should have, or those that it should never have")
        _check_bits(self.mask, self.reply, "reply")
        return self

    @property
    def is_writable(self) -> bool:
        return self.write is not None


class TextSetting(Setting, Coding):
    """A value that is written and read back: one of some ``words``, or a number."""

    write: ValueCommand
    read: Command
    reads_as: dict[Word, Command] = Field(default_factory=dict)
    """The reply for each word that does not read back as itself."""

    @model_validator(mode="after")
    def _takes_a_value(self) -> Self:
        if "value" not in templates.fields(self.write):
            raise ValueError("write needs a {value}")
        try:
            format(self.words[0], self._format) if self.words else self.rounded(self.ours(1))
        except ValueError:
            raise ValueError(f"write: the format of {{value}} does not suit {self.takes}") from None
        for word in set(self.reads_as) - set(self.words):
            raise ValueError(f"reads_as: {word!r} is not among its words")
        return self

    @cached_property
    def _format(self) -> str:
        return templates.fields(self.write)["value"]

    @property
    def takes_any_word(self) -> bool:
        return not (self.words or self._format or self.hex_digits)

    def rounded(self, value: float) -> float:
        return self.decoded(format(self._sent(value), self._format))

    def check(self, value: Value) -> None:
        super().check(value)
        self._sent(value)

    def command(self, value: Value) -> str:
        """What writes a value."""
        return self.write.format(value=self._sent(value))

    def _sent(self, value: Value) -> Value:
        return value if isinstance(value, str) else self.encoded(value, whole=self._format.endswith("d"))


class TextMode(ModeProfile):
    """A mode that may also take commands that have no read-back."""

    send: tuple[Command, ...] = ()


class Status(Coding):
    """Whether a channel's reading may be believed. With a ``mask``, ``good`` is what those bits are."""

    read: ChannelCommand
    good: str
    mask: Mask | None = None

    @model_validator(mode="after")
    def _has_bits(self) -> Self:
        _check_bits(self.mask, self.good, "good")
        return self


def _check_bits(mask: int | None, bits: str, key: str) -> None:
    if mask and not (bits.isdecimal() and int(bits) & mask == int(bits)):
        raise ValueError(f'{key}: with a mask, it is the sum of those of its bits that are set, such as "0"')


class TextSensor(CommandedSensor, Coding):
    """A kind of input. Without a ``read`` of its own for each ``{channel}``, it is part of the scan."""

    read: ChannelCommand | None = None
    status: Status | None = None
    configure: tuple[ListCommand, ...] = ()
    read_twice: NonNegative | None = None
    """Where a cut-off number looks like a whole one: the most by which two readings may differ."""


class Scan(Model):
    """One query that returns all ``{channels}``, in rising order."""

    configure: tuple[ListCommand, ...] = ()
    trigger: tuple[ListCommand, ...] = ()
    """Sent before each ``read``."""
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
    mask: Mask
    before_clearing: dict[str, Number | Word]
    clear: Command


class TextProfile(Profile):
    """How to talk to one model of instrument."""

    literal_keys = Profile.literal_keys | {
        *("identity", "termination", "reply_termination", "joiner", "number", "units"),
        *("no_reading", "acknowledge", "error_replies", "ignore"),
    }

    identify: Command = "*IDN?"
    identity: Text | Annotated[tuple[Text, ...], Field(min_length=1)]
    """Text that the reply to ``identify`` must contain, or several of which it must contain one."""
    start: tuple[Command, ...] = ()
    """Sent on each new link, once it is identified."""
    termination: Termination = "\n"
    reply_termination: Termination | None = None
    joiner: Literal[";", ";:"] | None = None
    """What joins commands into one line, where the instrument allows that."""
    greeting: bool = False
    """Whether lines may come before the reply to ``identify``."""
    echo: bool = False
    ignore: tuple[str, ...] = ()
    """Lines that are no replies."""
    acknowledge: Text | None = None
    """The answer to each command that asks nothing."""
    error_replies: tuple[Text, ...] = ()
    write_pause_s: Seconds = 0.0
    query_pause_s: Seconds = 0.0
    number: str = NUMBER
    """A regular expression that the whole of every reading must match."""
    units: tuple[Text, ...] = ()
    """What may follow a number."""
    no_reading: tuple[Text, ...] = ()
    """What stands in the place of the reading of a sensor that is open or missing."""
    errors: ErrorQueue | None = None
    conditions: Mapping[str, TextCondition] = Field(default_factory=dict)
    settings: Mapping[str, TextSetting] = Field(default_factory=dict)
    modes: Mapping[str, TextMode] = Field(default_factory=dict)
    sensors: Mapping[str, TextSensor] = Field(default_factory=dict)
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
    def _own_names_exist(self) -> Self:
        self.must_have("conditions", self.scan.needs if self.scan else (), "scan")
        if self.watchdog:
            self.must_have("settings", tuple(self.watchdog.before_clearing), "watchdog")
            for name, value in self.watchdog.before_clearing.items():
                try:
                    self.settings[name].check(value)
                except ValueError as error:
                    raise ValueError(f"watchdog, before_clearing, {name}: {error}") from None
        return self

    @model_validator(mode="after")
    def _can_be_read(self) -> Self:
        if self.joiner and (self.acknowledge or self.write_pause_s):
            raise ValueError("joiner: a command that is answered, or needs a pause, must have its own line")
        for name, sensor in self.sensors.items():
            if sensor.read is None and self.scan is None:
                raise ValueError(f"sensors, {name}: needs a read of its own, or a [scan] table")
            if sensor.read is None:
                for key in sorted(sensor.model_fields_set & {"status", "read_twice", *Coding.model_fields}):
                    if getattr(sensor, key) != TextSensor.model_fields[key].default:
                        raise ValueError(f"sensors, {name}, {key}: needs a read of its own")
        return self

"""What a profile says of a model of instrument, whatever its protocol. docs/profiles.md has each key."""

from collections.abc import Mapping
from typing import Annotated, ClassVar, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from hotbox.facility.instrument import Serial
from hotbox.instruments import templates
from hotbox.instruments.templates import Value
from hotbox.schema import Model, NonNegative, Number

Template = Annotated[str, AfterValidator(templates.check)]
Word = Annotated[str, AfterValidator(templates.word)]
Text = Annotated[str, Field(min_length=1)]
Seconds = Annotated[float, Field(strict=True, ge=0, le=10)]
Interval = Annotated[float, Field(strict=True, ge=0.05, le=60)]


class Scaling(Model):
    """A number of ours is ``the instrument's · scale − offset``."""

    scale: Number = 1.0
    offset: Number = 0.0
    """273.15 for kelvin."""

    @field_validator("scale")
    @classmethod
    def _is_not_zero(cls, scale: float) -> float:
        if not scale:
            raise ValueError("cannot be 0")
        return scale

    def ours(self, number: float) -> float:
        """The instrument's number in our units."""
        return number * self.scale - self.offset

    def theirs(self, value: float) -> float:
        """The inverse of `ours`."""
        return (value + self.offset) / self.scale


class Condition(Model):
    """Something that must be so, such as a unit."""

    hint: Template | None = None
    """What the operator must do, where Hotbox cannot make it so."""

    @property
    def is_writable(self) -> bool:
        """Whether the profile says how to make it so."""
        return False


class Setting(Model):
    """A value that is written and read back: one of some ``words``, or a number."""

    words: tuple[Word, ...] = ()
    tolerance: NonNegative = 0.001
    min: Number | None = None
    max: Number | None = None
    needs: tuple[str, ...] = ()
    settle_s: Seconds = 0.0
    """How long the read-back may lag behind a write."""
    endurance: Annotated[int, Field(strict=True, gt=0)] | None = None
    """The writes that its memory stands. Such a setting is read first, and written only if it differs."""
    keep_alive_s: Interval | None = None
    """It is written again this often while its mode is in force."""

    @model_validator(mode="after")
    def _lasts(self) -> Self:
        if self.endurance and self.keep_alive_s:
            raise ValueError("keep_alive_s would wear out a setting that has an endurance")
        return self

    @property
    def takes(self) -> str:
        """What it may be given, in words."""
        return f"one of {', '.join(self.words)}" if self.words else "a number"

    @property
    def takes_any_word(self) -> bool:
        """Whether a word is allowed though there is no list of ``words``."""
        return False

    def rounded(self, value: float) -> float:
        """What is left of a number once it has been sent."""
        return value

    def agrees(self, value: Value, found: Value) -> bool:
        """Whether what was read back is the value that was written."""
        if isinstance(value, str) or isinstance(found, str):
            return str(found).upper() == str(value).upper()
        return abs(found - self.rounded(value)) <= self.tolerance + 1e-9

    def check(self, value: Value) -> None:
        """Raise `ValueError` if the setting cannot be given a value."""
        if isinstance(value, str) and self.takes_any_word:
            templates.word(value)
        elif value not in self.words if self.words else isinstance(value, str):
            raise ValueError(f"should be {self.takes}, but is {value!r}")
        if not isinstance(value, str) and self.min is not None and value < self.min:
            raise ValueError(f"should be {self.min:g} or more, but is {value:g}")
        if not isinstance(value, str) and self.max is not None and value > self.max:
            raise ValueError(f"should be {self.max:g} or less, but is {value:g}")


class ModeProfile(Model):
    """The setting that takes a mode's set point, and what puts the instrument in that mode."""

    setting: str
    enter: dict[str, Number | Template] = Field(default_factory=dict)
    needs: tuple[str, ...] = ()


class Sensor(Model):
    """A kind of input. Its channels may be any text."""

    needs: tuple[str, ...] = ()
    channels: tuple[Text, ...] = ()
    """The only channels that there are."""
    product: bool = False
    """Whether its channels are the factors of a power."""

    def check(self, channel: str) -> None:
        """Raise `ValueError` if there can be no such channel."""
        if self.channels and channel not in self.channels:
            raise ValueError(f"there is no {channel!r}, only {', '.join(self.channels)}")


class CommandedSensor(Sensor):
    """One whose channels go into commands, and so must be words."""

    channels: tuple[Word, ...] = ()

    def check(self, channel: str) -> None:
        try:
            templates.word(channel)
        except ValueError as error:
            raise ValueError(f"a channel {error}") from None
        super().check(channel)


class Profile(Model):
    """How to talk to one model of instrument. Each protocol narrows the tables to its own kinds."""

    literal_keys: ClassVar[frozenset[str]] = frozenset({"description", "protocol", "serial", "parameters"})
    """The keys whose texts are no templates."""

    passes_parameters: ClassVar[bool] = False
    """Whether its parameters go to the device as they are, and into no command."""

    description: str = ""
    protocol: str = "text"
    serial: Serial = Serial()
    parameters: dict[str, Word | int | float] = Field(default_factory=dict)
    """Defaults. The facility file must give every other name that a template uses."""
    keep_alive_s: Interval | None = None
    """While a mode is in force, its set point is asked for this often."""
    conditions: Mapping[str, Condition] = Field(default_factory=dict)
    settings: Mapping[str, Setting] = Field(default_factory=dict)
    modes: Mapping[str, ModeProfile] = Field(default_factory=dict)
    sensors: Mapping[str, Sensor] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _names_exist(self) -> Self:
        for name, mode in self.modes.items():
            self.must_have("settings", (mode.setting, *mode.enter), f"modes, {name}")
        for table in ("settings", "modes", "sensors"):
            for name, each in getattr(self, table).items():
                self.must_have("conditions", each.needs, f"{table}, {name}")
        return self

    @property
    def files(self) -> tuple[str, ...]:
        """The other files that it names, relative to the facility file."""
        return ()

    def must_have(self, table: str, names: tuple[str, ...], place: str) -> None:
        """Raise `ValueError` unless a table has each of the names that are used at ``place``."""
        for name in names:
            if name not in getattr(self, table):
                raise ValueError(f"{place}: there is no [{table}.{name}]")

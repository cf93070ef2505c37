"""A profile whose protocol is Modbus: a map of registers. docs/modbus.md describes each key."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from hotbox.instruments.modbus.registers import BITS, LAST_REGISTER, Place, Table, Type, WordOrder
from hotbox.instruments.profile import CommandedSensor, Condition, Profile, Scaling, Seconds, Setting, Word
from hotbox.instruments.templates import Value
from hotbox.schema import Model, Number

Address = Annotated[int, Field(strict=True, ge=0, le=LAST_REGISTER)]
Whole = Annotated[int, Field(strict=True)]
_WRITABLE = ("holding", "coil")


class Register(Model):
    """Where a value is kept. Registers are numbered as they are sent, from 0."""

    address: Address = Field(alias="register")  # pydantic's models have a method of that name
    table: Table = "holding"
    type: Type = "int16"
    word_order: WordOrder = "high-first"
    stride: Address | None = None
    """From one channel's register to the next one's."""

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if self.table in BITS and "type" in self.model_fields_set:
            raise ValueError(f"type: the table '{self.table}' holds single bits, which have no type")
        self.place()
        return self

    def place(self, index: int = 0) -> Place:
        """Its place, or that of the channel that comes ``index`` after the first."""
        first = Place(self.table, self.address, self.type, self.word_order)
        stride = first.width if self.stride is None else self.stride
        place = first._replace(register=self.address + index * stride) if index else first
        if place.register + first.width - 1 > LAST_REGISTER:
            raise ValueError(f"it would end beyond register {LAST_REGISTER}")
        return place

    def must_be_writable(self) -> None:
        """Raise `ValueError` if Modbus has no way to write it."""
        if self.table not in _WRITABLE:
            raise ValueError(f"table: '{self.table}' cannot be written, only {' or '.join(_WRITABLE)}")


class Check(Register):
    """A register that should hold a certain number, or one of several."""

    equals: Annotated[tuple[Number, ...], Field(min_length=1)]
    mask: Annotated[int, Field(strict=True, gt=0)] | None = None
    """Only these bits count."""

    @field_validator("equals", mode="before")
    @classmethod
    def _listed(cls, given: Any) -> Any:
        return given if isinstance(given, list | tuple) else [given]

    @model_validator(mode="after")
    def _can_pass(self) -> Self:
        if self.mask and self.type.startswith("float"):
            raise ValueError("mask: a float has no bits to pick")
        for each in self.equals:
            if self.mask and int(each) & ~self.mask:
                raise ValueError(f"equals: {each:g} has bits outside the mask")
            self.place().words(each)
        return self

    def passes(self, raw: float) -> bool:
        """A float is compared as the unit would store it."""
        place = self.place()
        found = int(raw) & self.mask if self.mask else raw
        return any(found == place.number(place.words(each)) for each in self.equals)

    def fault(self, raw: float, place: Place) -> str:
        """How a number that was read fails, or "" if it passes."""
        if self.passes(raw):
            return ""
        bits = f" in the bits {self.mask:#x}" if self.mask else ""
        expected = " or ".join(f"{each:.10g}" for each in self.equals)
        return f"{place} should hold {expected}{bits}, but holds {raw:.10g}"

    def place(self, index: int = 0) -> Place:
        """Without a ``stride``, one register serves all channels."""
        return super().place(index if self.stride else 0)


class ModbusCondition(Check, Condition):
    """With ``write``, Hotbox makes it so by writing the first of ``equals``."""

    write: Annotated[bool, Field(strict=True)] = False

    @model_validator(mode="after")
    def _can_be_written(self) -> Self:
        if self.write:
            self.must_be_writable()
        if self.write and self.mask:
            raise ValueError("write: with a mask, it would change the register's other bits")
        return self

    @property
    def is_writable(self) -> bool:
        return self.write


class ModbusSetting(Scaling, Register, Setting):
    """A number, or one of the words to which ``codes`` gives numbers."""

    codes: dict[Word, Whole] = Field(default_factory=dict)
    read_register: Address | None = None
    """Where it is read back, if that is elsewhere."""

    @model_validator(mode="before")
    @classmethod
    def _codes_give_words(cls, given: Any) -> Any:
        codes = given.get("codes") if isinstance(given, dict) else None
        return {**given, "words": list(codes)} if isinstance(codes, dict) else given

    @model_validator(mode="after")
    def _can_be_written(self) -> Self:
        self.must_be_writable()
        if self.words and not self.codes:
            raise ValueError("words: give each its number, as in codes = { off = 0, on = 1 }")
        for word in self.codes:
            self.sent(word)
        return self

    @property
    def read_place(self) -> Place:
        """Where it is read back."""
        place = self.place()
        return place if self.read_register is None else place._replace(register=self.read_register)

    def sent(self, value: Value) -> list[int]:
        """A value as the words that are written."""
        raw = self.codes[value] if isinstance(value, str) else self.theirs(value)
        return self.place().words(raw)

    def found(self, raw: float) -> Value:
        """What a register's number means. An unknown code stays a number."""
        if self.codes:
            return next((word for word, code in self.codes.items() if code == raw), raw)
        return self.ours(raw)

    def rounded(self, value: float) -> float:
        place = self.place()
        return self.ours(place.number(place.words(self.theirs(value))))

    def check(self, value: Value) -> None:
        super().check(value)
        self.sent(value)


class ModbusSensor(Scaling, Register, CommandedSensor):
    """Channel ``first_channel`` is at ``register``, and the others follow it."""

    first_channel: Address = 1
    last_channel: Address | None = None
    status: Check | None = None
    """What must hold for a reading to be believed."""
    faults: tuple[Number, ...] = ()
    """The register's numbers that stand for a failed sensor."""

    def index(self, channel: str) -> int:
        """How many channels come before this one, which may be written as ``energy:1``."""
        return int(channel.rpartition(":")[2]) - self.first_channel

    def check(self, channel: str) -> None:
        super().check(channel)
        last = LAST_REGISTER if self.last_channel is None else self.last_channel
        if not (channel.isdigit() and self.first_channel <= int(channel) <= last):
            end = "" if self.last_channel is None else f" to {last}"
            raise ValueError(f"there is no {channel!r}: they are numbered from {self.first_channel}{end}")
        try:
            self.place(self.index(channel))
        except ValueError as error:
            raise ValueError(f"there is no {channel!r}: {error}") from None


class ModbusProfile(Profile):
    """How to talk to one model of Modbus unit."""

    protocol: Literal["modbus"] = "modbus"
    identity: Check | None = None
    framing: Literal["rtu", "ascii"] = "rtu"
    """On a serial line."""
    pause_s: Seconds = 0.0
    """The silence that it needs on a serial line before a request."""
    most_registers: Annotated[int, Field(strict=True, ge=1, le=125)] = 32
    """In one request."""
    write_function: Literal[6, 16] = 6
    """For a single register. Several are always written with function 16."""
    conditions: Mapping[str, ModbusCondition] = Field(default_factory=dict)
    settings: Mapping[str, ModbusSetting] = Field(default_factory=dict)
    sensors: Mapping[str, ModbusSensor] = Field(default_factory=dict)

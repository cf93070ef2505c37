"""Set points as functions of time. ``shape = "sinusoid"`` is the class `Sinusoid` in ``sinusoid.py``."""

from collections.abc import Callable
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, PlainValidator, SerializeAsAny, TypeAdapter

from hotbox.schema import Model, Number
from hotbox.sequencer import plugins


class Carried(Model):
    """An earlier step's value: its set point if it drove the same mode, and otherwise what it measured."""

    step: str = Field(alias="from")


_NUMBER: TypeAdapter[float] = TypeAdapter(Annotated[Number, Field(allow_inf_nan=False)])


def _level(value: Any) -> "float | Carried":
    return (
        Carried.model_validate(value) if isinstance(value, dict | Carried) else _NUMBER.validate_python(value)
    )


Level = Annotated[Any, PlainValidator(_level)]
"""A number, or `Carried` until the step starts."""


class Shape(Model):
    """A set point that stays within ``level ± swing``. Subclasses name ``level`` as their files do."""

    shape: str
    level: Level

    @property
    def swing(self) -> float:
        """The furthest that it goes from its level."""
        return 0.0

    @property
    def fastest_per_h(self) -> float:
        """The rate that the controller must be able to follow."""
        return 0.0

    @property
    def cycle_h(self) -> float | None:
        """0 if it is constant, the period of a sinusoid, and None for any other drive."""
        return None

    def at(self, elapsed_s: float, present: float) -> float:
        """The set point ``elapsed_s`` into the step, one scan after it was ``present``."""
        return float(self.level)

    def resting(self, present: float) -> float:
        """The set point while the run is paused."""
        return float(self.level)

    def scaled(self, factor: float) -> Self:
        """The same shape with ``factor`` times the swing."""
        return self

    def carrying(self, value_of: Callable[[str], float]) -> Self:
        """The same shape with a number for its level; ``value_of`` takes the name of an earlier step."""
        carried = isinstance(self.level, Carried)
        return self.model_copy(update={"level": value_of(self.level.step)}) if carried else self


def _shape(value: Any) -> Shape:
    if isinstance(value, Shape):
        return value
    if not isinstance(value, dict) or set(value) == {"from"}:
        return plugins.load(__name__, "constant", "shape")(level=_level(value))
    return plugins.load(__name__, value.get("shape"), "shape").model_validate(value)


SetPoint = Annotated[SerializeAsAny[Shape], BeforeValidator(_shape)]

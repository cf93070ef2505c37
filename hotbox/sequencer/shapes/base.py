"""What every shape of a set point has, and the two that do not swing."""

from collections.abc import Callable
from typing import Annotated, Any, Self

from pydantic import Field, PlainValidator, TypeAdapter

from hotbox.constants import SCAN_S
from hotbox.schema import Model, Number, Positive


class Carried(Model):
    """An earlier step's value: its set point if it drove the same mode, and otherwise what it measured."""

    step: str = Field(alias="from")


_NUMBER: TypeAdapter[float] = TypeAdapter(Annotated[Number, Field(allow_inf_nan=False)])


def parse_level(value: Any) -> float | Carried:
    """A number, or ``{ from = "step" }``."""
    return (
        Carried.model_validate(value) if isinstance(value, dict | Carried) else _NUMBER.validate_python(value)
    )


Level = Annotated[Any, PlainValidator(parse_level)]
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


class Constant(Shape):
    """It does not change. Files write it as a bare number, or as ``{ from = "step" }``."""

    shape: str = "constant"
    level: Level = Field(alias="value")

    @property
    def cycle_h(self) -> float:
        return 0.0


class Ramp(Shape):
    """Goes from wherever the set point is to ``to``, and stays there."""

    shape: str = "ramp"
    level: Level = Field(alias="to")
    rate_per_h: Positive

    @property
    def fastest_per_h(self) -> float:
        return self.rate_per_h

    def at(self, elapsed_s: float, present: float) -> float:
        return towards(present, self.level, self.rate_per_h)

    def resting(self, present: float) -> float:
        return present


def towards(present: float, target: float, rate_per_h: float) -> float:
    """One scan's move."""
    most = rate_per_h * SCAN_S / 3600
    return min(max(target, present - most), present + most)

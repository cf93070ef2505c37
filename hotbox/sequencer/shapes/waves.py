"""Set points that swing about a mean."""

import math
from functools import lru_cache
from typing import Annotated, Self

from pydantic import Field

from hotbox.schema import NonNegative, Number, Positive
from hotbox.sequencer.shapes.base import Level, Shape


class Wave(Shape):
    """The amplitude is the peak value."""

    level: Level = Field(alias="mean")
    amplitude: Positive

    @property
    def swing(self) -> float:
        return self.amplitude

    def scaled(self, factor: float) -> Self:
        return self.model_copy(update={"amplitude": self.amplitude * factor})


class Sinusoid(Wave):
    """``mean + amplitude·sin(2πt/period)``: the drive of RP-515's dynamic tests."""

    shape: str = "sinusoid"
    period_h: Annotated[Number, Field(ge=3, le=48)]

    @property
    def fastest_per_h(self) -> float:
        return math.tau * self.amplitude / self.period_h

    @property
    def cycle_h(self) -> float:
        return self.period_h

    def at(self, elapsed_s: float, present: float) -> float:
        return float(self.level + self.amplitude * math.sin(math.tau * elapsed_s / (3600 * self.period_h)))


class Broadband(Wave):
    """``mean + amplitude·unit(t)``, a drive of many periods. The step begins ``start_h`` into the wave."""

    start_h: NonNegative = 0.0

    def unit(self, hours: float) -> float:
        """The wave, from −1 to 1."""
        raise NotImplementedError

    def at(self, elapsed_s: float, present: float) -> float:
        return float(self.level + self.amplitude * self.unit(self.start_h + elapsed_s / 3600))


class Prbs(Broadband):
    """``mean ± amplitude``, in a maximum-length sequence of 2^``order`` − 1 bits of ``bit_h`` each.

    This pseudo-random binary sequence switches as fast as the facility's ``rate_per_h`` allows, and must
    arrive within one bit.
    """

    shape: str = "prbs"
    bit_h: Annotated[Number, Field(ge=0.25, le=48)]
    order: Annotated[int, Field(ge=3, le=12)] = 5

    @property
    def fastest_per_h(self) -> float:
        return 2 * self.amplitude / self.bit_h

    def unit(self, hours: float) -> float:
        bits = _bits(self.order)
        return 2.0 * bits[int(hours / self.bit_h) % len(bits)] - 1


@lru_cache
def _bits(order: int) -> list[int]:
    from scipy.signal import max_len_seq  # takes most of a second to import

    bits = max_len_seq(order)[0].tolist()
    return bits[order:] + bits[:order]  # the longest run comes last

"""What a test measured, before any model is fitted."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ResponsePoint:
    """1/B and D/B over U at one period; either is None if it was not measured.

    A sigma is the standard deviation that noise gives to the real or the imaginary part, also over U.
    """

    period_h: float
    inv_b: complex | None = None
    d_over_b: complex | None = None
    inv_b_sigma: float | None = None
    d_over_b_sigma: float | None = None


@dataclass(frozen=True)
class SteadyPoint:
    """One steady step, in °C, W/(m²·K), m²·K/W and W/m².

    ``r`` is surface to surface; it and the films are None without surface temperatures. ``time_h`` counts
    from the start of the test.
    """

    step: str
    mean_temperature: float
    u: float
    r: float | None
    inside_film: float | None
    outside_film: float | None
    heat_flux: float
    time_h: float
    settled: bool = True


@dataclass(frozen=True)
class ResistanceLine:
    """R against mean temperature: R(T) = r + slope·(T − mean_temperature), m²·K/W."""

    mean_temperature: float
    r: float
    slope: float

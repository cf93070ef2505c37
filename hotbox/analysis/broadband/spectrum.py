"""A record as the broadband fit sees it: the flux and the two environments at each frequency."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from hotbox.analysis.broadband.lines import Lines
from hotbox.arrays import Complexes, Floats


@dataclass(frozen=True)
class Spectrum:
    """One stretch's Fourier transform."""

    lines: Lines
    columns: dict[str, Complexes]
    flux_weights: dict[str, Complexes]
    warm_weights: dict[str, Complexes]
    cold_weights: dict[str, Complexes]
    sensor_noise: dict[str, float]
    swings: Complexes
    """A column each for T_E and T_C about their means, and for half the square of the cold face's swing."""
    curve: Complexes
    """((T_E − T_m)² − (T_C − T_m)²)/2."""
    aliases: Complexes
    """A column for each relative error, of one standard deviation, that a drive's steps leave in rows."""
    unseen: Complexes
    """A column for each flux, of one standard deviation, that a measured box may add unseen."""
    per_gain: Complexes
    """The change of the flux, T_E and T_C (first axis) with each gain of a measured box (last axis)."""
    flux: Complexes
    warm: Complexes
    cold: Complexes

    @property
    def s(self) -> Complexes:
        """jω, per hour, from 0 upwards."""
        return self.lines.s

    def noise(self, inv_b: Complexes, d_over_b: Complexes) -> Floats:
        """What the sensors' white noise leaves in q − D/B·T_E + 1/B·T_C, for responses that include U."""
        variance = np.zeros(len(self.s))
        for key in dict.fromkeys([*self.flux_weights, *self.warm_weights, *self.cold_weights]):
            weight = self.flux_weights.get(key, 0) - d_over_b * self.warm_weights.get(key, 0)
            variance += np.abs((weight + inv_b * self.cold_weights.get(key, 0)) * self.sensor_noise[key]) ** 2
        return np.sqrt(variance)

    def corrected(self, flux: Complexes, warm: Complexes, cold: Complexes) -> "Spectrum":
        """With these added to the flux and to the two environments."""
        swings = self.swings + np.column_stack([warm, cold, 0 * cold])
        return replace(
            self, flux=self.flux + flux, warm=self.warm + warm, cold=self.cold + cold, swings=swings
        )


@dataclass(frozen=True)
class Spectra:
    """A record's stretches, the shortest period that they hold, and the mean environments, °C."""

    stretches: tuple[Spectrum, ...]
    shortest_h: float
    hours: float
    t_warm: float
    t_cold: float
    t_middle: float
    """T_m, the temperature at which U holds, if conductivity varies."""
    wander_h: float
    """How long the sensors' wander remembers. A test is too short to show it, but a calibration is not."""

    def of(self, shape: Callable[[Floats], Floats]) -> list[Complexes]:
        """For each stretch, the transform of a function of the measured hours."""
        lines = [each.lines for each in self.stretches]
        hours = np.cumsum(np.concatenate([np.full(each.rows, each.interval_h) for each in lines]))
        pieces = np.split(shape(hours), np.cumsum([each.rows for each in lines])[:-1])
        return [each.of(piece) for each, piece in zip(lines, pieces, strict=True)]

    def less_flux(self, shape: Callable[[Floats], Floats]) -> "Spectra":
        """Without a flux, W/m², that is a function of the measured hours."""
        pairs = zip(self.stretches, self.of(shape), strict=True)
        return replace(self, stretches=tuple(replace(each, flux=each.flux - own) for each, own in pairs))

    def with_gains_moved(self, change: Floats) -> "Spectra":
        """Had the gains of a measured box been a little different."""
        return replace(
            self, stretches=tuple(each.corrected(*each.per_gain @ change) for each in self.stretches)
        )

"""How an error in a sensor or in a facility's constant changes what a test measures.

A small error acts linearly. So it is enough to know what the columns read in the steady
state, and when each side is driven alone, and to correct those readings again with the error in them.
A broadband fit states its own effects, which then take the place of these.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hotbox.analysis.broadband.box_terms import condition
from hotbox.analysis.broadband.effects import measured_error
from hotbox.analysis.result import Result
from hotbox.analysis.steady.figures import steady_figures
from hotbox.arrays import Complexes, Floats
from hotbox.facility import corrections, environment, parts
from hotbox.facility.balance import terms
from hotbox.facility.calibration import Constant
from hotbox.facility.constants import shifted
from hotbox.facility.corrections import combine
from hotbox.facility.hot_box import HotBox
from hotbox.facility.measured import DROP
from hotbox.facility.parts import STILL_AIR_FILM

_NUDGE = 1e-5
_LEAST_DIFFERENCE_K = 2.0
_THICKEST_AIR_FILM = 0.3  # m²·K/W; a light wall's flux is too small to show this film well
_TYPICAL_SHELL_RESISTANCE = 3.2  # m²·K/W, for a shell that is described by a table
_SHELL_PER_OPENING = 2.5  # of their areas, for a shell that states none
_WARM_AIR = ("t_air", "t_baffle_back", "t_baffle_front", "t_radiant_warm", "t_surround_warm")
_COLD_AIR = ("t_cold", "t_radiant_cold", "t_surround_cold")

Readings = dict[str, complex]


class Change(NamedTuple):
    """Of the logarithm of U, of R, and of 1/B and D/B over U (two rows) at each period."""

    log_u: float
    r: float
    responses: Complexes


@dataclass(frozen=True)
class Sensitivity:
    """The readings of one test, as its fitted wall and the facility's model give them."""

    result: Result
    facility: HotBox
    levels: Readings
    periods_h: Floats
    responses: Complexes
    driven: list[tuple[Readings, Readings]]
    """At each period, the phasors with the cold side alone moving by −1 K, and with the warm by 1 K."""

    @classmethod
    def of(
        cls, result: Result, facility: HotBox, means: Mapping[str, float], periods_h: Floats
    ) -> "Sensitivity":
        """``means`` are those of the log's columns where U was measured."""
        if result.steady_test:
            return cls(result, facility, dict(means), periods_h, np.empty((2, 0), complex), [])
        levels, flux, t_environment = _levels(result, facility, means)
        air_film = min(max((levels["t_air"].real - t_environment) / flux, 0.0), _THICKEST_AIR_FILM)
        responses = np.array(result.response(periods_h)[:2]) if len(periods_h) else np.empty((2, 0), complex)
        driven = [
            (
                _phasors(facility, period_h, air_film, 0, -1, result.u * inv_b),
                _phasors(facility, period_h, air_film, 1, 0, result.u * d_over_b),
            )
            for period_h, inv_b, d_over_b in zip(periods_h, *responses, strict=True)
        ]
        return cls(result, facility, levels, periods_h, responses, driven)

    def to_constant(self, name: Constant) -> Change:
        """Per unit of a constant of the facility."""
        return self._stated_or_worked_out(name, shifted(self.facility, {name: _NUDGE}), self.levels)

    def to_measured(self, index: int) -> Change:
        """Per standard deviation of one of a measured box's independent errors."""
        measured, noise = self.facility.measured, self.result.noise
        assert measured
        if noise and measured_error(index) in noise.effects:
            return self.as_stated(measured_error(index))
        moved = measured.with_gains(measured.gains + _NUDGE * np.array(measured.errors[index]))
        return self._change(self.facility.model_copy(update={"measured": moved}), self.levels)

    def as_stated(self, source: str) -> Change:
        """An effect that a broadband fit states, and that leaves the films as they are."""
        assert self.result.noise
        stated = self.result.noise.effects[source]
        return Change(stated.log_u, -stated.log_u / self.result.u, stated.at(self.periods_h))

    def to_varying_film(self) -> Change:
        """For the whole of a measured box's change of its warm film along with a small swing."""
        box, face = self.facility, "t_surface_warm"
        around = combine(corrections.environment_weights(box, 0), self.levels).real
        found = np.empty_like(self.responses)
        for index, pair in enumerate(self.driven):
            moved = [_film_shift(box, self.levels, around, warm, pair[warm][face]) for warm in (0, 1)]
            found[:, index] = -self.responses[1, index] * np.array(moved)
        return Change(0.0, 0.0, found)

    def to_sensor(self, column: str) -> Change:
        """Per unit of a column's offset, or of the power meter's gain."""
        if column == "power_w":
            return self._stated_or_worked_out(column, self.facility, self.levels, "power")
        levels = self.levels | {column: self.levels[column] + _NUDGE}
        return self._stated_or_worked_out(column, self.facility, levels)

    def to_term(self, name: str) -> Change:
        """Per unit of the logarithm of one term of the heat balance."""
        return self._change(self.facility, self.levels, name)

    def to_emittance(self) -> Change:
        """Per unit of the baffle's emittance."""
        emittance = self.facility.baffle_emittance + _NUDGE
        return self._change(self.facility.model_copy(update={"baffle_emittance": emittance}), self.levels)

    def to_u(self) -> Change:
        """Per unit of the logarithm of U alone, by which the responses are divided."""
        return Change(1.0, -(self.result.r or 0.0), -self.responses)

    def _stated_or_worked_out(self, source: str, box: HotBox, levels: Readings, term: str = "") -> Change:
        """A broadband fit's own effect, if it states one. R moves with U, as the films share its flux."""
        stated = self.result.noise.effects.get(source) if self.result.noise else None
        if stated is None:
            return self._change(box, levels, term)
        log_u, r = (self._steady(box, levels, term) - self._steady(self.facility, self.levels)) / _NUDGE
        r -= (self.result.r or 0.0) * (stated.log_u - log_u)
        return Change(stated.log_u, r, stated.at(self.periods_h))

    def _change(self, box: HotBox, levels: Readings, term: str = "") -> Change:
        """With another box, other readings, or one term made a little larger."""
        log_u, r = self._steady(box, levels, term) - self._steady(self.facility, self.levels)
        same = box is self.facility and not term  # an offset changes no swing
        moved = 0.0 if same else self._dynamic(box, term) - self._dynamic(self.facility)
        responses = moved - log_u * self.responses
        return Change(log_u / _NUDGE, r / _NUDGE, responses / _NUDGE)

    def _steady(self, box: HotBox, levels: Readings, term: str = "") -> Floats:
        """The logarithm of U, and R. A film that was not measured is the facility's."""
        result, means = self.result, {key: value.real for key, value in levels.items()}
        stored_w = -result.steady_test.heat_balance["storage"] if result.steady_test else 0.0
        larger_w = _NUDGE * sum(each.watts(means) for each in terms(box) if each.name == term)
        found = steady_figures(means, box, stored_w - larger_w)
        inside = box.warm_film if result.inside_film == self.facility.warm_film else found.inside_film
        outside = box.cold_film if result.outside_film == self.facility.cold_film else found.outside_film
        return np.array([math.log(found.u), 1 / found.u - (inside or 0.0) - (outside or 0.0)])

    def _dynamic(self, box: HotBox, term: str = "") -> Complexes:
        """q − D/B·T_E + 1/B·T_C over U under each drive, which an error changes as it does that response."""
        found = np.empty_like(self.responses)
        for index, (period_h, pair) in enumerate(zip(self.periods_h, self.driven, strict=True)):
            warm, cold = (
                corrections.environment_weights(box, period_h),
                corrections.cold_weights(box, period_h),
            )
            found[:, index] = [
                _flux(box, period_h, phasors, term) / self.result.u
                - self.responses[1, index] * combine(warm, phasors)
                + self.responses[0, index] * combine(cold, phasors)
                for phasors in pair
            ]
        return found


def _film_shift(box: HotBox, levels: Readings, around: float, warm: complex, face: complex) -> complex:
    """The phasor that the film's varying corrections add to T_E, at a mean T_E of ``around``."""
    assert box.measured
    drop = np.array(around - levels["t_surface_warm"].real)
    shift, signals = 0j, levels | {DROP: complex(drop)}
    for each in (each for each in box.measured.warm if each.times and not each.lag_h):
        size = each.gain * sum(sign * signals[key] for key, sign in each.signs.items())
        if each.times == "temperature":
            shift += size * (warm + face) / 2
        else:
            nudged, plain = (condition(each.times or "", {"drop": drop + by}) for by in (_NUDGE, 0))
            shift += size * float(nudged - plain) / _NUDGE * (warm - face)
    return shift


def _flux(box: HotBox, period_h: float, readings: Readings, larger: str = "") -> complex:
    watts = (
        combine(term.weights, readings) * (1 + _NUDGE if term.name == larger else 1)
        for term in terms(box, period_h)
    )
    return sum(watts, 0j) / box.specimen_area


def _with_power(box: HotBox, period_h: float, readings: Readings, flux: complex) -> Readings:
    """The readings with the power that leaves ``flux`` for the specimen."""
    unheated = _flux(box, period_h, readings | {"power_w": 0})
    return readings | {"power_w": box.specimen_area * (flux - unheated)}


def _levels(result: Result, box: HotBox, means: Mapping[str, float]) -> tuple[Readings, float, float]:
    """The steady state at the mean temperatures, its flux and its T_E."""
    levels: Readings = dict(means)
    warm = combine(corrections.environment_weights(box, 0), levels).real
    cold = combine(corrections.cold_weights(box, 0), levels).real
    levels.setdefault("t_air", means.get("t_baffle_back", warm))
    if abs(warm - cold) < _LEAST_DIFFERENCE_K:  # then U comes from the swings, which no offset touches
        cold = warm - _LEAST_DIFFERENCE_K
        levels |= {key: cold for key in _COLD_AIR if key in levels}
    flux = result.u * (warm - cold)
    levels["t_surface_warm"] = warm - (result.inside_film or 0) * flux
    levels["t_surface_cold"] = cold + (result.outside_film or 0) * flux
    return _with_power(box, 0, levels, flux - corrections.flux_offset(box)), flux, warm


def _phasors(
    box: HotBox, period_h: float, air_film: float, warm: float, cold: float, flux: complex
) -> Readings:
    """What the box reads with its guard held still. ``air_film`` lies between its air and T_E, m²·K/W.

    The films behind the baffle and on the shell are typical ones: they only scale an uncertainty.
    """
    readings: Readings = dict.fromkeys(_WARM_AIR, warm) | dict.fromkeys(_COLD_AIR, cold)
    readings |= {"t_guard": 0, "t_surface_warm": warm - box.warm_film * flux}
    if box.baffle and box.environment == "baffle" and not environment.from_surface(box):
        baffle, film = parts.baffle_admittances(box.baffle, period_h), box.warm_film
        beside = air_film * box.baffle.area / box.area / film
        balances = [
            [0, -film * baffle.through, 1 + film * baffle.front],
            [-1, 1 + STILL_AIR_FILM * baffle.back, -STILL_AIR_FILM * baffle.through],
            [1, 0, beside],
        ]
        solved = np.linalg.solve(
            np.array(balances), np.array([warm, 0, (1 + beside) * warm + air_film * flux])
        )
        readings |= dict(zip(("t_air", "t_baffle_back", "t_baffle_front"), solved, strict=True))
    if (shell := box.shell) and shell.thermopile_w_per_mv:
        resistance = shell.outside_film + (sum(layer.r for layer in shell.layer) or _TYPICAL_SHELL_RESISTANCE)
        per_mv = shell.thermopile_w_per_mv * resistance + STILL_AIR_FILM * parts.calorimeter_loss(
            shell, period_h
        )
        readings["thermopile_mv"] = readings["t_air"] * (shell.area or _SHELL_PER_OPENING * box.area) / per_mv
    return _with_power(box, period_h, readings, flux)

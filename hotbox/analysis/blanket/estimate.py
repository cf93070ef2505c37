"""A wall's admittance matrix from a blanket run, and how far each source of error can move it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hotbox.analysis.blanket.modes import STEADY_TERMS, ModalFit, factorise
from hotbox.analysis.blanket.search import fit_modes
from hotbox.analysis.blanket.spectra import Spectra, spectra
from hotbox.analysis.log import Log
from hotbox.arrays import Complexes, Floats
from hotbox.constants import NORMAL_95
from hotbox.errors import InputError
from hotbox.facility.accuracy import METER_SHARE
from hotbox.facility.blanket import FACES, BlanketUnit, power_name
from hotbox.physics.modal import ModalWall, mode_shapes

PERIODS_H = (48.0, 24.0, 12.0, 6.0, 3.0)
KEYS = ("inv_b", "d_over_b", "a_over_b")
NOISE = "noise"
_LEAST_DRIVE = 0.5  # W/m², rms
_LEAST_SWING_K = 0.01
#: A record shorter than this many of the wall's slowest time constant, within these hours, has too few
#: frequencies for its fit to show how wrong it is.
_TIME_CONSTANTS, _NEEDED_H = 16, (12.0, 24.0)


@dataclass(frozen=True)
class AdmittanceEstimate:
    """A fit, linearised about its unknowns: the linear ones, then every ln τ, then every θ."""

    fit: ModalFit
    unit: BlanketUnit

    @property
    def u(self) -> float:
        """W/(m²·K), surface to surface."""
        return float(self.fit.linear[0])

    @cached_property
    def unknowns(self) -> Floats:
        """At the best fit."""
        return np.r_[self.fit.linear, self.fit.shapes.ravel()]

    @cached_property
    def slopes(self) -> Complexes:
        """Of the model's flux, by each unknown."""
        return np.concatenate([self.fit.terms, self.fit.slopes()])

    @cached_property
    def flux_errors(self) -> dict[str, Complexes]:
        """For each fixed source of error, the changes in the wall's flux that one sigma of it makes."""
        data, one_face = self.fit.data, np.eye(2)[:, :, None] / NORMAL_95
        meters = [self.unit.quantities[power_name(face)].accuracy for face in FACES]
        power = np.array([[METER_SHARE if each is None else each] for each in meters]) * data.heater
        shares = np.array([[blanket.accuracy] for blanket in self.unit.pair])
        blankets = [one_face * shares * part for part in data.blanket_flux(self.unit)]
        return {"power meters": one_face * power, "blanket calibration": np.concatenate(blankets)}

    @cached_property
    def moves(self) -> dict[str, Floats]:
        """For each source of error, columns of independent one-sigma changes in the unknowns."""
        basis, inverse = factorise(self.fit.rows(self.slopes))
        fixed = {name: inverse @ (basis.T @ self.fit.rows(each)) for name, each in self.flux_errors.items()}
        return {NOISE: inverse} | fixed

    def model(self) -> ModalWall:
        """The wall, without any sideways loss."""
        taus_h, weights = self._modes(self.unknowns)
        return ModalWall.from_arrays(self.u, taus_h, weights / self.u)

    def admittances(self, periods_h: ArrayLike, unknowns: Floats | None = None) -> Complexes:
        """1/B, D/B and A/B in W/(m²·K), by period."""
        unknowns = self.unknowns if unknowns is None else unknowns
        taus_h, weights = self._modes(unknowns)
        return np.asarray(unknowns[0] + weights @ mode_shapes(taus_h, periods_h).T)

    def half_widths(self, index: int | NDArray[np.int_]) -> dict[str, Floats]:
        """The 95 % limits of some unknowns, by source. U is the first unknown."""
        return {name: NORMAL_95 * np.linalg.norm(each[index], axis=-1) for name, each in self.moves.items()}

    def radii(self, periods_h: ArrayLike, relative: bool = False) -> dict[str, Floats]:
        """The 95 % circles of `admittances` over U, by source.

        With ``relative`` they are those of the quotient, in which an error that U shares has cancelled.
        """
        nudge, centre = 1e-6, self.admittances(periods_h)
        nudged = (self.unknowns + move for move in nudge * np.eye(len(self.unknowns)))
        slopes = np.stack([self.admittances(periods_h, each) - centre for each in nudged], axis=-1) / nudge
        slopes[..., 0] -= relative * centre / self.u
        # Of the rms distance: exact for scatter along a line, and 13 % too wide for a round one.
        return {
            name: NORMAL_95 * np.linalg.norm(slopes @ each, axis=-1) / abs(self.u)
            for name, each in self.moves.items()
        }

    def _modes(self, unknowns: Floats) -> tuple[Floats, Floats]:
        count = self.fit.shapes.shape[1]
        log_taus, angles = unknowns[len(unknowns) - 2 * count :].reshape(2, count)
        inside, outside = np.cos(angles), np.sin(angles)
        amplitudes = unknowns[STEADY_TERMS : STEADY_TERMS + count]
        return np.exp(log_taus), amplitudes * np.array([-inside * outside, inside**2, outside**2])


def estimate(log: Log, unit: BlanketUnit) -> AdmittanceEstimate:
    """Fit a blanket run. Raises `InputError` if it is too short, or was not driven."""
    data = spectra(log, unit)
    for fault in drive_faults(data):
        raise InputError(fault)
    fit = fit_modes(data, data.wall_flux(unit))
    needed_h = np.clip(_TIME_CONSTANTS * np.exp(fit.shapes[0]).max(initial=0), *_NEEDED_H)
    if round(data.duration_h, 1) < needed_h:
        raise InputError(
            f"this wall needs {needed_h:.0f} h of scans or more, and has {data.duration_h:.3g} h"
        )
    return AdmittanceEstimate(fit, unit)


def drive_faults(data: Spectra) -> Iterator[str]:
    """Why a run cannot fill the matrix."""
    moving, scans = data.s != 0, data.scans.sum()
    for face, heater, temperature in zip(FACES, data.heater, data.temperature, strict=True):
        drive, swing = (np.linalg.norm(each[moving]) * np.sqrt(2 / scans) for each in (heater, temperature))
        if drive < _LEAST_DRIVE:
            yield f"the {face} heater's power hardly changed; switch both heaters, below the wall's limit"
        elif swing < _LEAST_SWING_K:
            yield f"the {face} array did not respond to its heater; check the heater and the array's wiring"


def total(parts: dict[str, Floats]) -> Floats:
    """Independent limits, combined."""
    return np.sqrt(np.sum(np.square(list(parts.values())), axis=0))


def response_rows(periods_h: ArrayLike, **columns: ArrayLike) -> list[dict[str, object]]:
    """One dictionary for each period, from columns of equal length."""
    table = {"period_h": periods_h} | columns
    rows = zip(*(np.asarray(column).tolist() for column in table.values()), strict=True)
    return [dict(zip(table, row, strict=True)) for row in rows]


def named(values: Floats | Complexes, suffix: str = "") -> dict[str, Floats | Complexes]:
    """Three rows under the names of the three admittances."""
    return {key + suffix: row for key, row in zip(KEYS, values, strict=True)}

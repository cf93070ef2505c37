"""Averages the candidate models by their evidence, so that doubt about the order widens the limits."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import softmax, stdtrit

from hotbox.analysis.broadband import modes
from hotbox.analysis.broadband.modes import Fit, Target
from hotbox.analysis.broadband.spectra import DEPTHS_H, Spectra
from hotbox.arrays import Complexes, Floats
from hotbox.errors import InputError

#: Four to the octave, from 96 h to 3 h.
PERIODS_H = (96 / 2 ** (np.arange(21) / 4)).round(3)
STANDARD = np.isin(PERIODS_H, (48, 24, 12, 6))
_STARTS_H = np.geomspace(0.8, 60, 7)
_MOST_FREE = 6
_FEWEST_FREEDOMS = 4
_LEAST_NOISE = 0.02  # of the usual: a record without noise is still no exact match to any candidate
_NOISE_HELD_BELOW_H = 4.0
_NEGLIGIBLE = 1e-4


@dataclass(frozen=True)
class Estimate:
    """U, W/(m²·K), and the responses over U at `PERIODS_H`, with the 95 % limits that noise gives them."""

    u: float
    u_half_width: float
    inv_b: Complexes
    inv_b_radius: Floats
    d_over_b: Complexes
    d_over_b_radius: Floats
    per_k: float
    """The relative change of U per kelvin of mean temperature."""
    per_k_half_width: float
    best: Fit
    target: Target
    freedom: float
    """Of the residuals that gave the noise its scale."""

    @property
    def doubts(self) -> tuple[float, float, float]:
        """The limits of U (relative), and the widest of 1/B (over U) and of D/B (relative) at 48 to 6 h."""
        return (
            self.u_half_width / abs(self.u),
            float(self.inv_b_radius[STANDARD].max()),
            float((self.d_over_b_radius / np.abs(self.d_over_b))[STANDARD].max()),
        )

    def to_dict(self) -> dict[str, Any]:
        """As JSON."""
        rows = zip(PERIODS_H, self.inv_b, self.d_over_b, self.inv_b_radius, self.d_over_b_radius, strict=True)
        response = [
            {
                "period_h": float(period_h),
                "inv_b": [float(inv_b.real), float(inv_b.imag)],
                "d_over_b": [float(d_over_b.real), float(d_over_b.imag)],
                "inv_b_radius": float(inv_b_radius),
                "d_over_b_radius": float(d_over_b_radius),
            }
            for period_h, inv_b, d_over_b, inv_b_radius, d_over_b_radius in rows
        ]
        return {"u": self.u, "u_half_width": self.u_half_width, "response": response}


def estimate(spectra: Spectra) -> Estimate:
    """Raises `InputError` if the record is too short to show its own noise."""
    target, rough, freedom = _target(spectra)
    fits = _search(target, rough)
    factor = float(stdtrit(freedom, 0.975))
    mean, sigma = _average(fits)
    curved_mean, curved_sigma = _average([each for each in fits if each.depth is not None])
    (inv_b, d_over_b), radii = np.split(mean[2:], 2), np.split(factor * sigma[2:], 2)
    return Estimate(
        u=float(mean[0].real),
        u_half_width=factor * float(sigma[0]),
        inv_b=inv_b,
        inv_b_radius=radii[0],
        d_over_b=d_over_b,
        d_over_b_radius=radii[1],
        per_k=float(curved_mean[1].real),
        per_k_half_width=factor * float(curved_sigma[1]),
        best=_best(fits),
        target=target,
        freedom=freedom,
    )


def _target(spectra: Spectra) -> tuple[Target, Fit, float]:
    """The flux with its noise, which depends on the wall; a rough fit; and its residuals' freedom."""
    fluxes, scale = [each.flux for each in spectra.stretches], 1.0
    shapes = [each.noise(0 * each.s, modes.ADMITTANCE + 0 * each.s) for each in spectra.stretches]
    target, free_h = Target(spectra, fluxes, shapes, 1.0), np.array([12.0, 4.0, 1.3])
    for _ in range(3):
        rough = modes.refined(target, modes.fit(target, free_h, 0))
        u, shapes, free_h = (
            float(np.clip(rough.weights[0], 0.05, 10)),
            noise_shapes(spectra, rough),
            rough.free_h,
        )
        target = Target(spectra, fluxes, [scale * each for each in shapes], u)
        chi_square, freedom = modes.misfit(target, modes.refined(target, modes.fit(target, free_h, 0)))
        scale = max(scale * np.sqrt(chi_square / max(freedom, 1)), _LEAST_NOISE)
        target = target._replace(noise=[scale * each for each in shapes])
    if freedom < _FEWEST_FREEDOMS:
        raise InputError(f"{spectra.hours:.3g} h of usable data are too few to tell the wall from the noise")
    return target, rough, freedom


def noise_shapes(spectra: Spectra, found: Fit) -> list[Floats]:
    """Each stretch's noise, but for a common factor. The responses are held where no drive shows them."""
    shapes = []
    for stretch in spectra.stretches:
        periods_h = (2 * np.pi / stretch.s.imag.clip(1e-6)).clip(_NOISE_HELD_BELOW_H)
        values = found.quantities(found.weights[None], periods_h)[0]
        shapes.append(stretch.noise(*np.split(values[0] * values[2:], 2)))
    return shapes


def _search(target: Target, rough: Fit) -> list[Fit]:
    """The best candidate of each order, without curvature and with it."""
    curved = (modes.refined(target, modes.fit(target, rough.free_h, depth)) for depth in range(len(DEPTHS_H)))
    return _family(target, None) + _family(target, _best(curved).depth)


def _family(target: Target, depth: int | None) -> list[Fit]:
    """Add modes until they do no good. Each order starts from the one before, and also afresh."""
    fits = [modes.fit(target, np.empty(0), depth)]
    while len(fits) <= _MOST_FREE:
        grown = (np.r_[fits[-1].free_h, tau] for tau in _STARTS_H)
        fresh = (
            np.geomspace(tau, max(tau / 2.5 ** (len(fits) - 1), 0.6), len(fits)) for tau in _STARTS_H[2:]
        )
        starts = (_best(modes.fit(target, each, depth) for each in kind) for kind in (grown, fresh))
        fits.append(_best(modes.refined(target, start) for start in starts))
        if fits[-1].log_evidence < fits[-2].log_evidence:
            break
    return fits


def _best(fits: Iterable[Fit]) -> Fit:
    return max(fits, key=lambda each: each.log_evidence)


def _average(fits: list[Fit]) -> tuple[Complexes, Floats]:
    """The mean and the standard deviation of `Fit.quantities` over the candidates."""
    shares = softmax([each.log_evidence for each in fits])
    likely = np.flatnonzero(shares > _NEGLIGIBLE)
    means, variances = map(np.array, zip(*(_moments(fits[index]) for index in likely), strict=True))
    mean = np.average(means, axis=0, weights=shares[likely])
    return mean, np.sqrt(np.average(variances + np.abs(means - mean) ** 2, axis=0, weights=shares[likely]))


def _moments(found: Fit) -> tuple[Complexes, Floats]:
    nudge = 1e-3
    rows = found.quantities(np.vstack([found.weights, found.weights + nudge * found.deviations]), PERIODS_H)
    return rows[0], np.sum(np.abs((rows[1:] - rows[0]) / nudge) ** 2, axis=0)

"""The terms from which the dynamic method builds a wall's flux, and their products under each kind of noise.

Any wall of constant properties obeys

    q = U·(Tᵢ − Tₑ) + Σₖ aₖ·Hₖ(Tᵢ) + Σₖ bₖ·Hₖ(Tₑ) + Σₖ cₖ·exp(−t/τₖ),   Hₖ = τₖs/(1 + τₖs),

where the last sum is the heat that it held when the record began. A dense ladder of fixed τₖ can stand for
its true time constants, and leaves the rest linear.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_solve_banded, cholesky_banded
from scipy.signal import lfilter

from hotbox.analysis.insitu.record import Record
from hotbox.arrays import Floats

#: From 256 h down to 5 minutes, in ratios of √2.
TAUS_H = 256 / 2 ** (np.arange(24) / 2)
#: The longest gaps each get a new unknown state; any others are bridged.
MOST_GAPS = 20
#: White noise, plus a wandering one: its time constant, h, and its variance over that of the white.
NOISES = ((1, 0), (2, 1), (2, 10), (8, 0.5), (8, 4), (8, 30), (32, 0.3), (32, 3), (32, 30), (32, 200))
_GRID_H = 1 / 12
_MOST_MEANS = 720


@dataclass(frozen=True, eq=False)
class Design:
    """Means, usually hourly, of every term.

    The rows of ``terms`` are a block of `TAUS_H` for Hₖ(Tᵢ), one for Hₖ(Tₑ), one for the decays from the
    start and one from each gap; then Tᵢ − Tₑ, a constant, and the measured flux.
    """

    hours: Floats
    terms: Floats
    products: Floats
    """terms·Σ⁻¹·termsᵀ for each of `NOISES`."""
    log_determinants: Floats
    """Of each Σ."""
    unknown_k: tuple[float, float]
    """How far the inside and outside temperatures may have been from those assumed, while not logged."""

    @property
    def restarts(self) -> int:
        """The number of blocks of decays."""
        return len(self.terms) // len(TAUS_H) - 2


def mean_width_h(record: Record) -> float:
    """An hour, which averages out draughts and thermostats, unless the record is very short or long."""
    return min(record.duration_h / 24, float(np.ceil(record.duration_h / _MOST_MEANS)))


def design(record: Record) -> Design:
    """For a plate on the inside face."""
    terms = np.vstack(
        [
            _high_passes(record, record.inside),
            _high_passes(record, record.outside),
            *_decays(record),
            record.difference,
            np.ones_like(record.flux),
            record.flux,
        ]
    )
    width_h = mean_width_h(record)
    hours, terms = record.means(width_h, record.hours), record.means(width_h, terms)
    plain = terms @ terms.T
    products, determinants = zip(*(_under_noise(hours, terms, plain, *each) for each in NOISES), strict=True)
    unknown = max(1.0, float(record.inside.std())), max(3.0, float(record.outside.std()))
    return Design(hours, terms, np.array(products), np.array(determinants), unknown)


def _high_passes(record: Record, temperature: Floats) -> Floats:
    """Hₖ at each row: exact for straight lines between readings, from rest at the first day's mean."""
    grid = np.arange(record.hours[0], record.hours[-1] + _GRID_H, _GRID_H)
    above = temperature - temperature[record.hours <= record.hours[0] + 24].mean()
    even = np.interp(grid, record.hours, above)
    rows = np.empty((len(TAUS_H), len(above)))
    for row, tau_h in zip(rows, TAUS_H, strict=True):
        keep = np.exp(-_GRID_H / tau_h)
        now = 1 - tau_h / _GRID_H * (1 - keep)
        row[:] = above - np.interp(record.hours, grid, lfilter([now, 1 - keep - now], [1, -keep], even))
    return rows


def _decays(record: Record) -> list[Floats]:
    """A gap unsettles only the modes that are quick enough to move within it."""
    longest = np.argsort(-record.gaps_h)[:MOST_GAPS]
    restarts = [(0, np.inf), *zip(record.after_gaps[longest], record.gaps_h[longest], strict=True)]
    blocks, taus_h = [], TAUS_H[:, None]
    for row, gap_h in restarts:
        block = np.zeros((len(TAUS_H), len(record.hours)))
        block[:, row:] = np.exp((record.hours[row] - record.hours[row:]) / taus_h) * -np.expm1(
            -gap_h / taus_h
        )
        blocks.append(np.where(block > 1e-12, block, 0))  # subnormal numbers would slow the products
    return blocks


def _under_noise(
    hours: Floats, terms: Floats, plain: Floats, tau_h: float, ratio: float
) -> tuple[Floats, float]:
    """Σ = I + ratio·K. K⁻¹ is tridiagonal at any spacing, and Σ⁻¹ = I − ratio·(K⁻¹ + ratio·I)⁻¹."""
    if not ratio:
        return plain, 0.0
    keep = np.exp(-np.maximum(np.diff(hours), 1e-3) / tau_h)
    precision = 1 / (1 - keep**2)
    diagonal = np.append(1, precision) + np.append(precision - 1, 0)
    factor = cholesky_banded(np.array([np.append(0, -keep * precision), diagonal + ratio]))
    determinant = 2 * np.log(factor[1]).sum() - np.log(precision).sum()
    return plain - ratio * terms @ cho_solve_banded((factor, False), terms.T), float(determinant)

"""Finds which of several patterns, if any, is left in a linear relation between sensors.

A relation is target = terms·weights + noise. Each weight has a normal prior, so a pattern counts only as far
as no likely weights could mimic it. The noise is white plus a slow wander, and both sizes are fitted afresh
for each pattern. The fall in deviance that a pattern brings is about the square of its size over its σ.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from hotbox.analysis.diagnosis.blocks import Blocks
from hotbox.arrays import Floats

Key = TypeVar("Key")
_WANDER_OVER_WHITE = np.geomspace(0.2, 40, 9)
_WHITE_OVER_FLOOR = np.geomspace(1, 1e4, 120)


@dataclass(frozen=True)
class Pattern(Generic[Key]):
    """One that was looked for. ``effect`` is its share of the target, block by block."""

    key: Key
    deviance: float
    size: float
    effect: Floats
    score: float = 0.0
    """Once it is chosen: how far it lowers the best deviance without any."""

    @property
    def rms(self) -> float:
        """Of its effect."""
        return float(np.sqrt(np.mean(self.effect**2)))


@dataclass(frozen=True)
class Regression(Generic[Key]):
    """``deviance``, −2·log of the likelihood, and the two sizes of noise hold without any pattern."""

    deviance: float
    white: float
    wander: float
    patterns: tuple[Pattern[Key], ...]

    @property
    def scatter(self) -> float:
        """The standard deviation of what the relation leaves unexplained in a block."""
        return float(np.hypot(self.white, self.wander))

    def score(self, key: Key) -> float:
        """The fall in deviance that one of the patterns brings."""
        return self.deviance - next(each.deviance for each in self.patterns if each.key == key)


def regress(
    blocks: Blocks, target: Floats, terms: Floats, patterns: Mapping[Key, Floats], floor: float
) -> Regression[Key]:
    """``terms`` has a column for each weight, times its prior's σ. ``floor`` is the least white noise."""
    variances, vectors = blocks.whitening
    terms, rest = vectors.T @ terms, vectors.T @ np.column_stack([target, *patterns.values()])
    whites = floor * _WHITE_OVER_FLOOR
    tables = [_deviances(terms, rest, 1 + ratio**2 * variances, whites) for ratio in _WANDER_OVER_WHITE]
    deviances, sizes = (np.concatenate(each) for each in zip(*tables, strict=True))
    best = deviances.argmin(axis=0)
    found = [
        Pattern(key, float(deviances[row, index]), float(sizes[row, index]), sizes[row, index] * shape)
        for index, (row, (key, shape)) in enumerate(zip(best[1:], patterns.items(), strict=True), 1)
    ]
    ratio, white = _WANDER_OVER_WHITE[best[0] // len(whites)], whites[best[0] % len(whites)]
    return Regression(float(deviances[best[0], 0]), float(white), float(ratio * white), tuple(found))


def _deviances(terms: Floats, rest: Floats, shape: Floats, whites: Floats) -> tuple[Floats, Floats]:
    """For each size of noise, a row: the deviance with no pattern and with each, and the patterns' sizes."""
    basis, strengths, _ = np.linalg.svd(terms / np.sqrt(shape)[:, None], full_matrices=False)
    rest = rest / np.sqrt(shape)[:, None]
    within = basis.T @ rest
    beyond, noise = rest - basis @ within, whites[:, None] ** 2
    weights = 1 / (noise + strengths**2)
    own = (beyond**2).sum(0) / noise + weights @ within**2
    shared = beyond[:, 0] @ beyond / noise + weights @ (within * within[:, :1])
    sizes = shared / np.maximum(own, 1e-300)
    sizes[:, 0] = 0
    volume = np.log(shape).sum() + (len(shape) - len(strengths)) * np.log(noise)
    return volume - np.log(weights).sum(1, keepdims=True) + own[:, :1] - sizes * shared, sizes


def noise_covariance(blocks: Blocks, fitted: Regression[Key]) -> Floats:
    """Between the blocks."""
    white, slow = blocks.correlations
    return fitted.white**2 * white + fitted.wander**2 * slow

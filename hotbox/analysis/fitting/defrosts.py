"""Takes a cold chamber's defrosts out of a steady or a sinusoid step.

The box and the wall are linear, so each column holds the defrosts as some sum of lags. With that part taken
out, the step is the one that the same heat would have given, had it come evenly over time.
"""

from collections.abc import Mapping

import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter
from scipy.signal import lfilter

from hotbox.arrays import Floats

LEAST_RISE_K = 1.5
WINDOW_H = 1.5  # a median this wide follows a drive, and passes over a defrost
_LAGS_H = (0.03, 0.1, 0.3, 0.9, 2.7, 8.0)
_SETTLING = np.geomspace(0.02, 2, 6)  # time constants, as shares of the step
_ARRIVING_H, _ARRIVING_SHARE = 2.0, 0.1  # the chamber is still on its way to the step's level
_COARSEST_H = 0.3
_SPIKE = 10.0  # times what nine rows in ten are within
_FLANK_H = 0.15  # of a defrost, on either side of the part that is high enough to be seen


def rises(hours: Floats, cold: Floats) -> Floats:
    """How far the cold air is above its own course."""
    width = int(WINDOW_H / np.median(np.diff(hours))) | 1 if len(hours) > 1 else 1
    return np.asarray(cold - median_filter(cold, width, mode="nearest"))


def without_defrosts(hours: Floats, columns: Mapping[str, Floats], period_h: float) -> dict[str, Floats]:
    """The columns of one step, whose ``t_cold`` has no holes. With no defrost, they are as they were."""
    age = hours - hours[:1]
    arrived = age > max(_ARRIVING_H, _ARRIVING_SHARE * age.max(initial=0))
    if arrived.sum() < 2 * (len(_LAGS_H) + len(_SETTLING)) or np.median(np.diff(age)) > _COARSEST_H:
        return dict(columns)
    angle = 2 * np.pi * age / period_h if period_h else None
    waves = np.column_stack([np.ones_like(age), *(() if angle is None else (np.cos(angle), np.sin(angle)))])
    cold = columns["t_cold"]
    rise = rises(age, cold - waves @ np.linalg.lstsq(waves[arrived], cold[arrived])[0]) * (age > _ARRIVING_H)
    high_h = age[arrived & (rise >= LEAST_RISE_K)]
    if not len(high_h) or np.ptp(high_h) < WINDOW_H:  # a lone rise is as likely a spike, or an open door
        return dict(columns)
    interval_h = float(np.median(np.diff(age)))
    rise *= maximum_filter1d(rise, 2 * round(_FLANK_H / interval_h) + 1) >= LEAST_RISE_K
    echoes = _echoes(rise - rise.mean(), interval_h)
    terms = np.hstack([echoes, waves, np.exp(-age[:, None] / (_SETTLING * age[-1]))])
    found = {}
    for key, values in columns.items():
        rows = arrived & np.isfinite(values)
        found[key] = values - echoes @ _weights(terms[rows], values[rows], echoes.shape[1])
    return found


def _weights(terms: Floats, values: Floats, count: int) -> Floats:
    """Of the first ``count`` terms. A row that misses by more than they ever add may be a spike."""
    weights = np.linalg.lstsq(terms, values)[0]
    if len(values):
        left, largest = np.abs(values - terms @ weights), np.ptp(terms[:, :count] @ weights[:count])
        if (spikes := left > max(_SPIKE * np.quantile(left, 0.9), largest)).any():
            weights = np.linalg.lstsq(terms[~spikes], values[~spikes])[0]
    return np.asarray(weights[:count])


def _echoes(rise: Floats, interval_h: float) -> Floats:
    """The rise itself and through each lag, as columns."""
    kept = np.exp(-interval_h / np.array([each for each in _LAGS_H if each > interval_h / 3]))
    return np.column_stack([rise, *(lfilter([1 - each], [1, -each], rise) for each in kept)])

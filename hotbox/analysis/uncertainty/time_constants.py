"""The intervals of the time constants, which must allow for a mode that the wall does not have.

An error of 1 % in the power leaves points that no wall quite gives, and the fit may then add a faint, slow
mode. The responses hardly change, but each true time constant moves one place down the list.
"""

from collections.abc import Iterator

import numpy as np

from hotbox.analysis.result import Result
from hotbox.arrays import Floats

#: Over U. A mode with less weight than this in both responses may be the sensors' doing.
_FAINT_WEIGHT = 0.05
_MERGED_LOG_LIMIT = 0.7


def intervals(result: Result, log_limits: Floats, shortest_period_h: float) -> Floats:
    """A row of low and high, in hours, for each time constant, from the 95 % limits of their logarithms.

    Modes that are faster than the shortest period merge in the fit, however little noise there is.
    """
    taus = np.array(result.time_constants_h)
    merged = _MERGED_LOG_LIMIT * (1 - 2 * np.pi * taus / shortest_period_h).clip(0)
    factors = np.exp(np.hypot(log_limits[: len(taus)], merged))
    lows, faint_so_far = taus / factors, np.cumsum(_faint(result))
    reach = [lows[index : index + 1 + count].min() for index, count in enumerate(faint_so_far)]
    return np.column_stack([reach, taus * factors])


def doubts(result: Result) -> Iterator[str]:
    """A warning if the slowest time constant is a faint one."""
    faint = _faint(result)
    if faint[:1].any() and not faint.all():
        taus = result.time_constants_h
        yield (
            f"the time constant of {taus[0]:.3g} h is so faint that sensor errors may have made it; "
            f"the slowest clear one is {taus[int(np.argmin(faint))]:.3g} h"
        )


def _faint(result: Result) -> np.ndarray:
    if result.model is None:
        return np.empty(0, bool)
    weights = np.abs(result.model.weights).max(axis=0)
    return weights[: len(result.time_constants_h)] < _FAINT_WEIGHT

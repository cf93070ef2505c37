"""The heat balance of the test area: what entered the wall, less what it stored, has left sideways."""

import math

import numpy as np

from hotbox.analysis.blanket.estimate import NOISE, AdmittanceEstimate
from hotbox.analysis.blanket.modes import STEADY_TERMS
from hotbox.analysis.sections import SidewaysBalance
from hotbox.constants import NORMAL_95
from hotbox.facility.accuracy import THERMOMETER_K
from hotbox.facility.blanket import FACES, guard_name

#: Shares of the entering heat: the least that is called a leak, and what a sound check must catch.
LEAST_LEAK, BLUNT = 0.025, 0.10
_LEAST_LEAK_IF_FRAMED = 0.08  # its sensors only sample the area, and include those at the edge
_NORMAL_99 = 2.58
_SCANS_PER_H = 60


def balance(found: AdmittanceEstimate) -> SidewaysBalance:
    """The change in stored heat is the fit's own, so the wall need not have settled."""
    fit, data = found.fit, found.fit.data
    storage = data.mean(found.slopes.sum(axis=1))
    storage[:STEADY_TERMS] = 0
    lost = data.mean(fit.flux.sum(axis=0)) - storage[: len(fit.linear)] @ fit.linear

    variance = np.sum((storage @ found.moves[NOISE]) ** 2) + _thermometer_variance(found)
    variance += 2 * np.sum(fit.sigma[:, 1] ** 2) / data.scans.sum()  # of the means themselves
    for name, errors in found.flux_errors.items():
        variance += np.sum((data.mean(errors.sum(axis=1)) - storage @ found.moves[name]) ** 2)

    series = data.series(fit.flux)
    hourly = series[:, : series.shape[1] // _SCANS_PER_H * _SCANS_PER_H].reshape(2, -1, _SCANS_PER_H)
    entering = float(np.maximum(hourly.mean(axis=2), 0).sum(axis=0).mean())
    least = _LEAST_LEAK_IF_FRAMED if data.region.framed else LEAST_LEAK
    return SidewaysBalance(entering, float(lost), max(least * entering, _NORMAL_99 * math.sqrt(variance)))


def _thermometer_variance(found: AdmittanceEstimate) -> float:
    """Fixed offsets between an array and its guard look like a steady flux through the blanket."""
    unit, variance = found.unit, 0.0
    for face, blanket, used in zip(FACES, unit.pair, found.fit.data.region.used, strict=True):
        names = np.array(unit.array_names(face))[used]
        for group in (names, [guard_name(face)]):
            limits = [
                THERMOMETER_K if (given := unit.quantities[name].accuracy) is None else given
                for name in group
                for _ in unit.sensors_of(name)
            ]
            variance += (math.hypot(*limits) / len(limits) / NORMAL_95 / blanket.r) ** 2
    return variance

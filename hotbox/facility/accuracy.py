"""How far each logged quantity, and so each term of the heat balance, can be trusted. All are 95 % limits."""

import math
from collections.abc import Container, Iterator, Mapping

import numpy as np

from hotbox.constants import NORMAL_95
from hotbox.facility.balance import summed, terms
from hotbox.facility.constants import shifted
from hotbox.facility.hot_box import HotBox
from hotbox.facility.measured import ONE

#: Unless a quantity gives its ``accuracy``: K for a thermometer, and a share of the reading for a meter.
THERMOMETER_K, METER_SHARE = 0.1, 0.01
_NUDGE = 1e-6


def sensor_sigma(box: HotBox, column: str, means: Mapping[str, float] | None = None) -> float:
    """The standard deviation of a column's fixed error: an offset, or for the power a gain.

    A power that is made of several has a gain that depends on their ``means``.
    """
    if column != "power_w":
        return offset_limit(box, column) / NORMAL_95
    means = means if means and means.get(column) else {column: 1.0}
    return meter_limit(box, column, means) / abs(means[column]) / NORMAL_95


def offset_limit(box: HotBox, column: str) -> float:
    """Of the fixed error of a temperature, K, or of the thermopile, mV.

    Each thermocouple has an error of its own, so the mean of several has a smaller one.
    """
    value = box.derived.get(column) or box.quantities.get(column)
    stated = value.accuracy if value else None
    if stated is None and column == "thermopile_mv":
        return 0.0
    if stated is None and column in box.derived and (factors := box.derived[column].factors):
        return math.hypot(*(factor * offset_limit(box, term) for term, factor in factors.items()))
    return (THERMOMETER_K if stated is None else stated) * _averaging(box, column)


def meter_limit(box: HotBox, name: str, means: Mapping[str, float]) -> float:
    """Of a power, or of something that a power is made from, in its own units."""
    derived, quantity = box.derived.get(name), box.quantities.get(name)
    if derived and derived.accuracy is None and all(term in means for term in derived.terms):
        if derived.product:
            # A factor's error is multiplied by all the others.
            parts = [derived.of({**means, term: meter_limit(box, term, means)}) for term in derived.terms]
            return math.hypot(*(part - derived.offset for part in parts))
        if _is_temperature(box, name):
            return offset_limit(box, name)
        return math.hypot(
            *(factor * meter_limit(box, term, means) for term, factor in derived.factors.items())
        )
    if _is_temperature(box, name):
        return offset_limit(box, name)
    value = derived or quantity
    share = METER_SHARE if value is None or value.accuracy is None else value.accuracy
    return share * _averaging(box, name) * abs(means[name])


def itemised_power(
    box: HotBox, means: Mapping[str, float], reserved: Container[str]
) -> dict[str, tuple[float, float]]:
    """The watts and the limit of each part of ``power_w``, such as heater, fans and coil, by name."""
    power = box.derived.get("power_w")
    if not (power and power.sum and all(term in means for term in power.terms)):
        return {"power": (means["power_w"], meter_limit(box, "power_w", means))}
    items = {}
    for term, factor in power.factors.items():
        watts = factor * means[term]
        limit = (
            abs(factor) * meter_limit(box, term, means)
            if power.accuracy is None
            else power.accuracy * abs(watts)
        )
        items[f"{term} (input)" if term in reserved and term != "power" else term] = (watts, limit)
    return items | ({"unmetered": (power.offset, 0.0)} if power.offset else {})


def term_limits(box: HotBox, means: Mapping[str, float]) -> dict[str, float]:
    """Of each steady term, W, from its sensors and its constants, and of their sum as ``specimen``."""
    every = terms(box)
    columns = summed(*((1, term.weights) for term in every))
    sensors = [
        (meter_limit(box, key, means) if key == "power_w" else offset_limit(box, key)) for key in columns
    ]
    by_sensor = [[term.weights.get(key, 0j).real for term in every] for key in columns] * np.c_[sensors]
    by_accuracy = np.diag([term.accuracy * term.watts(means) for term in every])
    errors = np.vstack([by_sensor, by_accuracy, _by_calibration(box, means), *_by_boards(box, means)])
    limits = dict(zip((term.name for term in every), np.linalg.norm(errors, axis=0).tolist(), strict=True))
    return limits | {"specimen": float(np.linalg.norm(errors.sum(axis=1)))}


def _by_calibration(box: HotBox, means: Mapping[str, float]) -> np.ndarray:
    """Independent errors (rows) of each term (columns) that the calibrated constants bring."""
    watts = {term.name: term.watts(means) for term in terms(box)}
    if not (box.calibration and box.calibration.uncertainty):
        return np.empty((0, len(watts)))
    slopes = [
        [
            (term.watts(means) - watts[term.name]) / _NUDGE
            for term in terms(shifted(box, {name: _NUDGE}))
            if term.name in watts
        ]
        for name in box.calibration.uncertainty
    ]
    variances, axes = np.linalg.eigh(box.calibration.covariance)
    return np.asarray(NORMAL_95 * (axes * np.sqrt(variances.clip(0))).T @ slopes)


def _by_boards(box: HotBox, means: Mapping[str, float]) -> Iterator[list[float]]:
    """The same for the errors of a measured box."""
    if measured := box.measured:
        names, values = [term.name for term in terms(box)], {**means, ONE: 1.0}
        for error in measured.errors:
            weights = measured.with_gains(np.array(error)).weights("heat", 0)
            limit = NORMAL_95 * sum(weight.real * values[key] for key, weight in weights.items())
            yield [limit if name == "measured" else 0.0 for name in names]


def _is_temperature(box: HotBox, name: str) -> bool:
    """Or a difference of two. A log's columns have no units here, so their names and their use must tell."""
    if name in box.quantities:
        return name != "power_w" and box.quantities[name].units in ("degC", "K")
    if (derived := box.derived.get(name)) is None:
        return name.startswith("t_")
    if derived.units or name.endswith("_w") or derived.product:
        return derived.units in ("degC", "K")
    if any(term in box.quantities or term in box.derived for term in derived.terms):
        return all(_is_temperature(box, term) for term in derived.terms)
    is_factor = any(name in each.product for each in box.derived.values())
    return name.startswith("t_") or (
        is_factor and math.isclose(sum(derived.factors.values()), 0, abs_tol=1e-9)
    )


def _averaging(box: HotBox, name: str) -> float:
    """The error of a quantity's mean over that of one of its sensors."""
    if name not in box.quantities or box.quantities[name].combine == "product":
        return 1.0
    weights = np.array([sensor.weight for sensor in box.sensors_of(name)])
    return float(np.linalg.norm(weights) / weights.sum())

"""The result of a blanket run: surface to surface, with both faces' admittances."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hotbox.analysis.blanket.balance import BLUNT, balance
from hotbox.analysis.blanket.estimate import NOISE, PERIODS_H, AdmittanceEstimate, estimate, total
from hotbox.analysis.blanket.measured import Measured, measured
from hotbox.analysis.log import Log
from hotbox.analysis.result import ResponsePoint, Result
from hotbox.analysis.sections import (
    Admittances,
    BlanketSection,
    BudgetLine,
    Radii,
    SensorRegion,
    SidewaysBalance,
    Uncertainty,
)
from hotbox.arrays import Floats
from hotbox.errors import InputError
from hotbox.facility.blanket import BlanketUnit

CALIBRATION_STEP = "calibration"
BAND_PERIODS_H = np.unique(np.r_[PERIODS_H, np.geomspace(1.5, 96, 25).round(6)])[::-1]
_RESOLVED_H = 0.2  # a faster mode of the fit stands for several of the wall's, so its τ gets no interval
_POOR = 0.03
_FRAMING = 0.15  # of U
_WORST_U = 0.5  # a U that noise leaves less sure than this is no result
_LEAST_COHERENCE = 0.95
_CALIBRATION_RUN = "this is a calibration run, which has no U: give all three to `hotbox calibrate-blankets`"


def reduce(log: Log, facility: BlanketUnit, method: str, step_h: float) -> Result:
    """The result of a blanket test. A section that leaks heat sideways gets no U and no model."""
    if method != "joint":
        raise InputError(f"method: a blanket test has only the joint fit, not {method!r}")
    duration_h = float(np.ptp(log.time) + 60) / 3600 if len(log.time) else 0.0
    empty = Result(u=math.nan, method="blanket", step_h=step_h, duration_h=duration_h)
    if any(step.name == CALIBRATION_STEP for step in log.steps):
        return replace(empty, warnings=(_CALIBRATION_RUN, *log.warnings))
    found = estimate(log, facility)
    heat, region = balance(found), found.fit.data.region
    section = BlanketSection(
        heat_balance=heat, region=SensorRegion(region.size, region.framed, tuple(region.left_out))
    )
    warnings = (*log.warnings, *_array_warnings(found))
    if heat.leaks:
        return replace(empty, warnings=(leak_warning(heat), *warnings), blanket=section)
    if not found.half_widths(0)[NOISE] < _WORST_U * found.u:
        raise InputError("the run is too short, or too weakly driven, to tell this wall's U from noise")
    points, uncertainty = measured(found), _uncertainty(found)
    return replace(
        empty,
        u=found.u,
        model=found.model(),
        inside_film=0.0,
        outside_film=0.0,
        points=_points(points, found.u),
        mean_temperature=float(found.fit.data.mean(found.fit.data.temperature).mean()),
        u_interval=uncertainty.u,
        warnings=(*warnings, *_doubts(found, points, heat)),
        blanket=replace(section, heat_capacity=_heat_capacity(found), response=_admittances(points, found.u)),
        uncertainty=uncertainty,
    ).at_step(step_h)


def leak_warning(heat: SidewaysBalance) -> str:
    """Why the section has no U."""
    verb = "leaves" if heat.lost > 0 else "reaches"
    return (
        f"this section has no meaningful U: a sideways leak of {abs(heat.lost):.2g} W/m² {verb} it, against "
        f"{heat.entering:.2g} W/m² that enters through its faces. Look for air paths and thermal bridges, or "
        "move the blankets; blankets that are out of calibration give the same sign"
    )


def shares_of_own(found: AdmittanceEstimate, values: Floats) -> Floats:
    """Distances over U at `PERIODS_H`, as shares of each face's admittance; the mutual one stays over U."""
    sizes = np.abs(found.admittances(PERIODS_H) / found.u)
    return np.asarray(values / np.vstack([np.ones(len(PERIODS_H)), sizes[1:]]))


def _points(points: Measured, u: float) -> tuple[ResponsePoint, ...]:
    rows = zip(points.periods_h.tolist(), (points.values.T / u).tolist(), strict=True)
    return tuple(ResponsePoint(period, *values[:2]) for period, values in rows if period in PERIODS_H)


def _heat_capacity(found: AdmittanceEstimate) -> float:
    model = found.model()
    symmetric = np.dot([-2, 1, 1], np.reshape(model.weights, (3, -1)))
    return float(3600 * found.u * symmetric @ model.time_constants_h)


def _admittances(points: Measured, u: float) -> tuple[Admittances, ...]:
    responses = (*points.values / u, *points.radii / u, *points.coherence)
    columns = (points.periods_h, *responses, points.conductance, points.capacity)
    return tuple(map(Admittances, *(column.tolist() for column in columns)))


def _uncertainty(found: AdmittanceEstimate) -> Uncertainty:
    u, log_taus = found.u, found.fit.shapes[0]
    # A loss that is too small to flag still lowers the mutual admittance, by g₁g₂/(g₁ + g₂) at most.
    losses = np.maximum(found.fit.linear[1:3], 1e-12)
    parts = found.half_widths(0) | {"sideways loss": losses.prod() / losses.sum()}
    if framed := found.fit.data.region.framed:
        parts["framing"] = np.array(_FRAMING * u)
    half_width = min(float(total(parts)), 0.99 * u)
    order = [mode for mode in np.argsort(-log_taus) if log_taus[mode] > math.log(_RESOLVED_H)]
    spreads = np.minimum(total(found.half_widths(len(found.fit.linear) + np.array(order, int))), 10)
    radii, daily = found.radii(BAND_PERIODS_H, relative=True), BAND_PERIODS_H.tolist().index(24)
    at_24_h = {name: radii[name][:, daily].tolist() if name in radii else [0.0] * 3 for name in parts}
    steady = Uncertainty(
        u=(u - half_width, u + half_width),
        r=(1 / (u + half_width), 1 / (u - half_width)),
        budget=tuple(BudgetLine(name, float(part / u), *at_24_h[name]) for name, part in parts.items()),
    )
    if framed:  # how far framing moves the response is not known
        return steady
    taus = np.exp(log_taus[order, None] + np.outer(spreads, [-1, 1]))
    return replace(
        steady,
        time_constants_h=tuple(map(tuple, taus.tolist())),
        response=tuple(map(Radii, BAND_PERIODS_H.tolist(), *total(radii).tolist())),
        supported_periods_h=(float(BAND_PERIODS_H[-1]), found.fit.data.duration_h / 2),
    )


def _array_warnings(found: AdmittanceEstimate) -> Iterator[str]:
    region = found.fit.data.region
    if region.left_out:
        yield f"left out, as dead or unlike their neighbours: {', '.join(region.left_out)}"
    if region.framed:
        yield (
            "the sensor array shows framing: the result is that of the mean temperatures under a uniform "
            "flux, so U can be 10 % or more from what a hot box gives, and the admittances further"
        )


def _doubts(found: AdmittanceEstimate, points: Measured, heat: SidewaysBalance) -> Iterator[str]:
    worst = max(
        shares_of_own(found, found.radii(PERIODS_H)[NOISE]).max(), found.half_widths(0)[NOISE] / found.u
    )
    if worst > _POOR:
        yield f"noise leaves the admittances uncertain by up to {worst:.0%}; test for longer"
    if found.fit.data.duration_h < 1.9 * PERIODS_H[0]:
        yield f"the test is too short for periods above {points.periods_h[0]:g} h, so those are extrapolated"
    if (least := points.coherence.min()) < _LEAST_COHERENCE:
        yield f"the coherence falls to {least:.2f}: the wall is not linear, or something else is heating it"
    if heat.limit > BLUNT * heat.entering:
        yield "so little heat entered the wall that the heat balance is too coarse to check for sideways loss"

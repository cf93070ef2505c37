"""Ends a step once the heat flow through the specimen has stopped changing."""

import math
from typing import Annotated

import numpy as np
from numpy.linalg import LinAlgError
from pydantic import Field

from hotbox.analysis.fitting.step import Unusable, fit_best_stretch
from hotbox.analysis.log import Log
from hotbox.analysis.steady.drifting import without_drifting
from hotbox.analysis.steady.points import steady_state
from hotbox.arrays import Floats
from hotbox.facility import corrections
from hotbox.facility.base import Facility
from hotbox.facility.hot_box import HotBox
from hotbox.schema import Positive
from hotbox.sequencer.drive import Drive
from hotbox.sequencer.evidence import Evidence
from hotbox.sequencer.rules.base import Rule, Verdict, even_records, nearness

FEWEST_RECORDS = 24
_RECORDS_PER_H = 4
_SLOWEST_DECAY = 0.9  # per block
_PIECES = 6  # per block
_COLD_FILM_TOLERANCE = 0.02
_FORESEEABLE = 0.2  # of the heat flow: a larger forecast of what is to come says little


class Steady(Rule):
    """The specimen's heat flow per kelvin is within ``tolerance`` of where it is heading."""

    tolerance: Annotated[Positive, Field(le=0.1)] = 0.002

    def judge(self, evidence: Evidence) -> Verdict:
        records = flux_records(evidence)
        if len(records["flux"]) < FEWEST_RECORDS:
            return Verdict(False, 0.0, f"{trend(records)}; it is too early to tell where it will settle")
        across = records["t_air"] - records["t_cold"]
        left, film_left = remaining_change(records["flux"] / across), 0.0
        if "t_surface_cold" in records and np.isfinite(records["t_surface_cold"]).all():
            # A change on the cold side of a very heavy wall takes a day to show in the power.
            film_left = remaining_change((records["t_surface_cold"] - records["t_cold"]) / across)
        if left <= self.tolerance and film_left > _COLD_FILM_TOLERANCE and _cold_face_sensor_drifts(evidence):
            film_left = 0.0  # it would never settle, and the analysis leaves it out
        excess = max(left / self.tolerance, film_left / _COLD_FILM_TOLERANCE)
        if left > _FORESEEABLE:
            note = f"{trend(records)}; it is too early to tell where it will settle"
        elif left <= self.tolerance and excess > 1:
            note = "the heat flow is level, but the specimen's cold face is still settling"
        else:
            note = f"the heat flow has about {left:.2%} still to change; the limit is {self.tolerance:.2%}"
        return confirmed(Verdict(excess <= 1, nearness(excess), note), evidence)

    def expected_h(self, step: Drive, lag_h: float) -> float:
        return 6 + lag_h * math.log(1 / self.tolerance)

    def faults(self, step: Drive, facility: Facility) -> list[str]:
        if not isinstance(facility, HotBox):
            return ["until: 'steady' is for a hot box"]
        return ["until: a sinusoid never becomes 'steady'; use 'periodic'"] if step.period_h else []


def confirmed(verdict: Verdict, evidence: Evidence) -> Verdict:
    """Let a steady step end only if the analysis, given these very scans, calls it settled too."""
    if not verdict.done or evidence.step.period_h != 0 or evidence.elapsed_h < evidence.step.min_h:
        return verdict
    doubt = _doubt_of_analysis(evidence)
    return Verdict(False, 0.95, f"the heat flow is level, but {doubt}") if doubt else verdict


def settled_in_analysis(evidence: Evidence) -> bool:
    """Whether the analysis would call the step settled if it ended now."""
    steady = isinstance(evidence.facility, HotBox) and evidence.step.period_h == 0
    return steady and not _doubt_of_analysis(evidence)


def _doubt_of_analysis(evidence: Evidence) -> str:
    log, box = _screened(evidence.log(), evidence), evidence.facility
    assert isinstance(box, HotBox)
    try:
        state = steady_state(fit_best_stretch(log, log.steps[-1], box), box)
    except (Unusable, LinAlgError) as reason:
        return f"the step gives no result yet: {reason}"
    return "" if state.point.settled else f"U is known only within {2 * state.sigma:.1%}"


def _screened(log: Log, evidence: Evidence) -> Log:
    assert isinstance(evidence.facility, HotBox)
    return without_drifting(log, log.steps[-1:], evidence.facility)


def _cold_face_sensor_drifts(evidence: Evidence) -> bool:
    log = evidence.log()
    return _screened(log, evidence).columns.get("t_surface_cold") is not log.columns["t_surface_cold"]


def flux_records(evidence: Evidence) -> dict[str, Floats]:
    """The step's complete records, with the ``flux`` into the specimen by the heat balance, W/m²."""
    box = evidence.facility
    assert isinstance(box, HotBox)
    weights = corrections.flux_weights(box, 0)
    records = even_records(evidence, *weights, "t_air")
    flux = np.sum([weight.real * records[name] for name, weight in weights.items()], axis=0)
    return records | {"flux": flux + corrections.flux_offset(box)}


def trend(records: dict[str, Floats]) -> str:
    """What the heat flow of `flux_records` has done in the last hour, in words."""
    flux = records["flux"]
    if len(flux) <= _RECORDS_PER_H:
        return "the step has only just begun"
    now, before = flux[-1], flux[-1 - _RECORDS_PER_H]
    change = abs(now - before) / max(abs(now), abs(before), 1e-9)
    return f"the heat flow {'rose' if now > before else 'fell'} by {change:.1%} in the last hour"


def remaining_change(series: Floats) -> float:
    """How far the last sixth's mean is from the final value, as a fraction of it.

    The second half is cut into three blocks, whose differences an exponential shrinks by a fixed ratio.
    """
    length = len(series) // 6
    blocks = series[-3 * length :].reshape(3, length)
    means = blocks.mean(axis=1)
    # The steps of an energy meter cancel between neighbouring records, which only longer pieces show.
    noise = min(_noise_of_mean(blocks, 1), _noise_of_mean(blocks, max(length // _PIECES, 1)))
    earlier, later = np.diff(means)
    if not means[-1]:
        return math.inf
    if abs(later) <= 3 * noise:
        return float(max(abs(later), abs(earlier) / 2, noise) / abs(means[-1]))
    ratio = min(max(abs(later / earlier) if earlier else 1.0, 0.3), _SLOWEST_DECAY)
    return float(abs(later / means[-1]) * ratio / (1 - ratio))


def _noise_of_mean(blocks: Floats, size: int) -> float:
    """Of one block's mean, from the second differences of its pieces of ``size`` records."""
    count = blocks.shape[1] // size
    pieces = blocks[:, : count * size].reshape(len(blocks), count, size).mean(axis=2)
    return float(np.std(np.diff(pieces, 2))) / math.sqrt(6 * count) if count > 2 else 0.0

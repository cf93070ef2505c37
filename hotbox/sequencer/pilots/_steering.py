"""Finds a safe mean power for a broadband drive, by watching the calorimeter's air.

The heater stays under set power, whose mean over each minute is known exactly. Under temperature control it
is only sampled, which spoils a light wall's D/B.
"""

import math

from hotbox.facility.rig import Mode
from hotbox.sequencer.evidence import Evidence
from hotbox.sequencer.pilots import Plan
from hotbox.sequencer.sequence import Step
from hotbox.sequencer.shapes import Shape
from hotbox.sequencer.shapes._broadband import Broadband

POWER, COLD = "calorimeter.power", "cold.temperature"
_USUAL_TRIP = (5.0, 45.0)
# Shares of the range between the trip limits: 15, 11, 32 and 37 °C in the reference facility.
_COOL, _TOO_COLD, _WARM, _TOO_HOT = 0.25, 0.15, 0.675, 0.8
_PATIENCE_H = 2.0
_HIGHEST_MEAN = 0.85  # of the heater's range
_LEAST_RISE = 0.08
_LOWEST_MEAN = 0.005
_MILDER = 0.75


def steered(evidence: Evidence) -> Plan | None:
    """The rest of the step about another mean power, if the air has strayed towards a trip limit."""
    step, rig = evidence.step, evidence.rig
    power, air = step.shapes.get(POWER), evidence.latest.get("t_air", math.nan)
    if power is None or math.isnan(air) or not any(isinstance(s, Broadband) for s in step.shapes.values()):
        return None
    low, high = rig.quantities["t_air"].trip or _USUAL_TRIP
    place, heater = (air - low) / (high - low), rig.controls[POWER]
    span = heater.max - heater.min
    if place < _COOL and power.level < heater.min + _HIGHEST_MEAN * span:
        rise = max(0.25 * power.level, _LEAST_RISE * span) * (4 if place < _TOO_COLD else 1)
        return _rest(evidence, {POWER: _about(power, power.level + rise, heater)})
    if place < _TOO_COLD and COLD in step.shapes:
        return _milder(evidence, step.shapes[COLD], rig.controls[COLD])
    hot = place > _TOO_HOT or (place > _WARM and evidence.elapsed_h >= _PATIENCE_H)
    if hot and power.level > heater.min + _LOWEST_MEAN * span:
        return _rest(evidence, {POWER: _about(power, 0.75 * power.level + 0.25 * heater.min, heater)})
    return None


def _about(power: Shape, mean: float, heater: Mode) -> Shape:
    """The same wave about another mean, smaller if it would clip."""
    mean = min(mean, heater.min + _HIGHEST_MEAN * (heater.max - heater.min))
    room = min(mean - heater.min, heater.max - mean)
    return (power.scaled(room / power.swing) if power.swing > room else power).model_copy(
        update={"level": mean}
    )


def _milder(evidence: Evidence, cold: Shape, chamber: Mode) -> Plan | None:
    """Draw the chamber's whole range towards its warm end."""
    top = min(chamber.max, evidence.latest["t_air"] + 5)
    if cold.level > top - 5:
        return None
    milder = cold.scaled(_MILDER).model_copy(update={"level": top - _MILDER * (top - cold.level)})
    reason = f"the heater is too small for this wall, so the chamber goes on at {milder.level:.3g} °C"
    return Plan(_rest(evidence, {COLD: milder}).step, (reason + f" ± {milder.swing:.3g} K",))


def _rest(evidence: Evidence, changed: dict[str, Shape]) -> Plan:
    """What is left of the step. Its waves go on from where they are."""
    done_h, step = evidence.elapsed_h, evidence.step.with_shapes(changed)
    waves: dict[str, Shape] = {
        control: shape.model_copy(update={"start_h": shape.start_h + done_h})
        for control, shape in step.shapes.items()
        if isinstance(shape, Broadband)
    }
    return Plan(_shortened(step.with_shapes(waves), done_h))


def _shortened(step: Step, done_h: float) -> Step:
    left_h = max(step.longest_h - done_h, 0.25)
    times = {"max_h": left_h, "min_h": max(step.min_h - done_h, 0)} if step.until else {"duration_h": left_h}
    return step.model_copy(update=times)

"""Finds a safe mean power for a broadband drive, by watching the calorimeter's air.

The heater stays under set power, whose mean over each minute is known exactly. Under temperature control it
is only sampled, which spoils a light wall's D/B.
"""

import math

from hotbox.facility.base import Mode
from hotbox.sequencer.controls import COLD, POWER, control_in
from hotbox.sequencer.evidence import Evidence
from hotbox.sequencer.sequence import Step
from hotbox.sequencer.shapes import Broadband, Shape
from hotbox.sequencer.steering.base import Adaptation

_USUAL_TRIP = (5.0, 45.0)
# Shares of the range between the trip limits: 15, 11, 31 and 35 °C in the reference facility.
_COOL, _TOO_COLD, _WARM, _TOO_HOT = 0.25, 0.15, 0.65, 0.75
_HIGHEST_MEAN = 0.85  # of the heater's range
_LEAST_RISE = 0.08
_LOWEST_MEAN = 0.005
_CUT_IF_WARM, _CUT_IF_TOO_HOT = 0.88, 0.65
_MILDER = 0.75


def steered(step: Step, evidence: Evidence, written: Shape | None) -> Adaptation | None:
    """The step about another mean power, if the air has strayed. ``written`` is the sequence's own power."""
    facility = evidence.facility
    heating_control, cold_control = control_in(facility, POWER), control_in(facility, COLD)
    power, air = step.shapes.get(heating_control), evidence.latest.get("t_air", math.nan)
    if power is None or math.isnan(air) or not any(isinstance(s, Broadband) for s in step.shapes.values()):
        return None
    low, high = facility.logged["t_air"].trip or _USUAL_TRIP
    place, heater = (air - low) / (high - low), facility.controls[heating_control]
    span, mean = heater.max - heater.min, power.level - heater.min
    heating = place > _TOO_HOT or (place > _WARM and evidence.latest["power_w"] > 0.9 * power.level)
    if place < _COOL and mean < _HIGHEST_MEAN * span:
        mean += max(0.25 * mean, _LEAST_RISE * span) * (4 if place < _TOO_COLD else 1)
    elif heating and mean > _LOWEST_MEAN * span:
        mean *= _CUT_IF_TOO_HOT if place > _TOO_HOT else _CUT_IF_WARM
    else:
        too_cold = place < _TOO_COLD and cold_control in step.shapes
        return _milder(step, air, cold_control, facility.controls[cold_control]) if too_cold else None
    level = heater.min + min(mean, _HIGHEST_MEAN * span)
    wave = written if written and heating else power  # a rise keeps the swing, so that it lifts the lows too
    return Adaptation(step.with_shapes({heating_control: _about(wave, level, heater)}), goes_on=True)


def _about(power: Shape, mean: float, heater: Mode) -> Shape:
    """The same wave about another mean, smaller if it would clip."""
    room = min(mean - heater.min, heater.max - mean)
    fitting = power.scaled(room / power.swing) if power.swing > room else power
    return fitting.model_copy(update={"level": mean})


def _milder(step: Step, air: float, control: str, chamber: Mode) -> Adaptation | None:
    """Draw the chamber's whole range towards its warm end."""
    cold, top = step.shapes[control], min(chamber.max, air + 5)
    if cold.level > top - 5:
        return None
    milder = cold.scaled(_MILDER).model_copy(update={"level": top - _MILDER * (top - cold.level)})
    reason = (
        f"the heater is too small for this wall, so the chamber goes on at {milder.level:.3g} °C "
        f"± {milder.swing:.3g} K"
    )
    return Adaptation(step.with_shapes({control: milder}), (reason,), goes_on=True)

"""Fits a sequence's set points to the wall that is in the hot box."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from hotbox.errors import InputError
from hotbox.facility.corrections import flux_weights, required_columns
from hotbox.facility.hot_box import HotBox
from hotbox.sequencer.controls import COLD, POWER, WARM, control_in
from hotbox.sequencer.evidence import Evidence
from hotbox.sequencer.sequence import WARM_UP, Sequence, Step
from hotbox.sequencer.shapes import Broadband, Carried, Shape
from hotbox.sequencer.steering.base import Adaptation, Finding, Steering
from hotbox.sequencer.steering.mean_power import steered

HEAVY_LAG_H = 3.0
_COLD_GRID_K = 5.0
_SMALLEST_DIFFERENCE_K = 5.0
_USABLE = 0.9  # of the room between a mean and a limit
_TRIP_MARGIN_K = 3.0
_DROOP_K = 0.3
_DROOP_IF_SIZE_UNKNOWN_K = 2.0  # more than a controller's own sensor is likely to be off


class HotBoxSteering(Steering):
    """Keeps the heater within its range, and the calorimeter away from its trip limits."""

    facility: HotBox

    def __init__(self, facility: HotBox, sequence: Sequence) -> None:
        super().__init__(facility, sequence)
        self._warm, self._cold, self._power = (control_in(facility, each) for each in (WARM, COLD, POWER))
        self._heater, self._fixed = facility.controls.get(self._power), sequence.fixed_conditions

    @cached_property
    def _written_power(self) -> dict[str, Shape]:
        """The sequence's own power, for each step that sets one."""
        steps = self.sequence.steps_on(self.facility)
        return {step.name: step.shapes[self._power] for step in steps if self._power in step.shapes}

    def needs(self, step: Step) -> tuple[str, ...]:
        if step.name == WARM_UP:
            return ()
        return *required_columns(self.facility), "power_w", "t_air", "t_cold", *super().needs(step)

    def faults(self, step: Step) -> list[str]:
        if step.name == WARM_UP:
            return []
        faults = []
        warm, cold = _constant(step, self._warm), _constant(step, self._cold)
        steady = (
            step.until is not None and step.until.rule in ("steady", "sets", "fitted") and step.period_h == 0
        )
        if steady and warm is not None and cold is not None and warm - cold < _SMALLEST_DIFFERENCE_K:
            faults.append(
                f"the heater cannot cool: set the chamber {_SMALLEST_DIFFERENCE_K:g} K colder or more"
            )
        try:
            flux_weights(self.facility, step.period_h or 0)
        except InputError as error:
            faults.append(str(error))
        return faults

    def expects(self, step: Step, lag_h: float) -> bool:
        return step.only_if is None or lag_h > HEAVY_LAG_H

    def plan(self, step: Step, findings: Mapping[str, Finding]) -> Adaptation:
        known = [each for each in findings.values() if each.facts]
        lag_h = known[0].facts["lag_h"] if known else None
        if not self.expects(step, lag_h or math.inf):
            return Adaptation(None, (f"left out, as the wall is light: it delays heat by {lag_h:.1f} h",))
        warm, cold = _constant(step, self._warm), _constant(step, self._cold)
        if known and warm is not None and cold is not None and self._heater and not self._fixed:
            means = known[-1].means
            w_per_k = means["power_w"] / (means["t_air"] - means["t_cold"])
            coldest = self._coldest(step, warm, w_per_k, self._heater.max)
            if coldest > cold and warm - coldest >= _SMALLEST_DIFFERENCE_K:
                return self._warmer(step, coldest)
        return self._within_ranges(step)

    def review(self, step: Step, evidence: Evidence) -> Adaptation | None:
        change = self._if_saturated(step, evidence) or self._if_near_trip(step, evidence)
        if change or self._fixed:
            return change
        return steered(step, evidence, self._written_power.get(step.name))

    def facts(self, evidence: Evidence) -> dict[str, Any]:
        records = evidence.complete("power_w", "t_air", "t_cold")
        if evidence.step.period_h != 0 or len(records["hours"]) < 8:
            return {}
        power, across = records["power_w"], float(np.mean((records["t_air"] - records["t_cold"])[-8:]))
        final = float(power[-8:].mean())
        if across < _SMALLEST_DIFFERENCE_K or final <= 0:
            return {}
        # From a wall at room temperature, the area between the power and its final value is the delay.
        lag_h = float(np.sum((1 - power / final) * np.diff(records["hours"], prepend=0)))
        from_rest = power[0] < final / 2 and lag_h > 0
        return {"lag_h": lag_h if from_rest else None}

    def _coldest(self, step: Step, warm: float, w_per_k: float, most_w: float) -> float:
        """The lowest round temperature that leaves the heater room for the swings of later steps."""
        later = self._written_power.values()
        swing = max((each.swing for each in later if each.level == Carried(step=step.name)), default=0)
        available = most_w - max(min(swing, most_w / 4) / _USABLE, 0.02 * most_w)
        return _COLD_GRID_K * math.ceil((warm - available / w_per_k) / _COLD_GRID_K)

    def _warmer(self, step: Step, cold: float) -> Adaptation:
        shape = step.shapes[self._cold]
        reason = f"runs at {cold:g} °C, since the heater is too small for this wall at {shape.level:g} °C"
        return Adaptation(step.with_shapes({self._cold: shape.model_copy(update={"level": cold})}), (reason,))

    def _within_ranges(self, step: Step) -> Adaptation:
        changed, reasons = {}, []
        for control, shape in step.shapes.items():
            mode = self.facility.controls[control]
            room = min(shape.level - mode.min, mode.max - shape.level)
            if shape.swing > max(room, 0):
                if room <= 0 or self._fixed:
                    reason = f"left out, as {control} cannot swing by {shape.swing:g} about {shape.level:.4g}"
                    return Adaptation(None, (reason,))
                changed[control] = shape.scaled(_USABLE * room / shape.swing)
                reasons.append(
                    f"{control} swings by {changed[control].swing:.3g} instead of {shape.swing:g}, "
                    f"which would clip: its mean is {shape.level:.4g}, its range {mode.min:g} to {mode.max:g}"
                )
        steered_anyway = isinstance(step.shapes.get(self._power), Broadband) and set(changed) == {self._power}
        return Adaptation(step.with_shapes(changed), () if steered_anyway else tuple(reasons))

    def _if_saturated(self, step: Step, evidence: Evidence) -> Adaptation | None:
        warm, cold = _constant(step, self._warm), _constant(step, self._cold)
        if warm is None or cold is None or (w_per_k := self._demand_if_saturated(warm, evidence)) is None:
            return None
        most_w = self._heater.max if self._heater else evidence.latest["power_w"]
        coldest = max(self._coldest(step, warm, w_per_k, most_w), cold + _COLD_GRID_K)
        if self._fixed:
            reason = (
                f"given up, as the heater cannot hold {warm:g} °C with the chamber at {cold:g} °C, and the "
                f"conditions are fixed: that takes about {w_per_k * (warm - cold):.0f} W, and it gives "
                f"{most_w:.0f} W. It would do with the chamber at about {coldest:g} °C"
            )
            return Adaptation(None, (reason,))
        return self._warmer(step, coldest) if warm - coldest >= _SMALLEST_DIFFERENCE_K else None

    def _demand_if_saturated(self, warm: float, evidence: Evidence) -> float | None:
        """W/K from air to air, if the heater has been flat out for an hour and the air is not catching up."""
        power_w, droop = evidence.latest["power_w"], warm - evidence.latest["t_air"]
        # A controller that only takes a temperature does not say what its heater can give.
        flat_out_w = 0.98 * (self._heater.max if self._heater else power_w)
        if not (power_w > flat_out_w and droop > (_DROOP_K if self._heater else _DROOP_IF_SIZE_UNKNOWN_K)):
            return None
        records = evidence.complete("power_w", "t_air", "t_cold")
        power, air, chamber = (records[name][-4:] for name in ("power_w", "t_air", "t_cold"))
        if len(air) < 4 or power.min() < flat_out_w or air[-1] > air[0] or np.ptp(chamber) > 1:
            return None
        across = float(air[-1] - chamber[-1])
        return power_w / across if across > 0 else None

    def _if_near_trip(self, step: Step, evidence: Evidence) -> Adaptation | None:
        air = evidence.latest.get("t_air", math.nan)
        limits = self.facility.logged["t_air"].trip if "t_air" in self.facility.logged else None
        if not (
            limits and step.period_h and self._power in step.shapes and evidence.elapsed_h > step.period_h / 8
        ):
            return None
        if not min(air - limits[0], limits[1] - air) < _TRIP_MARGIN_K:
            return None
        if self._fixed:
            reason = "given up, as the calorimeter neared its limit, and the conditions are fixed"
            return Adaptation(None, (reason,))
        smaller: dict[str, Shape] = {
            name: each.scaled(0.6) for name, each in step.shapes.items() if each.swing
        }
        swings = " and ".join(f"{name} by {each.swing:.3g}" for name, each in smaller.items())
        return Adaptation(
            step.with_shapes(smaller), (f"the calorimeter neared its limit, so it swings {swings}",)
        )


def _constant(step: Step, control: str) -> float | None:
    """A control's set point, if it is a known constant."""
    shape = step.shapes.get(control)
    return (
        float(shape.level) if shape and shape.cycle_h == 0 and not isinstance(shape.level, Carried) else None
    )

"""Judges how the sensors answered one move, and tunes loops from it."""

import math
import statistics
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from hotbox.facility.base import Facility, Mode
from hotbox.sequencer.exercise.findings import Finding, Tuning, Verdict
from hotbox.sequencer.exercise.moves import Move

Scan = dict[str, float]
"""Every logged value, and every sensor's own, by name."""
QUIET_SCANS = 3
_CLEAR_K = 0.3
_CLEAR_OWN_K = 0.7  # of a controller's own quantity: a neighbour's sensor follows too, but feebly
_AMPLE = 1.5  # times what is clear, at which a move ends early
_QUIET_K = 0.1  # a minute
_CLEAR_NOISES = 10  # a signal with no scale of its own must move by this many times its noise
_SAME_POWER = 0.25  # as far as a heater's resistance is believed
_LEADS = 1.1  # times the change of what is driven, beyond which no other temperature should go
_FOLLOWS = 0.25  # of its group's change, which each sensor must show
_LEAST_MINUTES = 2
_LONGER_MINUTES = 4  # to tune a loop, or to average a pulsed heater whose meter counts whole watt-hours
_TOO_KEEN = 3.0  # times the proposed gain


@dataclass
class Response:
    """The scans of the minutes ``before`` a move and ``after`` it, and the set point of each minute after."""

    facility: Facility
    move: Move
    before: list[Scan]
    after: list[Scan] = field(default_factory=list)
    levels: list[float] = field(default_factory=list)

    @property
    def start(self) -> float:
        """What the set points are measured from."""
        return 0.0 if self.move.value.is_power else self.before[-1][self.move.mode.quantity]

    @property
    def is_quiet(self) -> bool:
        """Whether the box drifts too little to hide an answer."""
        logged = self.facility.logged
        temperatures = [name for name in self.move.watched if logged[name].is_temperature]
        return all(abs(self._drift(name)) < _QUIET_K for name in temperatures)

    @property
    def is_complete(self) -> bool:
        """Whether to wait longer would show nothing more."""
        least = _LONGER_MINUTES if self.move.loops or self.move.mode.heater_w else _LEAST_MINUTES
        return len(self.after) >= least and all(self._answer(name, _AMPLE) for name in self.move.watched)

    def findings(self) -> Iterator[Finding]:
        """Of the power, of each quantity that should answer, of single sensors and of the loops."""
        found = [self._power()] if self.move.value.is_power else []
        for name in self.move.watched:
            found += [self._judged(name), *self._strays(name)]
        yield from (Finding(self.move.control, *each) for each in found)
        for tuning in self.tunings():
            yield Finding(tuning.control, *_against(tuning, self.move.loops[tuning.control]))

    def tunings(self) -> list[Tuning]:
        """For each loop whose quantity has answered as it should."""
        steps = [b - a for a, b in pairwise([self.start, *self.levels])]
        return [
            tuned(control, steps, [self._excess(mode.quantity, n + 1) for n in range(len(self.after))])
            for control, mode in self.move.loops.items()
            if self._judged(mode.quantity)[0] == Verdict.PASSED
        ]

    def change(self, name: str) -> float:
        """Since the move began."""
        return self.after[-1][name] - self.before[-1][name]

    def _drift(self, name: str) -> float:
        return (self.before[-1][name] - self.before[-QUIET_SCANS][name]) / (QUIET_SCANS - 1)

    def _excess(self, name: str, minutes: int) -> float:
        """The change beyond what its drift would have made."""
        return self.after[minutes - 1][name] - self.before[-1][name] - minutes * self._drift(name)

    def _least(self, name: str) -> float:
        if self.facility.logged[name].is_temperature:
            return _CLEAR_OWN_K if name == self.move.mode.quantity else _CLEAR_K
        first, second, third = (scan[name] for scan in self.before[-QUIET_SCANS:])
        noise = max(abs(first - 2 * second + third) / 2, self.facility.logged[name].accuracy or 0)
        steps = [each.resolution or 0 for each in self.facility.sensors_of(name)]
        return _CLEAR_NOISES * max(noise, *steps, 1e-3)

    def _answer(self, name: str, times: float = 1.0) -> int:
        """The sign of a change that a drift explains neither by going on nor by dying away; else 0."""
        both = self.change(name), self._excess(name, len(self.after))
        least = times * self._least(name)
        return (min(both) >= least) - (max(both) <= -least)

    def _judged(self, name: str) -> tuple[Verdict, str]:
        sign, minutes = self._expected_sign(name), len(self.after)
        text = f"{self._moved(name)} in {minutes} min, at a set point of {self.levels[-1]:g}"
        if self._answer(name) == sign:
            leader = self._leader() if self.facility.logged[name].is_temperature else None
            if leader and self.change(leader) / self.change(name) > _LEADS:  # a light surface follows its air
                return (
                    Verdict.UNPROVEN,
                    f"{text}, but {self._moved(leader)}. Check that they are not swapped.",
                )
            return Verdict.PASSED, text
        if self._answer(name):
            remedy = "Swap its wires, or check the sense of the controller"
            loops = [key for key, mode in self.move.loops.items() if mode.quantity == name]
            remedy += f" and the sign of the gain of {loops[0]}" if loops else ""
            return Verdict.FAILED, f"{text}, but should have {'risen' if sign > 0 else 'fallen'}. {remedy}."
        toward = sign * self.change(name)
        if name != self.move.mode.quantity:  # a heater may be too weak to turn a drift, but no controller is
            toward = max(toward, sign * self._excess(name, minutes))
        if toward >= self._least(name) / 2:
            return Verdict.UNPROVEN, f"{text}, which is too little, or too like its drift, to be sure of."
        return Verdict.FAILED, f"{text}, which is no answer. {self._instead()}"

    def _expected_sign(self, name: str) -> int:
        sign = 1 if self.levels[-1] > self.start else -1
        gains = [each.loop.gain for each in self.move.loops.values() if each.loop and each.quantity == name]
        return -sign if gains and gains[0] < 0 else sign

    def _moved(self, name: str) -> str:
        value, change = self.facility.logged[name], self.change(name)
        if math.isnan(change):
            return f"{name} could not be read"
        units = "K" if value.is_temperature else value.units
        return f"{name} {'rose' if change > 0 else 'fell'} by {abs(change):.2f} {units}"

    def _instead(self) -> str:
        if most := self._leader():
            return f"Instead {self._moved(most)}: check whether channels or controllers are swapped."
        return "Check that the output is switched on and connected, and the sensors' channels."

    def _leader(self) -> str | None:
        """Of the temperatures that need not answer, the one that did most."""
        others = [
            name
            for name, value in self.facility.quantities.items()
            if value.is_temperature and name not in self.move.watched and self._answer(name)
        ]
        return max(others, key=lambda name: abs(self.change(name)), default=None)

    def _strays(self, name: str) -> Iterator[tuple[Verdict, str]]:
        """A mean can hide one sensor that is reversed, or that lies somewhere else."""
        quantity = self.facility.quantities.get(name)
        if quantity and quantity.is_temperature:
            sensors = self.facility.sensors_of(name)
            usual = statistics.median(self.change(each.name) for each in sensors)
            for each in sensors if usual * self._expected_sign(name) >= _AMPLE * _CLEAR_K else ():
                if not self.change(each.name) / usual >= _FOLLOWS:
                    changes = f"by {self.change(each.name):+.2f} K, and its group by {usual:+.2f} K"
                    yield Verdict.FAILED, f"{each.title} changed {changes}. Check its wires and its place."

    def _power(self) -> tuple[Verdict, str]:
        """A meter may count the fans in, so the heater's power is what it reads, or what that gained."""
        mode, units, level = self.move.mode, self.move.value.units, statistics.fmean(self.levels)
        read, was = (_mean(scans, mode.quantity) for scans in (self.after, self.before))
        text = f"{mode.quantity} read {read:.1f} {units} at a set point of {level:g}"
        if abs(read - level) <= _SAME_POWER * level or abs(read - was - level) <= _SAME_POWER * level:
            return Verdict.PASSED, text
        advice = "Check the heater's circuit, its limits, and the meter's scale and sign."
        if mode.heater_w and read > _SAME_POWER * level:
            advice = f"That fits heater_w = {mode.heater_w * read / level:.0f}."
        elif mode.heater_ohms and read > _SAME_POWER * level:
            ohms = mode.heater_ohms * level / read
            advice = f"That fits heater_ohms = {ohms:.3g}, or a current limit that is too low."
        return Verdict.FAILED, f"{text}. {advice}"


def _mean(scans: list[Scan], name: str) -> float:
    return statistics.fmean([scan[name] for scan in scans if not math.isnan(scan[name])] or [math.nan])


def tuned(control: str, steps: list[float], changes: list[float]) -> Tuning:
    """A PI tuning from a set point's ``steps`` and the ``changes`` that followed, a minute apart.

    The steepest tangent of the response to one step has the slope R, and starts L minutes late. Skogestad's
    rule for such a ramp has an integral time of 8·θ, with θ = L + ½ for the held output. The gain,
    0.4/(R·(L + 1)), is under his 0.5/(R·θ), since a slope that is read once a minute is too low.
    """
    unit_response = [0.0]
    for minute, change in enumerate(changes):
        later = sum(step * unit_response[minute + 1 - n] for n, step in enumerate(steps[1 : minute + 1], 1))
        unit_response.append((change - later) / steps[0])
    slopes = [b - a for a, b in pairwise(unit_response)]
    steepest = max(range(len(slopes)), key=lambda minute: abs(slopes[minute]))
    late = max(steepest - unit_response[steepest] / slopes[steepest], 0)
    return Tuning(control, float(f"{0.4 / (slopes[steepest] * (late + 1)):.2g}"), round(8 * late + 4))


def _against(tuning: Tuning, mode: Mode) -> tuple[Verdict, str]:
    assert mode.loop
    text = (
        f"a gain of {tuning.gain:g} and an integral time of {tuning.integral_minutes:g} min are proposed; "
        f"the file has {mode.loop.gain:g} and {mode.loop.integral_minutes:g}"
    )
    if mode.loop.gain / tuning.gain > _TOO_KEEN:
        return Verdict.UNPROVEN, f"{text}, with which the loop may hunt."
    return Verdict.PASSED, text

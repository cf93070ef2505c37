"""Ends a sinusoid once the box's response repeats."""

import math
from typing import Annotated

import numpy as np
from pydantic import Field

from hotbox.arrays import Floats
from hotbox.facility.base import Facility
from hotbox.schema import Positive
from hotbox.sequencer.drive import Drive
from hotbox.sequencer.evidence import Evidence
from hotbox.sequencer.rules.base import Rule, Verdict, even_records, nearness

_CYCLES = 3


class Periodic(Rule):
    """The last two cycles give the same amplitude and phase as the two that ended a cycle earlier.

    A slow drift is fitted along with the sinusoid, so the step need not wait for the mean to settle.
    """

    tolerance: Annotated[Positive, Field(le=0.1)] = 0.005

    def judge(self, evidence: Evidence) -> Verdict:
        period_h = evidence.step.period_h or math.inf
        responses = self.needs(evidence.facility)
        records = even_records(evidence, *responses)
        cycles = records["hours"] / period_h
        done = evidence.elapsed_h / period_h
        windows = [(cycles > done - end - 2) & (cycles <= done - end) for end in (0, 1)]
        if done < _CYCLES or min(window.sum() for window in windows) < 6 * period_h:
            return Verdict(
                False, min(done / _CYCLES, 1) * 0.9, f"{done:.1f} cycles; it takes at least {_CYCLES}"
            )
        excess = max(self._excess(cycles, records[name], windows) for name in responses)
        note = f"the response changes by {excess:.1f} times the limit from cycle to cycle"
        return Verdict(excess <= 1, 0.9 + nearness(excess) / 10, note)

    def _excess(self, cycles: Floats, series: Floats, windows: list[np.ndarray]) -> float:
        (later, noise), (earlier, _) = (_phasor(cycles[window], series[window]) for window in windows)
        return abs(later - earlier) / max(self.tolerance * abs(later), 4 * noise, 1e-9)

    def expected_h(self, step: Drive, lag_h: float) -> float:
        return max(_CYCLES * (step.period_h or 0), 4 * lag_h)

    def needs(self, facility: Facility) -> tuple[str, ...]:
        return "t_baffle_front" if "t_baffle_front" in facility.logged else "t_air", "power_w"

    def faults(self, step: Drive, facility: Facility) -> list[str]:
        return [] if step.period_h else ["until: 'periodic' needs a sinusoid, of one period"]


def _phasor(cycles: Floats, series: Floats) -> tuple[complex, float]:
    """The sinusoid on top of a parabola, and the standard error that noise gives it."""
    angle, centred = math.tau * cycles, cycles - cycles.mean()
    basis = np.column_stack([np.cos(angle), np.sin(angle), np.ones_like(angle), centred, centred**2])
    terms = np.linalg.lstsq(basis, series)[0]
    noise = float(np.std(np.diff(series - basis @ terms, 2))) / math.sqrt(6)
    return complex(*terms[:2]), noise * math.sqrt(2 / len(series))

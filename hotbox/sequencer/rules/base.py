"""What every rule that ends a step has."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

from hotbox.analysis.fitting.defrosts import without_defrosts
from hotbox.arrays import Floats
from hotbox.facility.base import Facility
from hotbox.schema import Model
from hotbox.sequencer.drive import Drive
from hotbox.sequencer.evidence import Evidence


@dataclass(frozen=True)
class Verdict:
    """Whether a step may end, and how near it is, from 0 to 1."""

    done: bool
    nearness: float
    note: str
    detail: Mapping[str, Any] = field(default_factory=dict)
    """Whatever the app may want to draw, as JSON."""
    heading_for: Mapping[str, float] = field(default_factory=dict)
    """Where the quantities would settle. Later steps carry these in place of the last hours' means."""
    settled_anyway: bool = False
    """At a step's longest time: its rule is not met, but the analysis calls it settled."""


class Rule(Model):
    """A test on the data so far. It keeps no state, so that a resumed run judges alike."""

    rule: str
    every_h: ClassVar[float] = 1.0
    fits: ClassVar[bool] = True
    """Whether judging may take longer than a scan can wait."""

    def judge(self, evidence: Evidence) -> Verdict:
        """Called every `interval_h`."""
        raise NotImplementedError

    def interval_h(self, elapsed_h: float) -> float:
        """The time between verdicts, this far into the step."""
        return self.every_h

    def expected_h(self, step: Drive, lag_h: float) -> float:
        """How long the step is likely to take, on a wall that delays heat by ``lag_h``."""
        raise NotImplementedError

    def needs(self, facility: Facility) -> tuple[str, ...]:
        """The quantities that it reads, besides those of the analysis."""
        return ()

    def faults(self, step: Drive, facility: Facility) -> list[str]:
        """Why the rule could never be met."""
        return []


def even_records(evidence: Evidence, *names: str) -> dict[str, Floats]:
    """A hot box's complete records, with its chamber's defrosts spread evenly over time."""
    records = evidence.complete(*names, "t_cold")
    hours = records.pop("hours")
    return without_defrosts(hours, records, evidence.step.period_h or 0.0) | {"hours": hours}


def nearness(excess: float) -> float:
    """For a quantity that decays to its limit: 0 at a thousand times the limit, 1 at the limit."""
    return 1.0 if excess <= 1 else max(0.0, 1 - math.log10(excess) / 3) if excess < math.inf else 0.0

"""What a check has found, in words for an operator."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from hotbox.arrays import Floats

COMMANDED = "power_set_w"
"""A column that a run adds while it sets the power: what ``power_w`` would be if the heater obeyed."""

UNLIKE_FILE = "the box is not as its file describes it"
CHANGED = "the box has changed since its calibration"
NOT_LINEAR = "the specimen is not linear"
UNMETERED = "some heat is not metered"
DRYING = "the specimen is still drying"

#: Clarities. A hint only widens the limits. A run looks many times, so chance gets further there.
HINT, CLEAR_AT_THE_END, CLEAR_ON_THE_WAY = 0.5, 1.0, 2.0


@dataclass(frozen=True)
class Finding:
    """``cause`` has no figures, so it stays the same from one look at a running test to the next."""

    cause: str
    evidence: str
    blames: frozenset[str] = field(default_factory=frozenset)
    """The columns that it shows to be unsound. Checks that rest on them are then left out."""
    clarity: float = math.inf
    """Its evidence, over the most that chance gives in all but about one sound test in a hundred."""
    stray: Callable[[Floats], Floats] | None = None
    """The flux, W/m², that it would wrongly add to the specimen's, against the measured hours."""

    def __str__(self) -> str:
        return f"{self.cause}: {self.evidence}"


def names_a_fault(warning: str) -> bool:
    """Whether a result's warning is a finding against the box or its sensors."""
    cause = warning.partition(": ")[0]
    return cause in (CHANGED, UNLIKE_FILE, UNMETERED) or cause.endswith(
        (" drifts", " is stuck", " is erratic")
    )

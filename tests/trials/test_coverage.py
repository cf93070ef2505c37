"""Whether the 95 % intervals hold the truth, with noise and sensor errors. Run with -s for the figures."""

import numpy as np
import pytest

from hotbox.api.analyze import analyze_log
from hotbox.errors import InputError
from hotbox.facility.files import facility_source, load_facility, load_wall, wall_source
from hotbox.sequencer.sequence import sequence_source
from tests.support.calibration import as_long_as_with_noise, measured_again, misses, quiet_log

pytestmark = pytest.mark.trial

TRIALS = 200
QUANTITIES = ("U", "R", "1/B", "D/B", "slowest time constant")
#: The walls, and how many scans make a row. Under rp515 the two heaviest walls take months.
CASES = {
    "rp515": (("mortar", "wood-stud", "steel-stud", "polystyrene"), 15),
    "fast": (("mortar", "wood-stud", "steel-stud", "polystyrene", "cavity-brick", "insulated-concrete"), 1),
}


def held_by(log, wall):
    """A refusal, or a result without coefficients, counts as a miss of every interval."""
    try:
        result = analyze_log(log, load_facility())
    except InputError:
        result = None
    if result is None or result.model is None:
        print(f"\n{wall.name}: no result", end="")
        return np.zeros(len(QUANTITIES), bool)
    return misses(result, wall) < 1


@pytest.mark.parametrize("sequence", CASES)
def test_the_intervals_hold_the_truth_in_90_to_99_percent(sequence, tmp_path):
    (walls, rows_of), held = CASES[sequence], []
    for first, wall in enumerate(walls):
        box, steps = (facility_source(), wall_source(wall)), sequence_source(sequence)
        if sequence == "fast":
            steps = as_long_as_with_noise(*box, steps, tmp_path / f"{wall}-noisy.h5")
        log, seeds = (
            quiet_log(*box, steps, tmp_path / f"{wall}.h5", rows_of),
            range(first, TRIALS, len(walls)),
        )
        own = np.array([held_by(measured_again(log, seed), load_wall(wall)) for seed in seeds])
        print(f"\n{sequence} on {wall}: {own.sum(axis=0)} of {len(own)}", end="")
        held.extend(own)
    shares = dict(zip(QUANTITIES, np.mean(held, axis=0).tolist(), strict=True))
    print(f"\n{sequence}: {shares}")
    assert all(0.9 <= shares[key] <= 0.99 for key in ("U", "R", "1/B", "D/B")), shares
    assert shares["slowest time constant"] >= 0.9

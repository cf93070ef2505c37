"""Every export of coefficients, read back from its text, against the exact pulse response."""

import pytest

from hotbox.physics.layers import Wall
from tests.support.exported import READERS, pulse_errors
from tests.support.walls import layer, random_wall

#: Response factors run to many thousands of rows, so only the first walls get them.
WITH_FACTORS = 20
SHORT = tuple(format for format in READERS if format != "response-factors")


@pytest.mark.trial
@pytest.mark.parametrize("minutes", [1, 2, 5, 10, 15, 60])
def test_each_answer_is_accurate_or_refused(minutes):
    walls = [Wall(layer=[layer("concrete", 1.0)]), *map(random_wall, range(200))]
    errors = [
        pulse_errors(wall, minutes / 60, READERS if n <= WITH_FACTORS else SHORT)
        for n, wall in enumerate(walls)
    ]
    print(f"\n{minutes} min")
    for format in READERS:
        slab, *others = found = [each[format] for each in errors if format in each]
        worst, given = max(error or 0 for error in found), len(others) - others.count(None)
        verdict = "refused" if slab is None else "given"
        print(f"  {format}: {given} of {len(others)}, the slab {verdict}, worst {worst:.1e}")
        assert worst <= 1e-3
        assert minutes < 60 or given >= 0.95 * len(others)
    assert all(each["state-space"] is not None for each in errors)

"""Every export of coefficients, read back from its text, against the exact pulse response."""

import pytest

from hotbox.api.results import calculate
from hotbox.physics.layers import Wall
from tests.support.exported import READERS, pulse_errors
from tests.support.walls import layer, random_wall


@pytest.mark.trial
@pytest.mark.parametrize("minutes", [1, 2, 5, 10, 15, 30, 60])
def test_each_answer_is_accurate_or_refused(minutes):
    walls = [Wall(layer=[layer("concrete", 1.0)]), *map(random_wall, range(200))]
    slab, *others = errors = [pulse_errors(wall, minutes / 60, result=calculate(wall)) for wall in walls]
    print(f"\n{minutes} min")
    for format in READERS:
        worst = max(each[format] or 0 for each in errors)
        given = sum(each[format] is not None for each in others)
        verdict = "refused" if slab[format] is None else "given"
        print(f"  {format}: {given} of 200, the slab {verdict}, worst {worst:.1e}")
        assert worst <= 1e-3
        assert minutes < 60 or given >= 190
    assert all(each["state-space"] is not None for each in errors)

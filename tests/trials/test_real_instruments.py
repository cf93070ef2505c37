"""`hotbox run rp515` over sockets, on a facility made only of real instruments' dialects."""

import pytest

from hotbox.api.run import describe, start
from tests.support.runs import assert_usual_tolerances, errors


@pytest.mark.trial
@pytest.mark.parametrize("wall", ["mortar", "polystyrene"])
def test_rp515_on_real_dialects(wall, tmp_path):
    result = start(tmp_path / "run.h5", describe("rp515", wall, None, sim_facility="real-instruments"))
    u, inv_b, d_over_b = errors(result, wall)
    print(f"\n{wall}: {result.duration_h:.0f} h, U {u:.2%}, 1/B {inv_b:.4f}, D/B {d_over_b:.2%}")
    assert_usual_tolerances(result, wall)

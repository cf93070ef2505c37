"""`fast` on 100 random walls: whether it stops, and whether its intervals tell the truth."""

import numpy as np
import pytest

from hardware_sim.direct import Direct
from hotbox import tomlfile
from hotbox.facility.files import facility_source
from hotbox.physics.layers import Wall
from hotbox.physics.transmission import admittances, laplace
from hotbox.sequencer.sequence import sequence_source
from tests.support.random_walls import KINDS, random_wall
from tests.support.runs import TOLERANCES, errors

pytestmark = pytest.mark.trial


def errors_over_noise_limits(result, wall):
    """Of U, and of 1/B and D/B at 24 h."""
    inv_b, d_over_b, _ = np.array(admittances(wall, laplace(24))) / wall.u
    noise, found = result.extras["noise"], result.response(24)
    limits = next(row for row in noise["response"] if row["period_h"] == 24)
    misses = result.u - wall.u, found.inv_b - inv_b, found.d_over_b - d_over_b
    return np.abs(misses) / (noise["u"], limits["inv_b"], limits["d_over_b"])


def test_random_walls(tmp_path):
    hours, shares, outside = {kind: [] for kind in KINDS}, [], []
    for seed in range(100):
        source = random_wall(seed)
        wall, path = tomlfile.parse(source, Wall), tmp_path / f"{seed}.h5"
        result = Direct(facility_source(), source, seed=seed).run(sequence_source("fast"), path)
        print(f"\n{wall.name}: {result.duration_h:.1f} h", *result.warnings, end=" ", flush=True)
        if any("did not converge" in warning for warning in result.warnings):
            continue
        assert result.duration_h <= 240
        hours[KINDS[seed % len(KINDS)]].append(result.duration_h)
        shares.append(np.divide(errors(result, wall), TOLERANCES))
        outside.append(errors_over_noise_limits(result, wall) > 1)
        print(shares[-1].round(2), errors_over_noise_limits(result, wall).round(2), end="")
    for kind, each in hours.items():
        print(
            f"\n{kind}: {len(each)} stopped, median {np.median(each):.0f} h, longest {max(each):.0f} h",
            end="",
        )
    print(f"\noutside the intervals: {np.sum(outside, axis=0)}")
    print(f"largest errors: {(np.max(shares, axis=0) * TOLERANCES).round(4)}")
    assert len(shares) >= 90
    assert np.sum(outside, axis=0).max() <= 10
    assert np.max(shares) <= 2

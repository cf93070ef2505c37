"""The one-minute means that are made from scans."""

import math

import numpy as np
import pytest

from hotbox.storage.scans import Layout
from tests.support.instruments import HOLD, Bench


def test_a_power_that_a_software_loop_sets_is_not_delayed():
    bench = Bench(noise=0)
    bench.run(HOLD, 60)
    layout, warmer = Layout(bench.station.facility), HOLD | {"calorimeter.temperature": 23.0}
    scans, delivered = [bench.measure()], []
    for _ in range(8):
        bench.station.drive(warmer, scans[-1])
        bench.wait(0.5)
        delivered.append(bench.plant.power_w)
        bench.wait(0.5)
        scans.append(bench.measure())
    quantities = np.array([[scan[name] for name in layout.quantities] for scan in scans])
    setpoints = np.array([[warmer.get(control, math.nan) for control in layout.controls]] * len(scans))
    means = layout.interval_means(60.0 * np.arange(len(scans)), quantities, setpoints)
    assert np.ptp(delivered) > 20
    assert means[1:, layout.quantities.index("power_w")] == pytest.approx(delivered, rel=1e-3)

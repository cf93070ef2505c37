import numpy as np
import pytest

from hardware_sim.main import build
from hotbox.analysis.blanket.servo import margins
from hotbox.facility.files import wall_source
from tests.support.blankets import unit, unit_source


def guard_ripple(gain, command):
    """How far the simulated guard still jumps from sample to sample, an hour after a step."""
    lab = build(unit_source(servo={"gain": gain}), wall_source("polystyrene"), {})
    lab.handle("inside", f"OUTP 1;POW 10;{command}")
    lab.advance_to(lab.time + 3600)
    guard = []
    for _ in range(8):
        lab.plant.step()
        guard.append(lab.plant.truth()["t_guard_inside"])
    return np.abs(np.diff(guard, 2)).max()


@pytest.mark.parametrize("command", ["GUAR:OFFS 1", "GUAR:MODE ROLL;GUAR:BASE 30"])
def test_the_simulated_servo_oscillates_where_the_margin_runs_out(command):
    shipped = unit()
    edge = shipped.servo.gain * margins(shipped.pair[0], shipped.servo, rolloff="ROLL" in command).gain
    assert guard_ripple(0.93 * edge, command) < 0.01 < 0.1 < guard_ripple(1.07 * edge, command)

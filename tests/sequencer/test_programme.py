"""Set points, the ends of steps, and how a sequence adapts to its wall."""

from contextlib import suppress

import h5py
import numpy as np
import pytest

from hotbox.api.run import NoResult
from hotbox.facility.files import load_wall
from hotbox.sequencer.rules.steady import remaining_change
from hotbox.sequencer.sequence import sequence_source
from hotbox.storage.run_file import read_run, read_run_info
from tests.support.runs import POWER_SINUSOID, Script, hold, is_safe, laboratory, sequence


def run(text, path, wall="polystyrene"):
    direct = laboratory(wall)
    script = Script(direct)
    with suppress(NoResult):
        direct.run(sequence(text), path, script)
    return script


def test_steady_settles_by_itself_then_warms_the_box_and_leaves_it_safe(tmp_path):
    direct = laboratory("wood-stud")
    result = direct.run(sequence_source("steady"), tmp_path / "run.h5")
    assert result.u == pytest.approx(load_wall("wood-stud").u, rel=0.003)
    assert result.warnings == ()
    steps = read_run_info(tmp_path / "run.h5").steps
    assert [(step.name, step.outcome) for step in steps] == [("steady", "settled"), ("warm-up", "settled")]
    assert direct.lab.plant.truth()["t_surface_cold"] > 15 and is_safe(direct.lab)


def test_a_step_that_does_not_settle_ends_at_its_longest_time_and_says_so(tmp_path):
    text = hold(8).replace("duration_h", 'until = "steady"\nmax_h')
    script = run(text, tmp_path / "run.h5", "insulated-concrete")
    first = read_run_info(tmp_path / "run.h5").steps[0]
    assert (first.outcome, first.end - first.start) == ("unsettled", 8 * 3600)
    assert any(event.level == "warning" and "longest time" in event.text for event in script.events)


@pytest.mark.parametrize("time_constant", [5, 20, 60])
def test_the_remaining_change_of_an_exponential_is_not_underestimated(time_constant):
    series = 1 - np.exp(-np.arange(120) / time_constant)
    truth = 1 / series[-20:].mean() - 1
    assert 0.999 * truth <= remaining_change(series) < max(1.2 * truth, 1e-6)


def test_a_ramp_keeps_its_rate_and_other_roles_rest(tmp_path):
    ramp = '[[step]]\nname = "ramp"\nduration_h = 3\n'
    ramp += 'set.cold.temperature = { shape = "ramp", to = -10, rate_per_h = 5 }'
    run(hold(2) + ramp, tmp_path / "run.h5")
    with h5py.File(tmp_path / "run.h5") as file:
        cold, warm = (
            file["setpoints"][name][121:301] for name in ("cold.temperature", "calorimeter.temperature")
        )
        slew = np.diff(file["setpoints/cold.temperature"][1:])
    np.testing.assert_allclose(cold, np.minimum(-20 + 5 * np.arange(1, 181) / 60, -10))
    assert set(warm) == {21}
    assert abs(slew).max() == pytest.approx(40 / 60)


def test_a_heater_that_cannot_hold_the_temperature_gets_a_warmer_chamber(tmp_path):
    script = run(hold(30).replace("-20", "-35"), tmp_path / "run.h5", "mortar")
    found = read_run(tmp_path / "run.h5")
    assert "heater is too small" in script.said("adapted")[0].text
    assert [step.outcome for step in found.info.steps[-3:-1]] == ["superseded", "completed"]
    last = found.log.steps[-2].rows
    assert found.log.columns["t_air"][last][-60:].mean() == pytest.approx(21, abs=0.02)


def test_a_power_swing_that_would_clip_is_made_smaller(tmp_path):
    text = hold(8).replace("-20", "0") + POWER_SINUSOID.format(hours=6, period_h=6).replace("-20", "0")
    script = run(text, tmp_path / "run.h5")
    found = read_run(tmp_path / "run.h5")
    power = found.log.columns["power_w"][found.log.steps[1].rows]
    assert "would clip" in script.said("adapted")[0].text
    assert power.mean() == pytest.approx(21 * 5.9536 * load_wall("polystyrene").u, rel=0.05)
    assert 1 < power.min() < 0.2 * power.mean()


def test_an_error_in_the_middle_of_a_run_still_leaves_the_box_safe(tmp_path):
    direct = laboratory()
    with pytest.raises(ZeroDivisionError):
        direct.run(sequence(hold(5)), tmp_path / "run.h5", Script(direct, {1: lambda: 1 / 0}))
    assert is_safe(direct.lab)

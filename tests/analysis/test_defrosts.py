"""Steady and sinusoid steps in a box that defrosts, and whose films vary."""

import numpy as np
import pytest
from scipy.signal import lsim

from hotbox.analysis.comparison import as_tested, compare
from hotbox.analysis.diagnosis.findings import names_a_fault
from hotbox.analysis.fitting.defrosts import without_defrosts
from hotbox.api.run import describe, start
from hotbox.api.walls import calculate
from hotbox.facility.files import load_wall
from hotbox.sequencer.sequence import sequence_source
from tests.support.box_faults import calibrated_ordinary
from tests.support.imperfect_boxes import START

HOURS = np.arange(1, 42 * 60 + 1) / 60
PULSES = 8 * np.sin(3 * np.pi * ((HOURS - 3) % 7).clip(max=1 / 3))


def step(period_h, upset):
    """The cold air, and a face that follows it through two lags while a transient dies away."""
    cold = -20 + (15 * np.sin(2 * np.pi * HOURS / period_h) if period_h else 0) + upset
    face = lsim(([0.5], np.polymul([1.7, 1], [0.5, 1])), cold + 20, HOURS - HOURS[0])[1]
    return {"t_cold": cold, "t_surface_warm": 18 + 3 * np.exp(-HOURS / 11) + face}


@pytest.mark.parametrize("period_h", [0, 24, 6])
def test_defrosts_become_the_same_heat_spread_evenly(period_h):
    upset, even = step(period_h, PULSES), step(period_h, np.full_like(HOURS, PULSES.mean()))
    found = without_defrosts(HOURS, upset, period_h)
    for key in upset:
        assert np.abs(found[key] - even[key]).max() < 0.1 * np.abs(upset[key] - even[key]).max()


def test_a_spike_or_a_dead_sensor_spoils_no_other_row():
    columns = step(24, PULSES) | {"t_guard": np.full_like(HOURS, np.nan)}
    clean = without_defrosts(HOURS, columns, 24)["t_surface_warm"]
    columns["t_surface_warm"][at := 17 * 60 + 30] = 999
    found = without_defrosts(HOURS, columns, 24)["t_surface_warm"]
    assert np.delete(found, at) == pytest.approx(np.delete(clean, at), abs=0.001) and found[at] > 990


def test_a_step_without_a_defrost_is_left_alone():
    """A compressor's cycles are none, and nor is a spike or the chamber's way to its level."""
    columns = step(6, 0.5 * np.sin(30 * HOURS) + 41 * (1 - HOURS).clip(0) + 50 * (HOURS == 20))
    assert all(each is columns[key] for key, each in without_defrosts(HOURS, columns, 6).items())


def part_of_rp515(names, wall, folders):
    header, *steps = sequence_source("rp515").text.split("[[step]]")
    kept = [each for each in steps if any(f'name = "{name}"' in each for name in names.split())]
    (file := folders.mktemp("steps") / "short.toml").write_text(
        "[[step]]".join([header, *kept]), encoding="utf-8"
    )
    header = describe(file, wall, None, sim_facility=calibrated_ordinary(folders), start=START)
    return start(file.with_name("run.h5"), header)


@pytest.mark.slow
def test_the_limits_allow_for_a_film_that_varies_under_a_large_flux(tmp_path_factory):
    result = part_of_rp515("steady-1 cold-24h steady-2 power-24h", "mortar", tmp_path_factory)
    pairs = compare(result, calculate(as_tested(load_wall("mortar"), result)))
    [d_over_b] = (pair for pair in pairs if pair.quantity == "d_over_b")
    assert 0.015 < d_over_b.difference < d_over_b.limit < 0.06


@pytest.mark.slow
def test_steps_settle_and_no_look_blames_the_box(tmp_path_factory):
    """As the air first leaves its set point, its slow rise must pass for neither a mass nor a drift."""
    result = part_of_rp515("steady-1 cold-48h steady-2 power-6h", "wood-stud", tmp_path_factory)
    assert not any(names_a_fault(each) or "settled" in each for each in result.warnings)
    assert result.duration_h < 250
    assert result.u == pytest.approx(as_tested(load_wall("wood-stud"), result).u, rel=0.005)

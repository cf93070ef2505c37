import json
import math
from dataclasses import replace

import numpy as np
import pytest

from hotbox.analysis.blanket.reduction import reduce
from hotbox.analysis.exclusions import without_columns, without_times
from hotbox.errors import InputError
from hotbox.facility.files import load_wall
from hotbox.tomlfile import Source
from tests.support.blankets import TARGETS, differences, exact, found, record, stack, unit, unit_source

KEYS = ("inv_b", "d_over_b", "a_over_b")
UNIT = unit()


def result_of(log, facility=UNIT):
    return reduce(log, facility, "joint", 1.0)


def changed(log, **columns):
    return replace(log, columns={**log.columns, **columns})


@pytest.fixture(scope="module")
def brick(log_of):
    return result_of(log_of("cavity-brick"))


@pytest.fixture(scope="module")
def board(log_of):
    return result_of(log_of("polystyrene"))


def test_both_faces_of_an_unsymmetric_wall_are_found(brick):
    assert np.all(differences(found(brick), exact("cavity-brick")) < TARGETS)
    assert brick.u_interval[0] < exact("cavity-brick")[0] < brick.u_interval[1]
    assert (brick.inside_film, brick.outside_film, brick.warnings) == (0, 0, ())
    assert np.sum(brick.coefficients.a) == pytest.approx(np.sum(brick.d))


def test_a_slab_gives_its_time_constant_and_heat_capacity(board):
    (layer,) = load_wall("polystyrene").layer
    assert np.all(differences(found(board), exact("polystyrene")) < TARGETS)
    assert board.time_constants_h[0] == pytest.approx(layer.r * layer.capacity / np.pi**2 / 3600, rel=0.02)
    section = board.extras["blanket"]
    assert section["heat_capacity"] == pytest.approx(layer.capacity, rel=0.02)
    assert section["response"][0]["effective_heat_capacity"] == pytest.approx(layer.capacity, rel=0.1)
    assert section["response"][0]["effective_conductance"] == pytest.approx(1 / layer.r, rel=0.02)


def test_the_measured_matrix_lies_near_the_exact_one_and_is_coherent(brick):
    for row in brick.extras["blanket"]["response"]:
        _, true = exact("cavity-brick", row["period_h"])
        for key, value in zip(KEYS, true, strict=True):
            missed = abs(complex(*row[key]) * brick.u - value)
            assert missed < 1.5 * row[f"{key}_radius"] * brick.u + 0.01 * abs(value)
        assert 0.99 < row["coherence_inside"] < 1 and 0.99 < row["coherence_outside"] < 1


def test_the_json_reaches_three_hours_with_the_outside_face(brick):
    rows = json.loads(json.dumps(brick.to_dict(), allow_nan=False))["response"]
    assert [row["period_h"] for row in rows] == [48, 24, 12, 6, 3]
    assert all(set(KEYS) <= set(row) for row in rows)


def test_the_room_and_the_films_do_not_matter(brick):
    rough = unit_source(simulation={"room_swing": 4, "outer_film": 0.06})
    assert np.all(differences(found(result_of(record("cavity-brick", rough))), found(brick)) < 0.002)


def test_metal_skins_do_not_bias_a_light_panel():
    panel = stack(("steel", 0.002), ("foam", 0.12), ("steel", 0.002))
    assert np.all(differences(found(result_of(record(panel))), exact(panel)) < 0.01)


def test_the_roll_off_gives_the_same_wall():
    text = """kind = "blanket"
        [[step]]
        name = "both"
        duration_h = 48
        set.inside_guard.rolloff = 27
        set.outside_guard.rolloff = 27
        set.inside.power = { shape = "switched", on = 20, pattern = 1 }
        set.outside.power = { shape = "switched", on = 20, pattern = 2 }"""
    log = record("polystyrene", sequence=Source("rolloff.toml", text))
    result = result_of(log)
    assert np.all(differences(found(result), exact("polystyrene")) < TARGETS)
    assert log.columns["t_guard_inside"][360:].mean() == pytest.approx(27, abs=0.5)
    assert any("too short for periods above 24 h" in warning for warning in result.warnings)


def test_a_sideways_leak_gives_no_u():
    leak, faces = 0.03, []
    facility = unit_source(simulation={"leak": leak})
    log = record("polystyrene", facility, hours=48, watch=lambda plant: faces.append(plant.room))
    result = result_of(log)
    assert math.isnan(result.u) and result.model is None and result.to_dict()["u"] is None
    assert "no meaningful U" in result.warnings[0]
    # At the middle of a slab, the leak g draws g·(T̄ − T_room)/(1 + gR/4).
    above_room = (log.columns["t_inside"].mean() + log.columns["t_outside"].mean()) / 2 - np.mean(faces)
    expected = leak * above_room / (1 + leak / exact("polystyrene")[0] / 4)
    heat = result.extras["blanket"]["heat_balance"]
    assert heat["lost"] == pytest.approx(expected, rel=0.1) and expected < 0.1 * heat["entering"]


def test_heat_that_a_heavy_wall_stores_is_not_a_leak(brick):
    heat = brick.extras["blanket"]["heat_balance"]
    assert abs(heat["lost"]) < 0.01 * heat["entering"] and not heat["leaks"]


def test_the_region_shrinks_when_the_edge_loses_heat():
    logs = (record("polystyrene", unit_source(simulation={"edge_loss": x}), hours=24) for x in (0, 0.05))
    whole, central = map(result_of, logs)
    assert [each.extras["blanket"]["region"]["size"] for each in (whole, central)] == [5, 3]
    assert central.u == pytest.approx(exact("polystyrene")[0], rel=0.02)


def test_framing_is_warned_of_and_widens_the_interval():
    result = result_of(record("steel-stud", hours=30))
    assert any("framing" in warning for warning in result.warnings)
    assert result.u_interval[0] < exact("steel-stud")[0] < result.u_interval[1]


def test_dead_loose_and_excluded_sensors_are_left_out(log_of):
    log = log_of("polystyrene")
    dead = np.where(np.arange(len(log.time)) < 900, log.columns["t_inside_33"], np.nan)
    loose = (log.columns["t_outside_23"] + log.columns["t_guard_outside"]) / 2 - log.columns["t_inside"] / 9
    result = result_of(without_columns(changed(log, t_inside_33=dead, t_outside_23=loose), ["t_inside_22"]))
    assert result.extras["blanket"]["region"]["left_out"] == ["t_inside_22", "t_inside_33", "t_outside_23"]
    assert not result.extras["blanket"]["region"]["framed"]
    assert np.all(differences(found(result), exact("polystyrene")) < TARGETS)


def test_gaps_split_the_record_and_single_scans_are_bridged(log_of):
    gaps = [(3600 * 30, 3600 * 35), (3600 * 37, 3600 * 38), (3600 * 70.5, 3600 * 70.5)]
    result = result_of(without_times(log_of("cavity-brick"), gaps))
    assert np.all(differences(found(result), exact("cavity-brick")) < TARGETS)


def test_half_a_day_is_enough_for_a_light_wall_and_not_for_a_heavy_one(log_of):
    def half_a_day(wall):
        return result_of(without_times(log_of(wall), [(0, 24 * 3600), (36 * 3600 + 1, 1e7)]))

    assert np.all(differences(found(half_a_day("polystyrene")), exact("polystyrene")) < TARGETS)
    with pytest.raises(InputError, match="needs 24 h of scans or more, and has 12 h"):
        half_a_day("cavity-brick")


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda log: replace(log, steps=()), "needs 6 h of scans"),
        (lambda log: without_columns(log, ["t_guard_inside"]), "needs t_guard_inside"),
        (lambda log: without_columns(log, UNIT.array_names("outside")), "no sensor of the outside array"),
        (lambda log: changed(log, power_inside_w=0 * log.time), "inside heater's power hardly changed"),
        (lambda log: without_times(log, [(t, t + 900) for t in log.time[::240]]), "without a gap"),
    ],
)
def test_a_run_that_cannot_fill_the_matrix_is_refused(log_of, spoil, cause):
    with pytest.raises(InputError, match=cause):
        result_of(spoil(log_of("polystyrene")))

"""The checks name the fault that the simulator was given, and nothing in a sound test."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from hotbox import tomlfile
from hotbox.analysis.comparison import as_tested
from hotbox.analysis.diagnosis.checks import diagnose
from hotbox.analysis.diagnosis.defrost import defrost
from hotbox.analysis.diagnosis.findings import CLEAR_ON_THE_WAY, names_a_fault
from hotbox.analysis.diagnosis.signature import signature_of
from hotbox.api.analyze import analyze_log
from hotbox.errors import InputError
from hotbox.facility.calibration import Calibration
from hotbox.facility.files import facility_source, load_facility, wall_source
from hotbox.logs.hotbox_log import read_hotbox_log
from hotbox.physics.layers import Wall
from tests.support.box_faults import calibrated, calibrated_ordinary
from tests.support.fast import rows_of
from tests.support.imperfect_boxes import BOARDS, changed, random_box, random_specimen, record
from tests.support.measured_boxes import board_logs, measured

REFERENCE = load_facility()
HOURS = np.arange(36 * 60) / 60


@cache
def sound():
    return record(facility_source(), wall_source("wood-stud"), 36)


def spoilt(**errors):
    return replace(sound(), columns={key: each + errors.get(key, 0) for key, each in sound().columns.items()})


def causes(log, box=REFERENCE):
    return [each.cause for each in diagnose(log, box)]


def test_a_sound_test_has_no_finding_whole_short_or_with_a_gap():
    for rows in (slice(None), slice(30), slice(400), np.r_[:500, 800:2160]):
        assert causes(rows_of(replace(sound(), sensors={}), rows)) == []
    assert causes(sound()) == [] and defrost(sound()) is None


def causes_on_the_way(log, box=REFERENCE):
    looks = (rows_of(replace(log, sensors={}), slice(60 * hours)) for hours in (6, 12, 18, 24))
    return {cause for each in looks for cause in causes(each, box)}


@pytest.mark.parametrize(
    ("box", "wall", "seed"),
    [
        ("reference", "mortar", 5),
        ("reference", "wood-stud", 0),
        ("reference", "insulated-concrete", 2),
        ("ordinary", "insulated-concrete", 0),
    ],
)
def test_a_box_that_settles_is_not_blamed_unless_its_power_drifts(box, wall, seed):
    """The reference's file leaves out the fittings and the timber of `ordinary`."""
    log = record(facility_source(box), wall_source(wall), 24, sequence="steady", seed=seed)
    assert causes_on_the_way(log) == set()
    log.columns["power_w"] += np.maximum(HOURS[: len(log.time)] - 2, 0)
    assert causes_on_the_way(log) == {"the heat balance drifts"}


@pytest.mark.parametrize(
    ("column", "per_h", "cause"),
    [
        ("thermopile_mv", 0.2, "the thermopile drifts"),
        ("power_w", 0.4, "the heat balance drifts"),
        ("t_air", 0.02, "t_air or t_baffle_back drifts"),
        ("t_cold", 0.03, "t_cold or t_surface_cold drifts"),
    ],
)
def test_a_drifting_column_is_named(column, per_h, cause):
    assert causes(spoilt(**{column: per_h * np.maximum(HOURS - 2, 0)})) == [cause]


def test_one_drifting_thermometer_is_named_with_its_rate():
    sensors = sound().sensors | {"t_cold@117": sound().sensors["t_cold@117"] + 0.03 * HOURS}
    [found] = diagnose(replace(spoilt(t_cold=0.01 * HOURS), sensors=sensors), REFERENCE)
    assert str(found).startswith("the sensor t_cold@117 drifts: it drifted by")
    assert float(found.evidence.split()[3]) == pytest.approx(0.03, rel=0.1)


def stuck(column):
    values = sound().columns[column].copy()
    values[300:] = values[300]
    return replace(sound(), columns=sound().columns | {column: values})


@pytest.mark.parametrize("column", ["power_w", "thermopile_mv", "t_surface_warm"])
def test_a_stuck_column_is_named(column):
    assert causes(stuck(column)) == [f"{column} is stuck"]


def test_a_refusal_begins_with_the_cause():
    with pytest.raises(InputError, match=r"^power_w is stuck: .*\n  and so "):
        analyze_log(stuck("power_w"), REFERENCE)


def test_columns_that_repeat_for_a_good_reason_are_not_stuck():
    """A logger that reads in tenths, and a power that is logged as it was set."""
    columns = {key: each.round(1) for key, each in sound().columns.items()}
    columns["power_w"] = record(facility_source(), wall_source("wood-stud"), 36, noise=0).columns["power_w"]
    assert not any("stuck" in each for each in causes(replace(sound(), columns=columns)))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"phase_change": {}}, "the specimen is not linear"),
        ({"drying": {}}, "the specimen is still drying"),
        ({"unmetered_w": 3}, "some heat is not metered"),
        ({"heater_cycle_s": 47}, "the measured power is erratic"),
        ({"fittings": {"capacity": 40e3, "conductance": 25}}, "the box is not as its file describes it"),
    ],
)
def test_without_a_calibration(settings, cause):
    assert causes(record(changed("reference", **settings), BOARDS[0], 36)) == [cause]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"fittings": {"capacity": 46e3, "conductance": 25}}, "kJ/K more"),
        ({"unmetered_w": 4}, "enters it unmetered"),
        ({"unmetered_w": 1.7}, "enters it unmetered"),
        ({"leak_w_per_k": 0.12}, "air leak"),
    ],
)
def test_what_has_changed_since_the_calibration(tmp_path_factory, settings, words):
    box = load_facility(calibrated_ordinary(tmp_path_factory))
    log = record(changed("ordinary", **settings), wall_source("wood-stud"), 30, seed=3)
    [found] = diagnose(log, box)
    assert found.cause == "the box has changed since its calibration" and words in found.evidence


@pytest.mark.slow
def test_slow_drying_is_not_taken_for_a_mode_of_the_wall(tmp_path_factory):
    box = changed("ordinary", drying={"w_per_m2": 2.5, "tau_h": 80})
    log = record(box, wall_source("wood-stud"), 140, seed=3)
    assert causes(log, load_facility(calibrated_ordinary(tmp_path_factory))) == [
        "the specimen is still drying"
    ]


@pytest.mark.slow
def test_drying_that_is_too_faint_to_name_widens_the_limits(tmp_path):
    box, wall = random_box(3002), random_specimen(303211)
    facility = load_facility(calibrated(box, tmp_path, 3002))
    log = record(changed(box, drying={"w_per_m2": 0.5, "tau_h": 60}), wall, 38, seed=303211)
    result = analyze_log(log, facility)
    true_u = as_tested(tomlfile.parse(wall, Wall), result).u
    assert result.warnings == () and "hints at stray heat" in result.notes[0]
    assert result.u > 1.02 * true_u > 1.02 * result.u_interval[0]
    assert max(result.uncertainty.budget, key=lambda line: line.u).source == "hinted stray heat"


@pytest.mark.slow
def test_a_run_s_look_does_not_name_what_chance_gives_it(tmp_path):
    box = random_box(3021)
    facility, log = (
        load_facility(calibrated(box, tmp_path, 3021)),
        record(box, random_specimen(305122), 24, seed=305122),
    )
    assert causes(log, facility) == ["the heat balance drifts"]
    assert diagnose(log, facility, CLEAR_ON_THE_WAY) == []


@pytest.mark.slow
def test_a_slow_drift_of_one_thermometer_in_the_box_is_named():
    log = record(random_box(3011), random_specimen(304123), 30, seed=304123)
    log.sensors["t_baffle_back@105"][:] += 0.0115 * HOURS[: len(log.time)]
    assert causes(log)[0] == "the sensor t_baffle_back@105 drifts"


@pytest.mark.slow
def test_a_change_of_mass_that_harms_nothing_is_not_named():
    source = facility_source("ordinary")
    box = measured(load_facility("ordinary"), board_logs(source, 500)).facility
    assert causes(record(source, wall_source("insulated-concrete"), 96, seed=503), box) == []


@pytest.mark.slow
def test_a_thermometer_on_a_heavy_stud_does_not_drift():
    log = record(random_box(91), random_specimen(91), 32, seed=912)
    assert not any("drifts" in each for each in causes(log))


@pytest.mark.slow
def test_a_layer_that_melts_on_a_heavy_wall_is_named():
    box = changed(random_box(510), phase_change={"melts_at": 20, "j_per_m2": 130e3})
    assert causes(record(box, random_specimen(51015), 216, seed=51015)) == ["the specimen is not linear"]


@pytest.mark.slow
def test_a_drift_that_hides_u_is_still_named(tmp_path_factory):
    log = record(facility_source("ordinary"), wall_source("cavity-brick"), 36, seed=3)
    log.columns["t_surface_cold"] += 0.06 * HOURS
    box = load_facility(calibrated_ordinary(tmp_path_factory))
    assert causes(replace(log, sensors={}), box) == ["t_cold or t_surface_cold drifts"]


@pytest.mark.slow
def test_a_sound_test_in_a_calibrated_box_only_notes_its_defrost(tmp_path_factory):
    box = load_facility(calibrated_ordinary(tmp_path_factory))
    result = analyze_log(record(facility_source("ordinary"), wall_source("wood-stud"), 36, seed=3), box)
    assert not any(map(names_a_fault, result.warnings)) and "K every 7 h" in result.notes[0]


@pytest.mark.slow
def test_air_that_is_held_shows_no_change_of_mass_in_a_calibrated_box(tmp_path_factory):
    log = record(facility_source("ordinary"), wall_source("wood-stud"), 24, sequence="steady")
    assert causes_on_the_way(log, load_facility(calibrated_ordinary(tmp_path_factory))) == set()


@pytest.mark.slow
def test_an_independent_model_s_box_is_sound_until_it_gets_a_fan(data):
    names = "board-101mm", "board-25mm", "timber"
    *boards, wall = (read_hotbox_log(data / f"imperfect/{name}.csv", REFERENCE) for name in names)
    calibration = Calibration(date="2026-01-05", signature=signature_of(boards, REFERENCE))
    box = REFERENCE.model_copy(update={"calibration": calibration})
    assert "the box has changed since its calibration" not in causes(wall, box)
    assert "every 7 h" in str(defrost(wall))
    wall.columns["power_w"][:] -= 3
    assert "enters it unmetered" in str(diagnose(wall, box)[0])

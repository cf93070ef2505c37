"""The exports of coefficients and characteristics, at any step and between other films."""

import csv
import json
import math
from dataclasses import replace

import numpy as np
import pytest

import hotbox
from hotbox.analysis.equivalent import described_as
from hotbox.api.walls import calculate
from hotbox.export.formats import OF_RESULT
from hotbox.facility.files import load_wall
from hotbox.physics.layers import Wall
from hotbox.physics.transmission import admittances, laplace
from tests.support.exported import csv_columns, export_text, pulse_errors
from tests.support.walls import as_measured, layer, random_wall

CONCRETE = "[[layer]]\nthickness = {}\nconductivity = 1.8\ndensity = 2400\nspecific_heat = 1000\n"


def quantities(result, **options):
    return {
        row[0]: row[1] for row in csv.reader(export_text(result, "iso13786", **options).text.splitlines())
    }


@pytest.mark.parametrize(("seed", "minutes"), list(enumerate([60, 15, 10, 5, 2, 1, 1, 60])))
def test_every_answer_has_the_exact_pulse_response_or_is_refused(seed, minutes):
    errors = pulse_errors(random_wall(seed), minutes / 60)
    assert all(error < 1e-3 for error in errors.values() if error is not None)
    assert errors["state-space"] is not None
    assert minutes < 60 or None not in errors.values()


def test_a_metre_of_concrete_at_one_minute_has_only_the_state_space_form():
    errors = pulse_errors(Wall(layer=[layer("concrete", 1.0)]), 1 / 60, ("csv", "trnsys", "state-space"))
    assert errors["csv"] is errors["trnsys"] is None
    assert errors["state-space"] < 1e-3


def test_a_wall_too_heavy_for_the_default_step_is_still_kept_and_exported(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "wall.toml").write_text(CONCRETE.format(8))
    assert cli("wall", "wall.toml", "--step", "1h").status == 2
    result = cli("wall", "wall.toml", "--out", "wall.h5", "--json").json
    assert result["step_h"] > 1 and "the coefficients are for a step of" in result["warnings"][0]
    export = ("export", "wall.h5", "--step", "1min", "--out", "out", "--format")
    assert "more than 100000" in cli(*export, "response-factors").err
    assert cli(*export, "state-space").status == 0


def test_the_continuous_form_has_the_response_of_the_transmission_matrices():
    wall, s = load_wall("cavity-brick"), laplace(12)
    content = json.loads(export_text(calculate(wall), "state-space").text)
    a, b, c, d = map(np.array, content["continuous"].values())
    inv_b, d_over_b, a_over_b = admittances(wall, s)
    expected = np.array([[d_over_b, -inv_b], [-inv_b, a_over_b]])
    assert c @ (b / (s - a)[:, None]) + d == pytest.approx(expected, rel=1e-5)


def test_a_hot_box_result_has_no_outside_face_in_any_table():
    result = as_measured(load_wall("mortar"))
    content = json.loads(export_text(result, "state-space").text)
    assert content["outputs"] == ["q_inside"] and np.shape(content["discrete"]["D"]) == (1, 2)
    assert "outside" not in csv_columns(export_text(result, "response-factors").text)
    assert "outside_admittance" not in quantities(result, films="standard")


def test_daily_characteristics_say_when_the_films_are_not_standard():
    assert "--films standard" in quantities(hotbox.wall("mortar"))["warning"]
    assert "warning" not in quantities(hotbox.wall("mortar"), films="standard")


def test_the_ashrae_table_includes_u_in_both_units():
    """Mortar between films of 0.078 and 0.055; 1 Btu/(h·ft²·°F) is 5.678263 W/(m²·K)."""
    columns = csv_columns(export_text(hotbox.wall("mortar"), "ashrae", films=(0.078, 0.055)).text)
    for key, expected in (("u", 3.92715), ("b", 0.00389218), ("c", 9.788512)):
        assert float(columns[f"{key}_si"][0]) == pytest.approx(expected, rel=1e-5)
        assert float(columns[f"{key}_ip"][0]) == pytest.approx(expected / 5.678263, rel=1e-5)
    assert float(columns["sum_c_si"][0]) == pytest.approx(3.92715 * sum(map(float, columns["d"])), rel=1e-5)


def test_the_characteristics_of_the_example_in_iso_13786(data):
    case = json.loads((data / "published-coefficients.json").read_text())[-1]
    found, expected = quantities(calculate(Wall(layer=case["layers"])), films="standard"), case["expected"]
    names = ("u", "inside_admittance", "outside_admittance", "periodic_transmittance")
    assert [float(found[name]) for name in names] == pytest.approx(
        [expected[key] for key in ("U", "Y11", "Y22", "Y12")], abs=0.006
    )
    assert float(found["time_shift"]) == pytest.approx(expected["lag_h"], abs=0.05)


def test_the_characteristics_of_a_deep_and_of_a_thin_slab_have_their_closed_forms():
    deep, thin = (
        quantities(calculate(Wall(layer=[layer("concrete", m)])), films="none") for m in (1.5, 0.01)
    )
    omega, effusivity = 2 * math.pi / 86400, math.sqrt(1.8 * 2300 * 900)
    assert float(deep["inside_admittance"]) == pytest.approx(effusivity * omega**0.5, rel=1e-4)
    assert float(deep["inside_admittance_time_shift"]) == pytest.approx(3, rel=1e-4)
    assert float(deep["inside_areal_heat_capacity"]) == pytest.approx(
        effusivity / omega**0.5 / 1000, rel=1e-3
    )
    assert float(thin["outside_areal_heat_capacity"]) == pytest.approx(0.005 * 2300 * 0.9, rel=1e-3)
    assert float(thin["time_shift"]) == pytest.approx(0.01**2 * 2300 * 900 / 1.8 / 6 / 3600, rel=1e-3)
    assert float(thin["decrement_factor"]) == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize(
    ("name", "films", "inside", "outside"),
    [("cavity-brick", "standard", 0.13, 0.04), ("wood-stud", "none", 0, 0)],
)
def test_a_measured_wall_between_other_films(name, films, inside, outside):
    text, notes = export_text(as_measured(load_wall(name)), "json", films=films)
    wall = load_wall(name).model_copy(update={"inside_film": inside, "outside_film": outside})
    found = json.loads(text)
    framed = "a framed wall's area" in " ".join(notes)  # how it is divided cannot be told from the response
    assert framed == bool(wall.path)
    assert found["u"] == pytest.approx(wall.u, rel=0.012 if framed else 1e-9)
    assert found["inside_film"] == inside
    for point in found["response"][:2]:
        inv_b, d_over_b, _ = np.array(admittances(wall, laplace(point["period_h"]))) / wall.u
        assert complex(*point["inv_b"]) == pytest.approx(inv_b, abs=0.015 if framed else 0.01)
        assert complex(*point["d_over_b"]) == pytest.approx(d_over_b, rel=0.02)
    assert "by way of equivalent layers" in notes[-1]


def test_a_frames_described_share_gives_u_between_other_films():
    wall = load_wall("wood-stud")
    result = described_as(as_measured(wall), wall)
    text, notes = export_text(result, "json", films="none")
    bare, found = wall.model_copy(update={"inside_film": 0, "outside_film": 0}), json.loads(text)
    assert found["u"] == pytest.approx(bare.u, rel=0.002)
    daily = admittances(bare, laplace(24)).inv_b / bare.u
    assert complex(*found["response"][1]["inv_b"]) == pytest.approx(daily, abs=0.005)
    assert "a framed wall's area" not in " ".join(notes)
    assert export_text(result, "json") == export_text(as_measured(wall), "json")


def test_a_steady_result_and_its_interval_move_to_other_films():
    result = hotbox.Result(u=0.5, u_interval=(0.4, 0.625), inside_film=0.1, outside_film=0.1)
    found = json.loads(export_text(result, "json", films="0.5,0.2").text)
    assert [found["u"], *found["u_interval"], found["r"]] == pytest.approx([1 / 2.5, 1 / 3, 1 / 2.1, 1.8])


@pytest.mark.parametrize("format", sorted(OF_RESULT.keys() - {"json"}))
def test_a_result_without_a_model_is_refused_with_the_reason(format):
    with pytest.raises(hotbox.InputError, match="steady values only"):
        export_text(hotbox.Result(u=1.0), format)
    with pytest.raises(hotbox.InputError, match=r"no meaningful U.*it leaks"):
        export_text(hotbox.Result(u=math.nan, warnings=("it leaks",)), format)


@pytest.mark.parametrize("format", ["csv", "ashrae", "response-factors", "iso13786"])
def test_a_name_is_no_formula_in_any_csv(format):
    text = export_text(replace(hotbox.wall("mortar"), name="=1+1,<b>;!", warnings=("@x",)), format).text
    cells = [cell for row in csv.reader(text.splitlines()) for cell in row]
    assert "'=1+1,<b>;!" in cells
    assert not any(cell.startswith(("=", "@")) for cell in cells)


@pytest.mark.parametrize(
    ("option", "cause"),
    [
        ("--films=0.13", "two resistances"),
        ("--films=7.7,25", "not a heat transfer coefficient"),
        ("--films=nan,0", "from 0 to 1"),
        ("--lab-films=0.1,0.1", "knows its own"),
    ],
)
def test_bad_films_are_refused(cli, tmp_path, option, cause):
    hotbox.save_result(hotbox.wall("mortar"), tmp_path / "wall.h5")
    finished = cli("export", tmp_path / "wall.h5", "--format", "csv", "--out", tmp_path / "new", option)
    assert finished.status == 2 and cause in finished.err
    assert not (tmp_path / "new").exists()

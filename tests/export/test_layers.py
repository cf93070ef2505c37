"""The EnergyPlus and TRNSYS exports, read back from their text."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import lfilter

import hotbox
from hotbox.analysis.result import Result
from hotbox.api.walls import calculate
from hotbox.export.energyplus import to_energyplus
from hotbox.export.trnsys import to_trnsys
from hotbox.facility.files import load_wall
from hotbox.physics.layers import Wall
from hotbox.physics.transmission import admittances, laplace
from tests.support import energyplus
from tests.support.exported import export_text, trnsys_tables
from tests.support.walls import as_measured, layer, random_wall

KEYS = ("thickness", "conductivity", "density", "specific_heat")
PERIODS_H = [48, 24, 12, 6]
FILMS = {"inside_film": 0.13, "outside_film": 0.04}
STEEL_SHEET = Wall(layer=[dict(zip(KEYS, (0.0007, 50, 7850, 480), strict=True))], **FILMS)
SUPER_INSULATION = Wall(
    layer=[dict(zip(KEYS, (0.12, 1.3, 1500, 950), strict=True)), {"resistance": 1800}], **FILMS
)


def idf_layer(fields):
    return dict(zip(KEYS if fields[0] == "Material" else ["resistance"], map(float, fields[3:]), strict=True))


def idf_wall(text, like):
    """The constructions that an IDF says to use, between the films of ``like``."""
    found = {fields[1]: fields for fields in energyplus.objects(text)}
    paths = []
    for name, share in energyplus.shares(text).items():
        layers = [idf_layer(found[each]) for each in found[name][:1:-1]]
        assert len(layers) <= 10
        assert all(
            each.get("specific_heat", 100) >= 100 and each.get("density", 0) <= 8000 for each in layers
        )
        paths.append({"share": share, "layer": layers})
    return Wall(path=paths, inside_film=like.inside_film, outside_film=like.outside_film)


def assert_alike(found, wall, faces):
    ours, theirs = (np.array(admittances(each, laplace(PERIODS_H))) / wall.u for each in (found, wall))
    assert found.u == pytest.approx(wall.u, rel=1e-5)
    assert ours[0] == pytest.approx(theirs[0], abs=0.005)
    assert ours[1 : 1 + faces] == pytest.approx(theirs[1 : 1 + faces], rel=0.01)


@pytest.mark.parametrize(
    ("name", "used"), [("mortar", ["mortar"]), ("wood-stud", ["wood-stud_1", "wood-stud_2"])]
)
def test_the_idf_matches_a_measured_wall_and_says_what_is_not_known(name, used):
    wall = load_wall(name)
    text, notes = export_text(as_measured(wall), "energyplus")
    assert list(energyplus.shares(text)) == used
    assert {fields[0] for fields in energyplus.objects(text)} == {"Material", "Construction"}
    assert [name] in (fields[1:2] for fields in energyplus.objects(text))
    assert_alike(idf_wall(text, wall), wall, faces=1)
    assert "does not measure the outside face's admittance" in " ".join(notes)
    assert "outside face" in text and "in 1/B" in text


def test_a_run_on_a_framed_specimen_gets_a_pair_though_one_stack_would_do(cli, short_run, tmp_path):
    finished = cli("export", short_run, "--format", "energyplus", "--name", "W", "--out", tmp_path / "w.idf")
    shares = energyplus.shares((tmp_path / "w.idf").read_text())
    assert shares == pytest.approx({"W_1": 0.92, "W_2": 0.08}, abs=0.005)
    assert "one stack matches it too" in finished.err


def test_a_calculated_frame_keeps_its_paths():
    wall = load_wall("steel-stud")
    found = idf_wall(export_text(calculate(wall), "energyplus").text, wall)
    assert [path.share for path in found.paths] == [0.92, 0.08]
    for paths in zip(found.paths, wall.paths, strict=True):
        assert_alike(*(Wall(layer=path.layer) for path in paths), faces=2)


@pytest.mark.trial
def test_a_pair_is_found_for_a_strong_bridge():
    wall = random_wall(114, framed=True)
    assert_alike(idf_wall(export_text(as_measured(wall), "energyplus").text, wall), wall, faces=1)


def test_both_faces_are_fitted_where_both_are_known():
    layers = [layer("gypsum", 0.013), layer("wool", 0.1), layer("brick", 0.1)]
    wall = Wall(layer=layers, inside_film=0, outside_film=0)
    text, notes = export_text(replace(calculate(wall), extras={}), "energyplus")
    assert_alike(idf_wall(text, wall), wall, faces=2)
    assert "A/B" in notes[0] and "does not measure" not in " ".join(notes)


def too_strong(factor):
    """A measured wall whose admittance goes beyond what its inside film lets through."""
    result = as_measured(load_wall("mortar"))
    weights = tuple(factor * weight for weight in result.model.d_over_b_weights)
    return replace(result, model=replace(result.model, d_over_b_weights=weights))


@pytest.mark.parametrize("wall", ["too strong", "measured sheet"])
def test_a_response_that_no_real_layers_have_is_refused(cli, tmp_path, wall):
    result = too_strong(3) if wall == "too strong" else as_measured(STEEL_SHEET)
    hotbox.save_result(result, tmp_path / "w.h5")
    finished = cli("export", tmp_path / "w.h5", "--format", "energyplus", "--out", tmp_path / "w.idf")
    assert finished.status == 2 and "no layers of real materials match" in finished.err
    assert not (tmp_path / "w.idf").exists()


@pytest.mark.parametrize(("wall", "kilojoules"), [(STEEL_SHEET, 2.638), (SUPER_INSULATION, 171)])
def test_known_layers_are_exported_as_they_are(wall, kilojoules, tmp_path):
    text, notes = export_text(hotbox.wall(wall), "energyplus")
    found = idf_wall(text, wall).paths[0].layer
    materials = [
        {each.model_copy(update={"thickness": 1}) for each in layers} for layers in (found, wall.layer)
    ]
    assert materials[0] == materials[1]
    assert sum(each.capacity for each in found) == pytest.approx(kilojoules * 1000, rel=1e-3)
    assert not notes and "were fitted" not in text
    assert energyplus.run(text, tmp_path)


def test_only_the_path_that_energyplus_cannot_take_is_fitted():
    many, few = [layer("brick", 0.01)] * 11, [layer("brick", 0.1), {"resistance": 0.18}]
    wall = Wall(path=[{"share": 0.7, "layer": many}, {"share": 0.3, "layer": few}])
    found = idf_wall(export_text(calculate(wall), "energyplus").text, wall)
    assert found.paths[1].layer[-1].resistance == 0.18
    assert_alike(found, wall, faces=2)


def test_a_steady_result_is_a_resistance(tmp_path):
    result = Result(name="door", u=0.5, inside_film=0.13, outside_film=0.04, warnings=("it was simulated",))
    text, notes = to_energyplus(result)
    assert energyplus.objects(text)[0] == ["Material:NoMass", "door layer 1", "MediumRough", "1.83"]
    assert "without mass" in notes[0] and "it was simulated" in text
    assert energyplus.run(text, tmp_path)["door"].b.sum() == pytest.approx(1 / 1.83, rel=1e-4)
    assert f"RESISTANCE= {1.83 / 3.6:.7g}" in to_trnsys(result).text
    with pytest.raises(hotbox.InputError, match="--lab-films"):
        to_energyplus(replace(result, inside_film=None))
    with pytest.raises(hotbox.InputError, match="too small"):
        to_energyplus(replace(result, u=5.87))


def test_unknown_films_are_the_reference_facilitys_unless_they_are_given(cli, tmp_path):
    wall = Wall(layer=[layer("brick", 0.2)], inside_film=0.13, outside_film=0.04)
    hotbox.save_result(replace(as_measured(wall), inside_film=None, outside_film=None), tmp_path / "fit.h5")
    export = ("export", tmp_path / "fit.h5", "--format", "energyplus", "--out", tmp_path / "w.idf", "--force")
    assert "reference facility" in cli(*export).err
    assert idf_wall((tmp_path / "w.idf").read_text(), load_wall("mortar")).u == pytest.approx(
        wall.u, rel=1e-5
    )
    assert "reference facility" not in cli(*export, "--lab-films", "0.13,0.04").err
    assert_alike(idf_wall((tmp_path / "w.idf").read_text(), wall), wall, faces=1)
    assert "leave no resistance" in cli(*export, "--lab-films", "0.5,0.5").err


@pytest.mark.parametrize(
    ("given", "name"),
    [("=1+1,<b>;!", "=1+1_<b>__"), ("a\nZone,x;\r\0b", "a Zone_x_ b"), ("é" * 99, "é" * 44), (" ", "wall")],
)
def test_no_name_or_warning_breaks_the_idf(given, name):
    result = replace(hotbox.wall("mortar"), name=given, warnings=("x\nZone,\x85y;",))
    text, notes = export_text(result, "energyplus")
    *materials, construction = energyplus.objects(text)
    assert construction[:2] == ["Construction", name]
    assert [fields[:2] for fields in materials] == [["Material", each] for each in construction[2:]]
    assert f"became {name!r}" in " ".join(notes)


def test_real_energyplus_gives_the_walls_response(tmp_path):
    result = replace(calculate(load_wall("wood-stud")), name="=1+1,<b>;!é")
    u, inv_b, *faces = energyplus.errors(result, export_text(result, "energyplus").text, tmp_path)
    assert u < 0.01 and inv_b < 0.005 and max(faces) < 0.03


def test_trnsys_gets_layers_in_its_units_and_coefficients_without_films():
    wall = load_wall("insulated-concrete")
    text, notes = export_text(replace(as_measured(wall), name="a b=c"), "trnsys")
    properties = np.array(re.findall(r"CONDUCTIVITY= (\S+) : CAPACITY= (\S+) : DENSITY= (\S+)", text), float)
    thicknesses = map(float, re.search("THICKNESS=(.*)", text)[1].split())
    layers = [
        dict(zip(KEYS, (thickness, k / 3.6, density, 1000 * capacity), strict=True))
        for thickness, (k, capacity, density) in zip(thicknesses, properties.tolist(), strict=True)
    ]
    assert_alike(Wall(layer=layers), wall, faces=1)
    [(columns, sums)] = trnsys_tables(text)
    assert sums == pytest.approx(columns.sum(axis=1))
    assert sums[:3] / sums[3] == pytest.approx(3.6 / sum(each.r for each in wall.layer))
    assert "CONSTRUCTION a_b_c\n" in text and "became 'a_b_c'" in notes[0]


def test_trnsys_gets_a_calculated_walls_own_layers():
    text = export_text(calculate(Wall(layer=[layer("brick", 0.1), {"resistance": 0.18}])), "trnsys").text
    assert "CONDUCTIVITY= 2.772 : CAPACITY= 0.85 : DENSITY= 1750\n" in text
    assert "RESISTANCE= 0.05\n" in text and "THICKNESS= 0.1 0\n" in text


def test_trnsys_gets_equivalent_layers_for_more_than_it_takes():
    wall = Wall(layer=[layer("brick", 0.01)] * 21)
    assert export_text(calculate(wall), "trnsys").text.count("\nLAYER ") == 1


def test_the_trnsys_tables_of_a_framed_wall_add_up_by_their_shares():
    text = export_text(hotbox.wall("wood-stud"), "trnsys").text
    whole, cavity, stud = (lfilter(b, d, np.eye(1, 30)[0]) for (_, b, _, d), _ in trnsys_tables(text))
    assert whole == pytest.approx(0.85 * cavity + 0.15 * stud, abs=1e-6)
    assert "wood-stud_2: area share 0.1500" in text


def test_the_table_gives_the_pulse_responses_that_trnsys_printed(data):
    cases = [
        each
        for each in json.loads((data / "published-coefficients.json").read_text())
        if "a" in each["expected"]
    ]
    assert cases
    for case in cases:
        films = [[{"resistance": case[key]}] if case[key] else [] for key in ("inside_film", "outside_film")]
        text = export_text(calculate(Wall(layer=[*films[0], *case["layers"], *films[1]])), "trnsys").text
        (*numerators, d), _ = trnsys_tables(text)[0]
        for key, terms in zip("abc", numerators, strict=True):
            theirs = 3.6 * lfilter(case["expected"][key], case["expected"]["d"], np.eye(1, 200)[0])
            assert lfilter(terms, d, np.eye(1, 200)[0]) == pytest.approx(theirs, abs=1e-4 * abs(theirs).max())

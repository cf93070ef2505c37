import csv
import json

import numpy as np
import pytest

import hotbox

HEADER = "period_h,inv_b_amplitude,inv_b_phase_deg,d_over_b_amplitude,d_over_b_phase_deg\n"
RESPONSE = HEADER + "48,,,,\n24,0.553,-82.7,1.974,20.8\n12,0.290,-124.4,2.263,15.5\n6,,,2.485,-348\n"
MORTAR = """inside_film = 0.078
[[layer]]
thickness = 0.208
conductivity = 1.71
density = 2210
specific_heat = 980
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "wall.toml").write_text(MORTAR)
    (tmp_path / "response.csv").write_text(RESPONSE)
    hotbox.save_result(hotbox.wall("mortar"), "mortar.h5")
    return tmp_path


def test_fit_meets_every_measured_point_of_figure_4(cli, data):
    path = data / "hotbox" / "mortar-measured-response.csv"
    result = cli("fit", path, "--u", 3.95, "--json").json
    rows = np.loadtxt(path, delimiter=",", skiprows=1)
    inv_b, d_over_b = (rows[:, [1, 3]] * np.exp(1j * np.radians(rows[:, [2, 4]]))).T
    fitted = {key: np.array([complex(*p[key]) for p in result["response"]]) for key in ("inv_b", "d_over_b")}
    misses = np.abs(fitted["inv_b"] - inv_b).max(), np.abs(fitted["d_over_b"] / d_over_b - 1).max()
    print(f"1/B {misses[0]:.3f}, D/B {misses[1]:.1%}")
    assert misses[0] <= 0.027
    assert misses[1] <= 0.07
    assert result["time_constants_h"][0] == pytest.approx(5.44, rel=0.1)


def test_wall_gives_the_mortar_slab_of_table_5(cli):
    result = cli("wall", "wall.toml", "--json").json
    assert result["u"] == pytest.approx(3.92715, abs=1e-5)
    assert result["time_constants_h"][:3] == pytest.approx([5.436, 0.944, 0.327], abs=1e-3)
    assert result["u"] * result["b"][0] == pytest.approx(0.00389218, rel=1e-5)
    assert result["u"] * result["c"][0] == pytest.approx(9.788512, rel=1e-6)
    assert [sum(result["b"]), sum(result["c"])] == pytest.approx([sum(result["d"])] * 2)


@pytest.mark.parametrize("method", ["joint", "rp515"])
def test_a_fit_with_empty_cells_is_kept_and_exported_unchanged(cli, folder, method):
    fit = ("fit", "response.csv", "--u", 3.9, "--method", method, "--step", "30min")
    printed = cli(*fit, "--out", "fit.h5", "--json").json
    assert [point["period_h"] for point in printed["measured"]] == [24, 12, 6]
    assert cli("export", "fit.h5", "--format", "json", "--out", "fit.json").status == 0
    exported = json.loads((folder / "fit.json").read_text())
    assert "divided by u" in exported.pop("convention")
    assert exported == printed


def test_the_csv_has_every_digit_at_the_step_asked_for_and_no_formula(cli, folder):
    cli("export", "mortar.h5", "--format", "csv", "--out", "b.csv", "--step", "15min", "--name", "=1+1,\nx")
    rows = list(csv.DictReader((folder / "b.csv").read_text().splitlines()))
    expected = hotbox.wall("mortar", step="15min")
    for key in "bcd":
        assert np.trim_zeros([float(row[key]) for row in rows], "b") == getattr(expected, key).tolist()
    assert (rows[0]["name"], rows[0]["step_h"], float(rows[0]["u"])) == ("'=1+1, x", "0.25", expected.u)


def test_the_tables_show_u_and_the_coefficients(cli):
    out = cli("wall", "mortar").out
    assert "3.912 W/(m²·K)" in out
    assert "Coefficients at 1h" in out


def test_predict_takes_its_step_from_the_times_and_follows_a_sinusoid(cli, folder):
    hours = np.arange(0, 120, 0.25)
    wave = 10 * np.exp(2j * np.pi * hours / 24)
    rows = "".join(f"{hour},{value}\n" for hour, value in zip(hours, wave.real, strict=True))
    (folder / "series.csv").write_text("time_h,t_outside\n" + rows)
    result = cli("predict", "mortar.h5", "series.csv", "--inside", 20, "--json", "--out", "q.csv").json
    exact = 3.91179 * (20 - (0.07075 - 0.5489j) * wave).real
    assert result["heat_flux"][-96:] == pytest.approx(exact[-96:], abs=0.02)
    assert np.loadtxt("q.csv", delimiter=",", skiprows=1)[:, -1].tolist() == result["heat_flux"]


def test_compare_puts_the_layers_between_the_measured_films(cli, folder):
    (folder / "thick.toml").write_text(MORTAR.replace("0.208", "0.416").replace("0.078", "0.13"))
    u, r, *responses = cli("compare", "mortar.h5", "thick.toml", "--json").json["comparison"]
    assert u["calculated"] == pytest.approx(1 / (0.079 + 0.416 / 1.71 + 0.055))
    assert r["difference"] == pytest.approx(-0.5)
    assert len(responses) == 8
    assert "1/B at 24 h" in cli("compare", "mortar.h5", "wall.toml").out


@pytest.mark.parametrize(
    ("command", "text", "cause"),
    [
        ("wall bad", MORTAR.replace("density", "densty"), "did you mean 'density'"),
        ("wall bad", MORTAR.replace("0.208", "-0.208"), "bad: layer 1, thickness: should be greater than 0"),
        ("wall bad", MORTAR.replace("0.208", "208"), "bad: is heavier than"),
        ("wall mortar --step 15", "", "a number and a unit"),
        ("wall mortar --step 0min", "", "between 1min and 24h"),
        ("wall granite", "", "no such file"),
        ("fit bad --u 1", RESPONSE.replace("inv_b_phase_deg", "x"), "bad: the column inv_b_phase_deg is"),
        ("fit bad --u 1", RESPONSE.replace("\n24", "\n-24"), "bad: line 3, column period_h"),
        ("fit bad --u 1", RESPONSE.replace("\n24", "\n12"), "listed twice"),
        ("fit bad --u 1", RESPONSE.replace("-82.7", ""), "line 3, column inv_b_phase_deg: give both"),
        ("fit bad --u 1", RESPONSE.replace("0.553", "2.16"), "divided by U"),
        ("fit bad --u 1", RESPONSE.replace("20.8", "-20.8"), "a lead is positive"),
        ("fit response.csv --u nan", "", "u: should be greater than 0"),
        ("fit response.csv --u 1 --method best", "", "joint or rp515"),
        ("export bad --format csv", "text", "bad: cannot be read as an HDF5 file"),
        ("export mortar.h5 --format xls", "", "one of csv, json"),
        ("export mortar.h5 --format samples", "", "mortar.h5"),
        ("predict mortar.h5 bad", "t_inside,t_outside\n20,0\n20,1\n", "--step"),
        ("predict mortar.h5 bad --step 1h", "t_inside,t_outside\n293,273\n", "line 2, column t_inside"),
        ("predict mortar.h5 bad --inside 20", "time_h,t_outside\n0,0\n1,0\n2,0\n4,0\n", "bad: line 5"),
    ],
)
def test_bad_input_names_its_cause_and_writes_nothing(cli, folder, command, text, cause):
    (folder / "bad").write_text(text)
    finished = cli(*command.split(), "--out", "new")
    assert finished.status == 2
    assert cause in finished.err
    assert not (folder / "new").exists()


@pytest.mark.parametrize(
    "command", ["wall mortar", "fit response.csv --u 4", "export mortar.h5 --format csv"]
)
def test_an_existing_file_is_kept(cli, folder, command):
    finished = cli(*command.split(), "--out", "wall.toml")
    assert (finished.status, (folder / "wall.toml").read_text()) == (2, MORTAR)
    assert "--force" in finished.err


def test_force_replaces_an_output_but_never_the_input(cli):
    assert cli("wall", "polystyrene", "--out", "mortar.h5", "--force").status == 0
    assert cli("export", "mortar.h5", "--format", "csv", "--out", "mortar.h5", "--force").status == 2
    assert hotbox.load_result("mortar.h5").name == "polystyrene"

import json

import pytest

import hotbox
from hotbox.storage.result_file import load_result
from tests.support.hotbox_logs import Drive, Slab, csv_text, make_log


@pytest.fixture
def log(tmp_path):
    """Two steady steps. In the second the wall is wet, and in the first the meter reads high for a night."""
    steps = make_log([Drive("dry"), Drive("wet", u_factor=1.2)])
    steps.columns["power_w"][56:80] += 30
    path = tmp_path / "log.csv"
    path.write_text(csv_text(steps))
    return path


@pytest.mark.parametrize("wall", ["mortar", "wood-stud"])
def test_logs_of_an_independent_model_give_the_exact_wall(cli, data, wall):
    exact = json.loads((data / "hotbox/exact.json").read_text())[wall]
    result = cli("analyze", data / f"hotbox/{wall}-rp515.csv", "--json").json
    assert result["u"] == pytest.approx(exact["u"], rel=0.01)
    for found, expected in zip(result["response"], exact["response"], strict=True):
        assert complex(*found["inv_b"]) == pytest.approx(complex(*expected["inv_b"]), abs=0.01)
        assert complex(*found["d_over_b"]) == pytest.approx(complex(*expected["d_over_b"]), rel=0.015)
    first, second = result["warnings"]
    assert first.startswith("the dynamics are unverified") and "reference facility" in second


def test_what_is_left_out_has_no_effect_and_is_recorded(cli, log, tmp_path):
    options = ["--exclude-step", "wet", "--exclude-sensor", "t_surface_cold"]
    options += ["--exclude-time", "2026-01-06T04:30/2026-01-06T17:00+01:00"]
    done = cli("analyze", log, *options, "--out", tmp_path / "result.h5")
    assert done.status == 0
    assert "t_surface_cold is missing" in done.err
    result = load_result(tmp_path / "result.h5")
    assert result.u == pytest.approx(Slab().u, rel=2e-3)
    assert result.excluded == (
        "sensor t_surface_cold",
        "step wet",
        "2026-01-06T04:30:00Z to 2026-01-06T16:00:00Z",
    )


def test_a_named_facility_is_not_warned_of(log):
    result = hotbox.analyze(log, "reference", exclude_steps="dry")
    assert result.u == pytest.approx(1.2 * Slab().u, rel=2e-3)
    assert (result.name, result.warnings) == ("log", ())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--exclude-step", "damp"], "no step damp to leave out (there are dry, wet)"),
        (["--exclude-step", "dry", "--exclude-step", "wet"], "no steady or sinusoid step"),
        (["--exclude-sensor", "t_roof"], "no sensor t_roof"),
        (["--exclude-sensor", "power_w"], "cannot do without the column power_w"),
        (["--exclude-sensor", "t_air@101"], "whole columns only"),
        (["--exclude-time", "2026-01-05"], "should be START/END"),
        (["--exclude-time", "2026-01-06/2026-01-05"], "ends before it starts"),
        (["--exclude-time", "2025-01-05/2025-01-06"], "no row from 2025-01-05"),
        (["--method", "best"], "method: should be"),
        (["--step", "soon"], "step: should be"),
        (["--facility", "none.toml"], "none.toml: no such file"),
    ],
)
def test_a_bad_option_is_named(cli, log, options, message):
    done = cli("analyze", log, *options)
    assert (done.status, done.out) == (2, "")
    assert message in done.err


def test_neither_an_existing_output_nor_the_log_is_overwritten(cli, log, tmp_path):
    before, other = log.read_bytes(), tmp_path / "other.h5"
    other.write_text("kept")
    assert "already exists" in cli("analyze", log, "--out", other).err
    assert "must not replace" in cli("analyze", log, "--out", log, "--force").err
    assert (other.read_text(), log.read_bytes()) == ("kept", before)

"""The blanket unit through the command line, over sockets. Run with ``-s`` to see the figures."""

import subprocess

import h5py
import numpy as np
import pytest

from hotbox.lab.control import wait_until
from tests.support.blankets import PERIODS_H, TARGETS, differences, exact
from tests.support.kills import HOTBOX, kill_after, says

pytestmark = pytest.mark.trial


def assert_accurate(printed, wall, capsys):
    rows = {row["period_h"]: row for row in printed["response"]}
    matrix = [[complex(*rows[p][key]) for p in PERIODS_H] for key in ("inv_b", "d_over_b", "a_over_b")]
    errors = differences((printed["u"], printed["u"] * np.array(matrix)), exact(wall))
    with capsys.disabled():
        print(f"\n{wall}: {printed['duration_h']:.0f} h,", *(f"{each:.2%}" for each in errors))
    assert np.all(errors < TARGETS)


@pytest.mark.parametrize("wall", ["mortar", "polystyrene"])
def test_the_shipped_sequence(wall, cli, tmp_path, capsys):
    printed = cli("run", "blanket", "--sim", wall, "--out", tmp_path / "run.h5", "--json").json
    assert_accurate(printed, wall, capsys)
    assert printed["warnings"] == []


def test_a_killed_run_resumes_and_is_exported(cli, tmp_path, capsys):
    out = tmp_path / "run.h5"
    assert kill_after(["run", "blanket", "--sim", "cavity-brick", "--out", out], says("antisymmetric: compl"))
    printed = cli("resume", out, "--json").json
    assert_accurate(printed, "cavity-brick", capsys)
    with h5py.File(out) as file:
        assert set(np.diff(file["samples/time"][()]).round()) == {60}
    assert cli("analyze", out, "--json").json["u"] == pytest.approx(printed["u"])
    for form in ("csv", "json", "energyplus", "trnsys", "samples"):
        assert cli("export", out, "--format", form, "--out", tmp_path / form).status == 0


def test_a_run_on_a_served_unit_resumes(cli, tmp_path, capsys):
    out, facility, wall = tmp_path / "run.h5", tmp_path / "unit.toml", "insulated-concrete"
    serve = ["sim", "serve", wall, "--facility", "blanket-unit", "--write-facility", facility]
    with subprocess.Popen([*HOTBOX, *serve]) as simulator:
        try:
            wait_until(facility.exists, "the simulator did not start")
            assert kill_after(
                ["run", "blanket", "--facility", facility, "--out", out], says("symmetric: com")
            )
            assert_accurate(cli("resume", out, "--json").json, wall, capsys)
        finally:
            simulator.kill()

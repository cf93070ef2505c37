"""A whole rp515 that is killed 100 times, at seeded moments spread over its steps."""

import subprocess
from contextlib import closing, suppress

import numpy as np
import pytest
import pyvisa

import hotbox
from hotbox.facility.files import load_facility
from hotbox.storage.journal import Journal
from hotbox.storage.run_file import read_run_info
from tests.support.kills import assert_begins_with, committed, kill_after, says
from tests.support.runs import assert_usual_tolerances, errors

pytestmark = pytest.mark.trial
WALL, KILLS, STEPS = "cavity-brick", 100, 11
OUTAGES_H = {17: 12, 33: 1 / 6, 48: 3, 66: 12, 85: 1}


def step_reached(path):
    with closing(Journal.open(path)) as journal:
        return journal.fact("programme")["index"]


def moment(kill, step, rng):
    """While it scans; while it starts up; while it writes a step, or the finished run, to the HDF5 file."""
    if kill == KILLS - 1:
        cues, longest_s = ["the test has finished"], 0.1
    elif step < kill * STEPS // KILLS:
        cues, longest_s = ["the run was resumed", "settled"], 0.1
    elif kill % 5 == 4:
        cues, longest_s = [], 2.0
    else:
        cues, longest_s = ["the run was resumed"], 0.5
    delay_s = rng.uniform(0, longest_s)

    def wait(process):
        for cue in cues:
            says(cue)(process)
        with suppress(subprocess.TimeoutExpired):
            process.wait(delay_s)

    return wait


def advance(facility, hours):
    resource = load_facility(facility).clock.resource
    with pyvisa.ResourceManager().open_resource(
        resource, read_termination="\n", write_termination="\n", timeout=120_000
    ) as clock:
        clock.query(f"ADVANCE {3600 * hours};TIME?")


@pytest.mark.parametrize("outages", [True, False], ids=["the box goes on", "the simulator dies too"])
def test_a_hundred_kills(outages, simulated_lab, tmp_path):
    rng, out = np.random.default_rng(515), tmp_path / "run.h5"
    where = ["--facility", simulated_lab(WALL, timeout_s=10).facility] if outages else ["--sim", WALL]
    assert kill_after(["run", "rp515", *where, "--out", out], says("steady-1: settled"))
    before = committed(out)
    for kill in range(1, KILLS):
        if outages and kill in OUTAGES_H:
            advance(where[1], OUTAGES_H[kill])
        assert kill_after(["resume", out], moment(kill, step_reached(out), rng))
        assert_begins_with(after := committed(out), before)
        before = after
    result = hotbox.resume(out)
    assert_begins_with(after := committed(out), before)
    longest_gap_h = np.diff(after[:, 0]).max() / 3600
    assert longest_gap_h >= 12 if outages else longest_gap_h == 1 / 60
    assert read_run_info(out).state == "finished" and list(tmp_path.iterdir()) == [out]
    print("\n{} scans, U {:.2%}, 1/B {:.4f}, D/B {:.2%}".format(len(after), *errors(result, WALL)))
    assert_usual_tolerances(result, WALL)

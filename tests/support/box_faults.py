"""Faults of random size that begin after a box's calibration."""

import tomllib

import numpy as np

from hotbox import tomlfile
from hotbox.analysis.comparison import as_tested, compare
from hotbox.api.calibrate import calibrate
from hotbox.api.walls import calculate
from hotbox.facility.files import facility_source
from hotbox.physics.layers import Wall
from tests.support.hotbox_logs import csv_text
from tests.support.imperfect_boxes import BOARDS, changed, record

#: Each kind of sensor: its channels, and the least and the most drift an hour, in its instrument's units.
DRIFTS = {
    "t_air": ((101, 102, 103), 0.005, 0.1),
    "t_baffle_back": ((104, 105, 106), 0.005, 0.1),
    "t_baffle_front": ((107, 108, 109), 0.005, 0.1),
    "t_surface_warm": ((110, 111, 112), 0.005, 0.1),
    "t_surface_cold": ((113, 114, 115), 0.005, 0.1),
    "t_cold": ((116, 117, 118), 0.005, 0.1),
    "t_guard": ((201, 202, 203), 0.005, 0.1),
    "thermopile_mv": ((204,), 0.02e-3, 0.3e-3),
    "power_w": ((1,), 0.03, 0.5),
}
TOLERANCES = {"u": 0.01, "inv_b": 0.01, "d_over_b": 0.025}
KINDS = ("mass", "fan", "leak", "drying", "phase change", *DRIFTS)


def with_fault(kind, box, wall, seed):
    """The box as it now is, and the simulator's faults. Half the time, a whole group of sensors drifts."""
    random = np.random.default_rng([seed, 15])

    def size(low, high):
        return float(np.exp(random.uniform(np.log(low), np.log(high))))

    if kind in DRIFTS:
        channels, *rates = DRIFTS[kind]
        drift = {"at_h": random.uniform(0, 12), "rate_per_h": size(*rates) * random.choice([-1, 1])}
        channels = channels if random.random() < 0.5 else [random.choice(channels)]
        return box, [{"kind": "drifting-sensor", "target": f"{kind}@{each}", **drift} for each in channels]
    fittings = tomllib.loads(box.text)["simulation"]["fittings"]
    settings = {
        "sound": {},
        "mass": {"fittings": fittings | {"capacity": fittings["capacity"] + size(2e3, 20e3)}},
        "fan": {"unmetered_w": size(1.5, 10)},
        "leak": {"leak_w_per_k": size(0.015, 0.1) * 5.9536 * tomlfile.parse(wall, Wall).u},
        "drying": {"drying": {"w_per_m2": size(0.5, 3), "tau_h": size(24, 100)}},
        "phase change": {"phase_change": {"j_per_m2": size(30e3, 200e3), "melts_at": random.uniform(19, 25)}},
    }[kind]
    return changed(box, **settings), []


def is_wrong(result, wall):
    """Beyond both the tolerance and the result's own interval, in U or at any period from 48 to 6 h."""
    pairs = compare(result, calculate(as_tested(tomlfile.parse(wall, Wall), result)))
    return any(
        abs(pair.difference) > max(TOLERANCES[pair.quantity], pair.limit or 0)
        for pair in pairs
        if pair.quantity in TOLERANCES and pair.period_h in (None, 48, 24, 12, 6)
    )


def calibrated(box, folder, seed, hours=92):
    """The file that `hotbox calibrate` writes from the box's records of the two boards."""
    logs, boards = [], []
    for number, board in enumerate(BOARDS):
        logs.append(folder / f"{seed}-{number}.csv")
        logs[-1].write_text(csv_text(record(box, board, hours, seed=10 * seed + number)), encoding="utf-8")
        boards.append(folder / board.name)
        boards[-1].write_text(board.text, encoding="utf-8")
    (described := folder / f"{seed}.toml").write_text(box.text, encoding="utf-8")
    return calibrate(logs, described, specimen=boards, out=folder / f"{seed}-calibrated.toml").path


_ORDINARY = []


def calibrated_ordinary(tmp_path_factory):
    """Made once, from two days on each board."""
    if not _ORDINARY:
        _ORDINARY.append(calibrated(facility_source("ordinary"), tmp_path_factory.mktemp("ordinary"), 7, 48))
    return _ORDINARY[0]

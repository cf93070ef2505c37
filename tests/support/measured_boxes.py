"""Calibrates a simulated box on its boards, and tests walls in it, without the runner."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np

from hotbox import tomlfile
from hotbox.analysis.calibration.board_record import read_board
from hotbox.analysis.calibration.boards import measure_box
from hotbox.analysis.comparison import as_tested
from hotbox.analysis.diagnosis.signature import signature_of
from hotbox.facility.calibration import Calibration
from hotbox.physics.layers import Wall
from hotbox.physics.transmission import admittances, laplace
from hotbox.sequencer.rules.identified import DETAIL
from hotbox.sequencer.sequence import parse_sequence, sequence_source
from tests.support.imperfect_boxes import BOARDS, record

#: Of U, of 1/B over U and of D/B, in an imperfect box.
TOLERANCES = (0.01, 0.01, 0.025)
PERIODS_H = (48, 24, 12, 6)
LAYERS = tuple(tomlfile.parse(each, Wall).layer[0] for each in BOARDS)


def board_logs(box, seed, sequence="board"):
    hours = parse_sequence(sequence_source(sequence)).step[0].duration_h
    return [record(box, each, hours, sequence=sequence, seed=seed + at) for at, each in enumerate(BOARDS)]


def measured(facility, logs, layers=LAYERS):
    records = [read_board("board", log, facility, layer) for log, layer in zip(logs, layers, strict=True)]
    found = measure_box(records, facility, 0.01)
    calibration = Calibration(date="2026-01-05", signature=signature_of(logs, found.facility))
    return replace(found, facility=found.facility.model_copy(update={"calibration": calibration}))


def until_stopped(recording, facility, sequence="fast", skipping=True):
    """The log at which the sequence's own rule ends it, and whether it converged.

    ``skipping`` judges less often, up to a day apart, the longer the test and the wider its limits still are.
    """
    step = parse_sequence(sequence_source(sequence) if isinstance(sequence, str) else sequence).step[0]
    hours = step.min_h
    while True:
        log = recording.until(hours)
        verdict = step.until.judge(SimpleNamespace(facility=facility, log=lambda log=log: log))
        if verdict.done or hours >= step.max_h:
            return log, verdict.done
        excess = (verdict.detail or {}).get(DETAIL, {}).get("excess", 1) if skipping else 1
        skipped = int(min(hours * max(excess - 1, 0) / 4, 22) / step.until.every_h)
        hours = min(hours + step.until.every_h * (1 + skipped), step.max_h)


def misses(result, wall):
    """Of U, and of 1/B and D/B over U at `PERIODS_H`, between the result's films; and the true D/B."""
    wall = as_tested(wall, result)
    inv_b, d_over_b, _ = np.array(admittances(wall, laplace(PERIODS_H))) / wall.u
    found = result.response(PERIODS_H)
    return abs(result.u - wall.u), np.abs(found.inv_b - inv_b), np.abs(found.d_over_b - d_over_b), d_over_b


def errors(result, wall):
    """The largest, in the units of `TOLERANCES`."""
    u, inv_b, d_over_b, true = misses(result, wall)
    return np.array([u / as_tested(wall, result).u, inv_b.max(), (d_over_b / np.abs(true)).max()])


def over_limits(result, wall):
    """Each miss over its 95 % limit: a row each for U, 1/B and D/B, and a column for each period."""
    u, inv_b, d_over_b, _ = misses(result, wall)
    radii = {row.period_h: (row.inv_b, row.d_over_b) for row in result.uncertainty.response}
    limits = np.transpose([radii[period_h] for period_h in PERIODS_H])
    return np.array([np.full(4, 2 * u / np.ptp(result.u_interval)), inv_b / limits[0], d_over_b / limits[1]])

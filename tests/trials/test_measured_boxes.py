"""Imperfect boxes, each calibrated on two boards and then given a wall.

The tolerances are judged with true sensors and true files for the boards. The intervals are judged on the
same records, with the fixed errors that the sensors and the boards' files are stated to have.
"""

import os
from dataclasses import replace

import numpy as np
import pytest

from hotbox import tomlfile
from hotbox.analysis.comparison import as_tested
from hotbox.analysis.diagnosis.findings import names_a_fault
from hotbox.analysis.reduction import reduce
from hotbox.api.run import describe, start
from hotbox.errors import InputError
from hotbox.facility.files import facility_source, parse_facility, wall_source
from hotbox.physics.layers import Wall
from tests.support import measured_boxes as boxes
from tests.support.box_faults import calibrated, is_wrong
from tests.support.imperfect_boxes import START, Recording, random_box, random_specimen
from tests.support.walls import SIX_WALLS

pytestmark = pytest.mark.trial

FIRST = int(os.environ.get("HOTBOX_TRIAL_FIRST", 0))
COUNT = int(os.environ.get("HOTBOX_TRIAL_COUNT", 60))
WARM_UP_H = 4  # more than any of the six walls takes
NOTHING = np.full(3, np.inf)


def misread(log, draw):
    """95 % limits of 0.1 K on each of a quantity's three thermocouples, and of 1 % on the power."""
    columns = {
        key: values + draw(0, 0.1 / 1.96 / 3**0.5) * key.startswith("t_")
        for key, values in log.columns.items()
    }
    return replace(log, columns=columns | {"power_w": columns["power_w"] * draw(1, 0.01 / 1.96)}, sensors={})


def misdescribed(layer, draw):
    """95 % limits of 1 % on the conductivity, 10 % on the capacity, and 0.0005 on the slope."""
    wrong = {
        "conductivity": layer.conductivity * draw(1, 0.01 / 1.96),
        "density": layer.density * draw(1, 0.1 / 1.96),
        "conductivity_per_k": draw(0, 0.0005 / 1.96),
    }
    return layer.model_copy(update=wrong)


def outcome(log, facility):
    """None for a refusal, or for a result without coefficients."""
    try:
        result = reduce(log, facility, "joint", 1.0)
    except InputError:
        return None
    return result if result.model else None


def one_box(seed):
    """The test's hours, whether it converged, its errors, and its misses over its limits."""
    source, draw = random_box(seed), np.random.default_rng([seed, 95]).normal
    facility, logs = parse_facility(source), boxes.board_logs(source, 10 * seed)
    try:
        true = boxes.measured(facility, logs)
        erring = boxes.measured(
            facility,
            [misread(log, draw) for log in logs],
            [misdescribed(each, draw) for each in boxes.LAYERS],
        )
    except InputError as refusal:
        print(f"\nbox {seed} was refused: {refusal}", end="")
        return np.nan, False, NOTHING, NOTHING
    wall = tomlfile.parse(specimen := random_specimen(seed), Wall)
    box = true.facility.holding(wall)
    log, converged = boxes.until_stopped(Recording(source, specimen, seed=10 * seed + 2), box)
    exact, real = outcome(log, box), outcome(misread(log, draw), erring.facility.holding(wall))
    errors = boxes.errors(exact, wall) if exact else NOTHING
    ratios = boxes.over_limits(real, wall)[:, 1] if real else NOTHING
    hours, warnings = len(log.time) / 60, exact.warnings if exact else ["no result"]
    figures = converged, errors.round(4), ratios.round(2), *warnings, *true.warnings, *erring.warnings
    print(f"\n{wall.name}, U {wall.u:.2f}: {hours:.0f} h", *figures, end="", flush=True)
    return hours, converged, errors, ratios


def test_random_boxes():
    rows = [one_box(seed) for seed in range(FIRST, FIRST + COUNT)]
    hours, converged, errors, ratios = map(np.array, zip(*rows, strict=True))
    within, held = (errors <= boxes.TOLERANCES).all(axis=1), (ratios <= 1).mean(axis=0)
    print(f"\n{COUNT} boxes: {converged.sum()} converged, in a median {np.nanmedian(hours)} h")
    print(f"within the tolerances: {within.sum()}, and {(within & converged).sum()} converged as well")
    print(f"median errors {np.median(errors, axis=0).round(4)}, largest {errors.max(axis=0).round(4)}")
    print(f"intervals of U, and of 1/B and D/B at 24 h, that hold: {held.round(3)}")
    assert within.mean() >= 0.9
    assert np.all((held >= 0.9) & (held <= 0.99))


def test_the_six_walls_in_the_ordinary_box():
    source = facility_source("ordinary")
    box, rows = boxes.measured(parse_facility(source), boxes.board_logs(source, FIRST)).facility, []
    for index, name in enumerate(SIX_WALLS):
        wall = tomlfile.parse(wall_source(name), Wall)
        recording = Recording(source, wall_source(name), seed=FIRST + 2 + index)
        log, converged = boxes.until_stopped(recording, box, skipping=False)
        result = reduce(log, box, "joint", 1.0)
        errors = boxes.errors(result, wall)
        print(f"\n{name}: {result.duration_h:.0f} h", errors.round(4), *result.warnings, end="", flush=True)
        rows.append(converged and result.duration_h + WARM_UP_H <= 72 and np.all(errors <= boxes.TOLERANCES))
    assert all(rows)


@pytest.fixture(scope="module")
def ordinary(tmp_path_factory):
    return calibrated(facility_source("ordinary"), tmp_path_factory.mktemp("ordinary"), FIRST)


@pytest.mark.parametrize("name", SIX_WALLS)
@pytest.mark.parametrize("sequence", ["steady", "rp515"])
def test_steps_over_sockets_in_a_box_that_defrosts(sequence, name, ordinary, tmp_path):
    result = start(
        tmp_path / "run.h5", describe(sequence, name, None, sim_facility=ordinary, seed=FIRST, start=START)
    )
    wall = tomlfile.parse(wall_source(name), Wall)
    errors = boxes.errors(result, wall) if result.model else [abs(result.u / as_tested(wall, result).u - 1)]
    print(f"\n{sequence}, {name}: {result.duration_h:.0f} h", np.round(errors, 4), *result.warnings, end="")
    assert (result.model is not None) == (sequence == "rp515")
    assert not any(names_a_fault(each) or "settled" in each for each in result.warnings)
    assert errors[0] <= boxes.TOLERANCES[0] and not is_wrong(result, wall_source(name))

import json

import numpy as np
import pytest

from hardware_sim.main import build
from hotbox.facility.files import wall_source
from tests.support.blankets import exact, unit_source


def laboratory(wall="polystyrene", seed=0, **simulation):
    return build(unit_source(simulation=simulation), wall_source(wall), {"seed": seed})


def minutes(lab, count):
    for _ in range(count):
        lab.advance_to(lab.time + 60)
        yield lab.plant.truth()


def test_the_steady_state_is_that_of_three_resistances():
    lab = laboratory(room_swing=0, edge_loss=0)
    lab.handle("inside", "OUTP 1;POW 14.4;GUAR:MODE ROLL;GUAR:BASE 30")
    lab.handle("outside", "OUTP 1;GUAR:MODE ROLL;GUAR:BASE 25")
    *_, truth = minutes(lab, 1500)
    u, blanket = exact("polystyrene")[0], 0.036 / 0.025
    faces = np.linalg.solve([[u + blanket, -u], [-u, u + blanket]], [10 + 30 * blanket, 25 * blanket])
    assert [truth["t_inside_11"], truth["t_outside_33"]] == pytest.approx(faces, abs=0.01)


def test_the_guard_holds_its_offset():
    lab = laboratory("mortar")
    lab.handle("inside", "OUTP 1;POW 144;GUAR:OFFS 2")
    *_, truth = minutes(lab, 900)
    assert truth["offset_inside"] == pytest.approx(2, abs=0.02)


def test_the_limit_holds_a_light_wall_down_on_whole_minutes():
    lab = laboratory()
    lab.handle("inside", "LIM 45;OUTP 1;POW 100")
    powers, hottest = [], 0
    for _ in range(4 * 120):
        lab.plant.step()
        powers.append(lab.plant.truth()["power_inside_w"])
        hottest = max(hottest, lab.plant.truth()["t_inside"])
    assert 45 < hottest < 55 and set(powers) == {0, 100}
    assert not np.ptp(np.reshape(powers, (-1, 4)), axis=1).any()


def test_the_room_wanders_by_its_seed():
    one, other = ([lab.plant.room for _ in minutes(lab, 1440)] for lab in (laboratory(), laboratory(seed=1)))
    assert 2 < np.ptp(one) < 10 and np.abs(np.subtract(one, other)).max() > 0.5


def test_a_restored_plant_carries_on_exactly():
    lab, other = laboratory(seed=3), laboratory()
    lab.handle("inside", "OUTP 1;POW 100;GUAR:MODE ROLL;GUAR:BASE 28")
    list(minutes(lab, 40))
    other.restore(json.loads(json.dumps(lab.state())))
    assert list(minutes(other, 40)) == list(minutes(lab, 40))

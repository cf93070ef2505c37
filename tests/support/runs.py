"""Short sequences, a scripted operator, and the comparison of a result with the exact wall."""

import numpy as np

from hardware_sim.direct import Direct
from hotbox.facility.files import facility_source, load_wall, wall_source
from hotbox.physics.transmission import admittances, laplace
from hotbox.sequencer.supervisor import Supervisor
from hotbox.tomlfile import Source

PERIODS_H = [48, 24, 12, 6]
TOLERANCES = (0.01, 0.01, 0.02)
HOLD = """
[[step]]
name = "hold"
duration_h = {hours}
set.calorimeter.temperature = 21
set.cold.temperature = -20
set.guard.thermopile = 0
"""
COLD_SINUSOID = """
[[step]]
name = "cold-{period_h}h"
duration_h = {hours}
set.calorimeter.power = {{ from = "hold" }}
set.cold.temperature = {{ shape = "sinusoid", mean = -20, amplitude = 15, period_h = {period_h} }}
set.guard.temperature = {{ from = "hold" }}
"""
POWER_SINUSOID = """
[[step]]
name = "power-{period_h}h"
duration_h = {hours}
set.cold.temperature = -20
set.guard.temperature = {{ from = "hold" }}
[step.set.calorimeter]
power = {{ shape = "sinusoid", mean = {{ from = "hold" }}, amplitude = 60, period_h = {period_h} }}
"""


def hold(hours):
    return HOLD.format(hours=hours)


def hold_then_sinusoid(hold_h, hours, period_h=6):
    return hold(hold_h) + COLD_SINUSOID.format(hours=hours, period_h=period_h)


#: A shortened rp515, which is long enough for a light wall.
SHORT_RP515 = hold(14) + "".join(
    template.format(hours=hours, period_h=period_h)
    for template in (COLD_SINUSOID, POWER_SINUSOID)
    for period_h, hours in ((18, 38), (6, 18))
)


def sequence(text):
    return Source("test.toml", text)


def laboratory(wall="polystyrene", facility=None, **options):
    """A simulated laboratory in this process; ``facility`` is the text of a facility file."""
    return Direct(
        Source("facility.toml", facility) if facility else facility_source(), wall_source(wall), **options
    )


def errors(result, wall):
    """The relative error of U, the largest error of 1/B over U, and the largest relative error of D/B."""
    wall = load_wall(wall) if isinstance(wall, str) else wall
    inv_b, d_over_b, _ = np.array(admittances(wall, laplace(PERIODS_H))) / wall.u
    found = result.response(PERIODS_H)
    return (
        abs(result.u / wall.u - 1),
        abs(found.inv_b - inv_b).max(),
        abs(found.d_over_b / d_over_b - 1).max(),
    )


def assert_usual_tolerances(result, wall):
    u, inv_b, d_over_b = errors(result, wall)
    assert u < 0.01 and inv_b < 0.01 and d_over_b < 0.02, (u, inv_b, d_over_b)


class Script(Supervisor):
    """At each of ``cues``' simulated hours, gives its order or calls its function."""

    def __init__(self, direct, cues=None):
        self.lab, self.start = direct.lab, direct.lab.time
        self.cues = sorted((cues or {}).items())
        self.events, self.states = [], []

    def hours(self, time):
        return (time - self.start) / 3600

    def orders(self):
        due = []
        while self.cues and self.hours(self.lab.time) >= self.cues[0][0]:
            due.append(self.cues.pop(0)[1])
        for action in filter(callable, due):
            action()
        return [order for order in due if not callable(order)]

    def event(self, event):
        self.events.append(event)

    def progress(self, progress):
        self.last = progress
        if self.states[-1:] != [progress.state]:
            self.states.append(progress.state)

    def said(self, kind):
        return [event for event in self.events if event.kind == kind]


def is_safe(lab):
    plant = lab.plant
    heater_off = plant.calorimeter.output == 0 and plant.calorimeter.power == 0
    return (
        heater_off and plant.cold.temperature == plant.guard.temperature == 20 and plant.guard.mode == "TEMP"
    )

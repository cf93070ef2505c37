"""Seeded random imperfect boxes, and records of a drive taken straight from the plant, without the runner."""

from types import SimpleNamespace

import numpy as np
import tomlkit

from hardware_sim.main import build
from hotbox import tomlfile
from hotbox.analysis.log import Log, LogStep
from hotbox.facility.files import facility_source
from hotbox.physics.layers import Wall
from hotbox.sequencer.sequence import parse_sequence, sequence_source
from hotbox.sequencer.steering.mean_power import steered
from hotbox.tomlfile import Source
from tests.support.random_walls import random_wall

START = 1_767_600_000.0


def board(mm):
    layer = f"thickness = {mm / 1000}\nconductivity = 0.0339\ndensity = 26.0\nspecific_heat = 1000\n"
    return Source(f"board-{mm}mm.toml", f'name = "{mm} mm board"\n[[layer]]\n{layer}')


BOARDS = board(101), board(25)


def changed(box, **settings):
    """A facility file, or a shipped one's name, with these keys set in its ``[simulation]``."""
    box = facility_source(box) if isinstance(box, str) else box
    document = tomlkit.parse(box.text).unwrap()
    document["simulation"] = document.get("simulation", {}) | settings
    return Source(box.name, tomlkit.dumps(document), box.folder)


def random_box(seed):
    """`ordinary`, with each imperfection of a random size, and with films and a thermopile that are off."""
    draw = np.random.default_rng([seed, 1363]).uniform
    box = changed(
        "ordinary",
        air_capacity=draw(1000, 5000),
        fittings={"capacity": draw(10e3, 60e3), "conductance": draw(10, 50)},
        timber={"area": draw(0.1, 0.7), "thickness": draw(0.1, 0.25), "to_room": draw(0, 0.3)},
        room=draw(19, 23),
        room_swing=draw(0, 2.5),
        varying_films={"per_k": draw(0, 0.003), "buoyancy": draw(0, 0.07)},
        lining={"lag_minutes": draw(10, 45), "share": draw(0.1, 0.3)},
        defrost={"rise_k": draw(3, 10), "minutes": draw(15, 30), "every_h": draw(5, 12)},
        compressor={"amplitude_k": draw(0.1, 0.5), "minutes": draw(8, 20)},
        air_sensor_lag_s=draw(20, 120),
        surface_sensor_lag_s=draw(5, 30),
        wander_k=draw(0, 0.02),
        wander_h=draw(1, 4),
        resolution_k=0.01,
        films=[0.079 * draw(0.93, 1.07), 0.055 * draw(0.93, 1.07)],
        thermopile_w_per_mv=1.79 * draw(0.96, 1.04),
    )
    return Source(f"box-{seed}.toml", box.text)


def random_specimen(seed):
    """`random_wall`. A framed one has a sensor on a stud and two beside it, whose areas are 20 % unsure."""
    source = random_wall(seed)
    if not (paths := tomlfile.parse(source, Wall).path):
        return source
    stud = paths[1].share * np.random.default_rng([seed, 16]).uniform(0.8, 1.2)
    places = (1.0, (1 - stud) / 2), (1.2, stud), (1.4, (1 - stud) / 2)
    text = source.text
    for quantity, first in (("t_surface_warm", 110), ("t_surface_cold", 113)):
        for channel, (across, area) in enumerate(places, first):
            text += f"[[sensors.{quantity}]]\nchannel = {channel}\n"
            text += f"position = [{across}, 1.2]\narea = {area:.4f}\n"
    return Source(source.name, text)


class Recording:
    """A sequence's first step, with its mean power steered as in a run. No interlock or screening acts.

    The facility needs the reference's roles. ``options`` are the simulator's: seed, noise, faults and so on.
    """

    def __init__(self, box, wall, sequence="fast", **options):
        self._lab = build(box, wall, {"start": START, **options})
        self.facility = facility = self._lab.plant.facility
        source = sequence_source(sequence) if isinstance(sequence, str) else sequence
        self._step = self._written = parse_sequence(source).steps_on(facility)[0]
        self._channels = {}
        for sensor in facility.sensors:
            self._channels.setdefault(sensor.instrument, []).append(sensor)
        self._sensors = [sensor for each in self._channels.values() for sensor in each]
        self._scale = np.array([sensor.scale for sensor in self._sensors])
        weights = np.array(
            [[s.weight * (s.quantity == q) for q in facility.quantities] for s in self._sensors]
        )
        self._weights, self._rows = weights / weights.sum(axis=0), []
        self.commanded_w = []

    def until(self, hours):
        """The log from the start, carried on as far as needed."""
        lab, plant = self._lab, self._lab.plant
        wired = [(name, [sensor.channel for sensor in each]) for name, each in self._channels.items()]
        most = self.facility.controls["cold.temperature"].rate_per_h / 60
        plant.calorimeter.output, count = 1, round(60 * hours)
        for minute in range(len(self._rows), count):
            for control, shape in self._step.shapes.items():
                role, mode = control.split(".")
                loop, value = getattr(plant, role), shape.at(60 * minute + 30, 0.0)
                if role == "cold":
                    value = min(max(value, loop.temperature - most), loop.temperature + most)
                loop.mode = {"power": "POW", "temperature": "TEMP", "thermopile": "NULL"}[mode]
                setattr(loop, mode, value)
            self.commanded_w.append(plant.calorimeter.power)
            lab.advance_to(lab.time + 60)
            self._rows.append([each for name, channels in wired for each in lab.sensors.read(name, channels)])
            if minute % 15 == 14:
                self._steer()
        return self._log(np.array(self._rows[:count]) * self._scale)

    def _steer(self):
        latest = dict(
            zip(self.facility.quantities, (self._rows[-1] * self._scale) @ self._weights, strict=True)
        )
        evidence = SimpleNamespace(facility=self.facility, latest=latest)
        if change := steered(self._step, evidence, self._written.shapes.get("calorimeter.power")):
            self._step = change.step

    def _log(self, readings):
        thermometers = {
            sensor.name: column
            for sensor, column in zip(self._sensors, readings.T, strict=True)
            if self.facility.quantities[sensor.quantity].is_temperature
        }
        columns = dict(zip(self.facility.quantities, (readings @ self._weights).T.copy(), strict=True))
        for name, column in columns.items():  # the mean over each minute, as a run stores it
            if name != "power_w" or "calorimeter.power" not in self._step.shapes:
                column[1:] = (column[1:] + column[:-1]) / 2
        return Log(
            START + 60.0 * np.arange(1, len(readings) + 1),
            columns,
            (LogStep(self._step.name, slice(0, len(readings)), self._step.period_h),),
            sensors=thermometers,
        )


def record(box, wall, hours, **options):
    """So many hours of `fast`, or of another ``sequence``."""
    return Recording(box, wall, **options).until(hours)

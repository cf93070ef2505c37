"""The plant against closed forms, and its limits."""

import json

import numpy as np
import pytest

from hardware_sim.network import Network, Stepper
from hotbox.physics.layers import Layer
from tests.support.runs import laboratory

SLAB = {"thickness": 0.1, "conductivity": 1.0, "density": 2000, "specific_heat": 900}


def test_a_slab_under_constant_flux_follows_the_series_solution():
    network = Network()
    front, back = network.stack([Layer(**SLAB)], area=1)
    stepper = Stepper(network, [front], 15.0, 0.0)
    for _ in range(480):
        stepper.step([100.0])
    fourier, n = 7200 / (0.1**2 * 2000 * 900), np.arange(1, 50)
    series = np.sum((-1.0) ** n / n**2 * np.exp(-((n * np.pi) ** 2) * fourier))
    assert stepper.temperatures[back] == pytest.approx(
        10 * (fourier - 1 / 6 - 2 / np.pi**2 * series), rel=2e-3
    )


def test_a_varying_conductivity_acts_at_the_mean_temperature():
    network = Network()
    front, back = network.stack([Layer(**SLAB, conductivity_per_k=0.004)], area=1)
    network.ground(back, 1e6)
    stepper = Stepper(network, [front], 60.0, 0.0)
    for _ in range(3000):
        stepper.step([400.0])
    rise = stepper.temperatures[front]
    assert 10 * (1 + 0.004 * rise / 2) * rise == pytest.approx(400, rel=1e-4)


def after(lab, hours):
    lab.advance_to(lab.time + 3600 * hours)
    return lab.plant.truth()


def test_the_chamber_has_a_finite_rate_and_the_heater_saturates_and_cannot_cool():
    lab = laboratory("mortar").lab
    lab.handle("cold", "TEMP -40")
    lab.handle("calorimeter", "TEMP 21;MODE TEMP;OUTP 1")
    assert after(lab, 0.5)["t_cold"] == pytest.approx(21 - 20, abs=0.2)
    assert after(lab, 40)["power_w"] == 750 and after(lab, 0)["t_air"] < 18
    lab.handle("calorimeter", "TEMP 0")
    assert after(lab, 0.2)["power_w"] == 0 and after(lab, 0)["t_air"] > 2


def test_a_restored_laboratory_goes_on_exactly_as_the_first():
    one, other = laboratory(seed=1).lab, laboratory(seed=2).lab
    one.handle("cold", "TEMP -10")
    one.handle("scanner", "ROUT:SCAN (@101,116)")
    after(one, 0.3)
    other.restore(json.loads(json.dumps(one.state())))
    assert after(one, 1) == after(other, 1)
    assert one.handle("scanner", "READ?") == other.handle("scanner", "READ?")

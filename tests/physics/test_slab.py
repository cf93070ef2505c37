"""Appendix A's slab against closed forms, and against an independent solver where its properties vary."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from hotbox.physics import slab
from hotbox.physics.layers import Layer

FOAM = {"thickness": 0.101, "conductivity": 0.0338, "density": 20, "specific_heat": 1300}
MORTAR = {"thickness": 0.208, "conductivity": 1.71, "density": 2210, "specific_heat": 980}
VARYING = Layer(**FOAM, reference_temperature=0, conductivity_per_k=0.008, specific_heat_per_k=0.01)
MEANS, PHASORS = (20, -20), (2 - 1j, 15)


def exact(layer, period_h):
    depth = np.sqrt(2j * np.pi / (3600 * period_h) * layer.r * layer.capacity)
    (warm, cold), mutual = PHASORS, depth / np.sinh(depth) / layer.r
    return mutual * np.array([warm * np.cosh(depth) - cold, warm - cold * np.cosh(depth)])


def fundamentals(layer, period_h, cells, steps, cycles=3):
    turn = np.exp(2j * np.pi * np.arange(cycles * steps) / steps)
    faces = (mean + (phasor * turn).real for mean, phasor in zip(MEANS, PHASORS, strict=True))
    fluxes = np.array(slab.face_fluxes(layer, *faces, 3600 * period_h / steps, cells))
    return 2 * (fluxes / turn)[:, -steps:].mean(axis=1)


@pytest.mark.parametrize("properties", [FOAM, MORTAR])
@pytest.mark.parametrize("period_h", [24, 12, 6, 3])
def test_constant_properties_match_the_exact_solution(properties, period_h):
    layer = Layer(**properties)
    found = np.array(slab.periodic_fluxes(layer, MEANS, PHASORS, period_h))
    assert np.abs(found / exact(layer, period_h) - 1).max() < 1e-3


@pytest.mark.parametrize(
    "grids",
    [[(16, 40), (32, 80), (64, 160)], [(400, 40), (400, 80), (400, 160)]],
    ids=["both", "the step alone"],
)
def test_the_error_is_of_second_order(grids):
    layer = Layer(**FOAM)
    errors = np.array([np.abs(fundamentals(layer, 3, *grid) - exact(layer, 3)) for grid in grids])
    assert np.log2(errors[:-1] / errors[1:]) == pytest.approx(2, abs=0.15)


def test_the_error_is_of_second_order_in_the_cells_alone():
    coarse, middle, fine = (fundamentals(Layer(**FOAM), 3, cells, 40) for cells in (64, 128, 256))
    assert np.log2(np.abs(coarse - middle) / np.abs(middle - fine)) == pytest.approx(2, abs=0.15)


def test_varying_properties_keep_the_order():
    coarse, middle, fine = (fundamentals(VARYING, 3, 16 * n, 40 * n) for n in (1, 2, 4))
    assert np.log2(np.abs(coarse - middle) / np.abs(middle - fine)) == pytest.approx(2, abs=0.15)


def test_the_steady_flux_takes_the_conductivity_at_the_mean_temperature():
    assert slab.steady_flux(VARYING, 20, -35) == pytest.approx(0.0338 * (1 - 0.008 * 7.5) * 55 / 0.101)


def test_varying_properties_match_the_method_of_lines_in_temperature():
    cells, period_s = 60, 3 * 3600
    width = 0.101 / cells

    def fluxes(time, inner):
        faces = np.add(MEANS, (np.array(PHASORS) * np.exp(2j * np.pi * time / period_s)).real)
        nodes = np.r_[faces[0], inner, faces[1]]
        gaps = np.r_[width / 2, np.full(cells - 1, width), width / 2]
        return -0.0338 * (1 + 0.008 * (nodes[1:] + nodes[:-1]) / 2) * np.diff(nodes) / gaps

    def rates(time, inner):
        return -np.diff(fluxes(time, inner)) / (width * 20 * 1300 * (1 + 0.01 * inner))

    times = period_s * (1 + np.arange(48) / 48)
    path = solve_ivp(rates, (0, times[-1]), np.linspace(20, -5, cells), "BDF", times, rtol=1e-6, atol=1e-6).y
    faces = np.array([fluxes(time, inner)[[0, -1]] for time, inner in zip(times, path.T, strict=True)])
    expected = 2 * np.exp(-2j * np.pi * times / period_s) @ faces / len(times)
    assert slab.periodic_fluxes(VARYING, MEANS, PHASORS, 3) == pytest.approx(expected, rel=2e-3)
    assert exact(VARYING, 3) != pytest.approx(expected, rel=0.05)

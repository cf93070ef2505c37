"""The figures and formulas of Flanders (1980), Anderson (1985) and ASTM C1155."""

import numpy as np
import pytest
from pytest import approx

from hotbox.analysis.insitu import anderson, flanders, summation
from hotbox.analysis.insitu.plan import Climate, Inertia, plan
from hotbox.analysis.insitu.record import Record
from hotbox.errors import InputError
from hotbox.physics.layers import Wall
from tests.support.field_logs import STEP_S, conduct, resistance, slab

#: Flanders' Appendix B: resistivity, density, specific heat and thickness, in inch-pound units.
SHINGLES, PLYWOOD, GYPSUM = (3.36, 120, 0.2, 0.0625), (14.7, 27, 0.67, 0.0625), (10.6, 50, 0.26, 0.0625)
FRAME_2X4 = [SHINGLES, PLYWOOD, (38.4, 2, 0.22, 0.2917), GYPSUM]
FRAME_2X6 = [SHINGLES, PLYWOOD, (38.4, 2, 0.22, 0.458), GYPSUM]
MASONRY = [
    (1.3, 130, 0.19, 0.333),
    (0.259, 144, 0.156, 0.417),
    (1.85, 144, 0.156, 0.167),
    (60, 3.5, 0.29, 0.167),
]

BRICK, BLOCK = slab(0.1, 0.8, 1700, 800), slab(0.15, 0.5, 1400, 1000)
BRICK_R, BRICK_C, BLOCK_R, BLOCK_C = 0.125, 136_000, 0.3, 210_000


def bare(*layers):
    return Wall(layer=layers, inside_film=0, outside_film=0)


def hourly(flux, inside, outside):
    flux, inside, outside = np.broadcast_arrays(flux, inside, outside)
    return Record.of(3600 * np.arange(len(flux)), flux, inside, outside)


@pytest.mark.parametrize(("layers", "hours"), [(FRAME_2X4, 1.25), (FRAME_2X6, 1.78), (MASONRY, 2.82)])
def test_flanders_time_constants(layers, hours):
    wall = bare(*(slab(x * 0.3048, 1.730735 / r, d * 16.01846, c * 4186.8) for r, d, c, x in layers))
    assert flanders.time_constant_h(wall) == approx(hours, abs=0.01)


def test_flanders_worked_errors():
    assert flanders.step_error(1.25, 20, 10, 15, 18) == approx(0.034, abs=0.0005)
    assert flanders.ramp_error(1.25, 20, 10, 15, 17) == approx(0.026, abs=0.0005)
    assert flanders.sinusoid_error(30, 30, 0.93, 1.78, 12, 17) == approx(0.258, abs=0.0005)


@pytest.mark.parametrize(("hours", "lag_h"), [(1.25, 1.25), (1.78, 1.78), (2.82, 2.77)])
def test_flanders_table_of_lags(hours, lag_h):
    assert -np.angle(flanders.daily_response(hours)) * 12 / np.pi == approx(lag_h, abs=0.02)


def test_a_step_response_gives_its_time_constant_or_is_refused():
    hours = np.arange(0, 20, 0.1)
    flux = 30 - 12 * -np.expm1(-hours / 1.6)
    assert flanders.measured_time_constant_h(hours + 5, flux) == approx(1.6, rel=0.005)
    with pytest.raises(InputError, match="not settled"):
        flanders.measured_time_constant_h(hours[:30], flux[:30])
    with pytest.raises(InputError, match="no step"):
        flanders.measured_time_constant_h(hours, np.random.default_rng(0).normal(size=200))


def outer_leaf(r1, r2, capacity):
    """Eq. C-10."""
    share = r1 / (r1 + r2)
    return capacity * np.array([share**2 / 3, share * (1 / 6 + (1 - share) / 3)])


def inner_leaf(r1, r2, capacity):
    """Eq. C-11."""
    return outer_leaf(r1, r2, capacity) + capacity * np.array([r2 / (r1 + r2), 0])


@pytest.mark.parametrize(
    ("layers", "expected"),
    [
        ([BRICK], [BRICK_C / 3, BRICK_C / 6]),
        ([{"resistance": 1e7}, BRICK], [0, 0]),
        ([BRICK, {"resistance": 1e7}], [BRICK_C, 0]),
        ([{"resistance": 1.5}, BRICK], outer_leaf(BRICK_R, 1.5, BRICK_C)),
        ([BRICK, {"resistance": 1.5}], inner_leaf(BRICK_R, 1.5, BRICK_C)),
        (
            [BLOCK, {"resistance": 1.5}, BRICK],
            inner_leaf(BLOCK_R, 1.5 + BRICK_R, BLOCK_C) + outer_leaf(BRICK_R, 1.5 + BLOCK_R, BRICK_C),
        ),
    ],
    ids=["C-7", "insulated inside", "C-9", "C-10", "C-11", "cavity"],
)
def test_andersons_storage_factors(layers, expected):
    wall = bare(*layers)
    assert anderson.storage_factors(wall) == approx(tuple(expected), abs=1)


def test_the_correction_is_andersons_algorithm():
    flux, inside, outside = np.random.default_rng(1).normal([[12], [20], [4]], 2, (3, 100))
    fi, fe, heat, degrees, expected = 40.0, 9.0, 0, 0, []  # Wh/(m²·K)
    for h in range(100):
        heat, degrees = heat + flux[h], degrees + inside[h] - outside[h]
        if h >= 24:
            heat -= (fi * (inside[h] - inside[h - 24]) + fe * (outside[h] - outside[h - 24])) / 24
        expected.append(heat / degrees)
    factors = anderson.StorageFactors(3600 * fi, 3600 * fe)
    assert anderson.cumulative_u(hourly(flux, inside, outside), factors) == approx(expected)


def test_andersons_band_is_what_a_daily_cycle_does():
    assert anderson.cycle_band(-0.3, 5, 10, 5) == approx(0.02, abs=0.001)  # his example of Eq. A-4
    turn, response = np.exp(2j * np.pi * np.arange(20 * 24 + 12) / 24), 0.4 * np.exp(-2j)
    record = hourly(10 + 3 * (response * turn).real, 20, 10 - 3 * turn.real)
    low, high = anderson.band(record, anderson.cumulative_u(record))
    assert (high - low) / 2 == approx(anderson.cycle_band(response, 3, 10, 20), rel=0.05)


def test_c1155_sums():
    record = hourly([5, 15], [20, 22], [10, -8])
    assert summation.resistance(record) == approx(40 / 20)
    assert summation.mean_temperature(record) == approx((10 * 15 + 30 * 7) / 40)
    assert summation.area_weighted_r([1, 3]) == approx(1.5)
    assert summation.area_weighted_r([1, 3], [1, 9]) == approx(2.5)
    assert summation.area_weighted_temperature([10, 20], [1, 9]) == approx(19)
    assert summation.variation([1.8, 2, 2.2]) == approx(0.1)


def test_c1155_convergence_and_independent_periods():
    # CR needs 12 h and a row, and must then hold for 36 h.
    found = summation.summation(hourly(np.repeat([10, 10.5, 11], 48), 20, 0))
    assert found.converged_after_h == 48
    assert found.independent_r == approx((2, 20 / 10.5, 20 / 11))
    assert found.variation == approx(0.0477, abs=1e-4)
    doubled = hourly(np.repeat([10, 20], 12), 20, 0)
    assert summation.convergence_factors(doubled)[-1] == approx((2 - 4 / 3) / (4 / 3))
    assert np.isnan(summation.summation(doubled).converged_after_h)


def test_rows_weigh_as_the_time_that_they_stand_for():
    time = np.concatenate([np.arange(0, 86400, 60), np.arange(86400, 2 * 86400, 600)])
    record = Record.of(time, np.where(time < 86400, 10, 30), 0 * time + 20, 0 * time)
    assert summation.resistance(record) == approx(1, rel=0.005)


def test_the_planned_days_are_what_a_simulated_wall_needs():
    layers = [BLOCK, slab(0.05, 0.035, 25, 1400), BRICK]
    climate = Climate(15, 0, 0, outside_change=5, inside_change=2)
    days = plan(Inertia.of_wall(Wall(layer=layers, inside_film=0.13, outside_film=0.04)), climate, 0.05).days

    def error(days):
        warmed = np.arange(days * 86400 // STEP_S) >= days * 43200 // STEP_S
        inside, outside = 19 + 2.0 * warmed, 2.5 + 5.0 * warmed
        return abs(
            conduct(layers, inside, outside)[0].sum() * resistance(layers) / (inside - outside).sum() - 1
        )

    assert error(days) <= 0.05 < error(days - 1)

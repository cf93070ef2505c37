"""``hotbox predict`` with a weather file."""

import numpy as np
import pytest
from pytest import approx

import hotbox
from tests.support import energyplus
from tests.support.exported import export_text
from tests.support.weather import epw_text, sun_direction, year_of_weather


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


@pytest.fixture
def predict(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    hotbox.save_result(hotbox.wall("mortar"), "wall.h5")
    (tmp_path / "w.epw").write_text(epw_text(*year_of_weather(3)))
    return lambda *options, series="w.epw": cli("predict", "wall.h5", series, *options)


def test_without_an_orientation_the_wall_is_in_the_shade(predict):
    found = predict("--json").json
    assert (
        found["t_outside"] == approx(year_of_weather(3)[1])
        and found["time"][0] == "2023-01-01T01:00:00+01:00"
    )
    assert found["heat_flux"][0] == approx(3.91179 * (20 - found["t_outside"][0]), rel=1e-5)
    assert "20 °C" in found["warnings"][0] and "shade" in found["warnings"][1]


@pytest.mark.parametrize(
    ("options", "normal"),
    [
        (("--orientation", "south"), (0, -1, 0)),
        (("--orientation", "E"), (1, 0, 0)),
        (("--orientation", "270"), (-1, 0, 0)),
        (("--tilt", "0"), (0, 0, 1)),
    ],
)
def test_a_beam_of_sun_gives_the_sol_air_temperature(predict, tmp_path, options, normal):
    times, air, _ = year_of_weather(2)
    sun = sun_direction(np.arange(48) + 0.5)
    beam = 500.0 * (sun[2] > 0.05)
    (tmp_path / "w.epw").write_text(epw_text(times, air, np.array([0 * beam, beam, 0 * beam])))
    found = predict(*options, "--absorptance", 0.8, "--films", "standard", "--json").json
    means = beam * (np.array(normal) @ sun).clip(0)
    expected = air + 0.04 * (0.8 * (means + np.roll(means, -1)) / 2 - 63 * normal[2])
    assert found["t_sol_air"] == approx(expected, abs=0.1)


def test_the_calculated_wall_stands_beside_the_result_between_the_same_films(predict, tmp_path):
    (tmp_path / "foam.toml").write_text("inside_film = 0.5\n[[layer]]\nresistance = 2\n")
    found = predict("--beside", "foam.toml", "--inside", 21, "--plot", "q.png", "--json").json
    wall = hotbox.wall("mortar")
    expected = (21 - np.array(found["t_outside"])) / (2 + wall.inside_film + wall.outside_film)
    assert found["heat_flux_calculated"] == approx(expected)
    assert found["totals"]["heat_flux_calculated"]["lost_kwh_m2"] == approx(expected.sum() / 1000)
    assert (tmp_path / "q.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--orientation up", "a direction such as south"),
        ("--orientation S --absorptance 60", "from 0 to 1"),
        ("--absorptance 0.5", "need --orientation"),
        ("--orientation S --films none", "outside film"),
        ("--plot q.doc", "should end in .png"),
    ],
)
def test_a_wrong_option_is_named(predict, options, cause):
    finished = predict(*options.split())
    assert finished.status == 2 and cause in finished.err


def test_missing_radiation_matters_only_in_the_sun(predict, tmp_path):
    times, air, sun = year_of_weather(2)
    sun[1, 11] = 9999
    (tmp_path / "w.epw").write_text(epw_text(times, air, sun))
    assert predict().status == 0
    assert "line 20, column Direct normal: 'missing'" in predict("--orientation", "S").err
    (tmp_path / "t.csv").write_text("time_h,t_outside\n0,1\n1,2\n")
    assert "weather file" in predict("--orientation", "S", "--inside", 20, series="t.csv").err


@pytest.mark.parametrize(
    ("name", "days"),
    [
        pytest.param("mortar", 31, marks=pytest.mark.slow),
        *(
            pytest.param(name, 365, marks=pytest.mark.trial)
            for name in ("mortar", "cavity-brick", "polystyrene")
        ),
    ],
)
def test_energyplus_conducts_as_much_between_the_same_surface_temperatures(predict, tmp_path, name, days):
    """Its outer surface follows the sol-air temperature, and its inner one is 0.001 m²·K/W from the room."""
    hotbox.save_result(hotbox.wall(name), "wall.h5", True)
    weather = year_of_weather(days)
    (tmp_path / "w.epw").write_text(epw_text(*weather))
    sunny = predict("--orientation", "south-west", "--json").json
    text = export_text(hotbox.wall(name), "energyplus").text
    inner, outer, flux, sun = energyplus.weather_year(
        text, "w.epw", sunny["t_sol_air"], weather[0][-1], tmp_path
    )
    assert outer == approx(sunny["t_sol_air"], abs=1e-3)
    rows = (f"{hour},{each[0]},{each[1]}\n" for hour, each in enumerate(zip(inner, outer, strict=True)))
    (tmp_path / "surfaces.csv").write_text("time_h,t_inside,t_outside\n" + "".join(rows))
    ours = np.array(predict("--films", "none", "--json", series="surfaces.csv").json["heat_flux"])
    settled = slice(0 if days == 365 else 72, None)  # in a month, their different starts would count
    error, energy = rms((ours - flux)[settled]) / rms(flux), sum(sunny["irradiance"]) / sun.sum() - 1
    scatter = rms(sunny["irradiance"] - sun)
    print(f"\n{name}: flux {error:.2%} rms; sun {energy:+.1%} in all, {scatter:.0f} W/m² rms")
    assert len(ours) == 24 * days and error < 0.02
    assert abs(energy) < 0.05

"""The shipped Modbus profiles on the simulator's own register maps, over a pseudo-terminal and a socket."""

import re
from pathlib import Path

import numpy as np
import pytest

from hardware_sim.links import adapter
from hotbox.analysis.broadband.noise import sensor_noise
from hotbox.analysis.broadband.record import Record
from hotbox.api.check import check_facility
from hotbox.facility.base import Mode
from hotbox.instruments.loops import PulsedHeater
from hotbox.instruments.modbus.profile import ModbusProfile
from hotbox.sequencer.rules.steady import remaining_change
from tests.instruments.test_guides import keys
from tests.support.instruments import HOLD, POWERED, changed
from tests.support.modbus import PANEL, panel
from tests.support.upsets import eventually

DOCS = Path(__file__).parents[2] / "docs"
PAGE = (DOCS / "modbus.md").read_text("utf-8")
BUS = "ASRL/dev/no-such-port::INSTR"
OWN_INPUTS = "".join(
    f'[quantities.t_{name}_panel]\ninstrument = "{name}"\nsensor = "temperature"\nchannels = [1]\n'
    for name in ("heater", "cold", "guard")
)
WITH_INPUTS = changed(PANEL, "[simulation]", OWN_INPUTS + "[simulation]")
PATIENT = WITH_INPUTS.replace("timeout_s = 0.5", "timeout_s = 5")  # for a busy computer


def test_power_goes_through_the_manual_output_and_wears_nothing():
    with panel(PATIENT) as box:
        box.run(POWERED | {"calorimeter.power": 400.0}, 40)
        assert box.plant.calorimeter.power == pytest.approx(400, rel=0.01)  # 385 W at the plate's 800 W
        box.run(HOLD, 5)
        assert not any(each.error for each in box.station.make_safe())
        box.fault("reset", "heater")
        box.fault("reset", "guard")
        assert not box.plant.calorimeter.output and box.plant.guard.temperature == 20
        assert [box.lab.instruments[name].eeprom_writes for name in ("heater", "guard", "cold")] == [5, 3, 0]


def test_a_coarse_meter_gives_the_heaters_size():
    mode = Mode(quantity="power_w", min=0.0, max=750.0, heater_w=800.0)
    heater, watt_hours = PulsedHeater(800.0), 0.0
    for _ in range(1500):
        percent, before = heater.setting(40), watt_hours
        watt_hours += 740 * percent / 100 / 60
        heater = heater.refined(percent, 60 * (int(watt_hours) - int(before)), mode)
    assert heater.full_w == pytest.approx(740, rel=0.005)
    for _ in range(500):  # a dead heater is not chased
        heater = heater.refined(heater.setting(400), 0, mode)
    assert heater.full_w == 800 / 1.25


def test_a_coarse_meter_does_not_keep_a_steady_step_going():
    records = 4 * np.diff(np.floor(113.7 * np.arange(4 * 60 + 1) / 4))  # W, from whole Wh, for 60 h
    assert remaining_change(records) < 0.002


def test_a_coarse_meter_is_not_taken_for_white_noise():
    """A step of 1 Wh leaves 60/√12 W times ωΔ in rows of a minute: 0.6 W at a period of 3 h."""
    watts = np.random.default_rng(0).uniform(60, 120, 3000)
    error = 60 * np.diff(np.floor(np.cumsum(watts / 60)), prepend=0) - watts
    record = Record(({"power_w": 90 + error, "t_cold": np.zeros(3000)},), 1 / 60)
    assert sensor_noise(record, ["power_w"])["power_w"] == pytest.approx(0.6, rel=0.3)


@pytest.mark.parametrize("way", ["terminal", "gateway", "serial server", "no terminals"])
def test_every_input_reads_celsius_and_a_failed_one_nothing(way, monkeypatch):
    text = PATIENT if "terminal" in way else PATIENT.replace(BUS, "TCPIP0::gateway::502::SOCKET")
    text = text.replace("\nunit =", '\nframing = "rtu"\nunit =') if way == "serial server" else text
    monkeypatch.setattr(adapter, "AVAILABLE", adapter.AVAILABLE and way != "no terminals")
    names = ["t_air", "t_heater_panel", "t_cold_panel", "t_guard_panel"]
    with panel(text + "reads = { t_heater_panel = 5.0, t_cold_panel = -6.0, t_guard_panel = 7.0 }") as box:
        assert len({box.resources[name] for name in ("heater", "cold", "guard", "meter")}) == 1
        measured = box.measure()
        assert [measured[name] for name in names] == pytest.approx([21, 5, -6, 7], abs=0.15)
        for sensor in ("t_air@48", *(f"{name}@1" for name in names[1:])):
            box.fault("open-sensor", sensor)
        assert sum(reading > 1e30 for reading in box.station.scan()) == 4


@pytest.mark.parametrize(
    ("name", "memory", "said"),
    [
        ("cold", {"celsius": 0}, "register 901 should hold 1, but holds 0. Set it to Celsius"),
        ("cold", {"decimals": 0}, "one decimal"),
        ("guard", {"units": 1}, "Set its UNITS"),
        ("guard", {"manual": 1}, "from manual to automatic"),
        ("heater", {"ramp": 85}, "ramp action"),
    ],
)
def test_a_controller_that_is_set_up_wrongly_is_named(name, memory, said):
    with panel(PATIENT) as box:
        box.lab.instruments[name].memory.update(memory)
        (problem,) = box.station.devices[name].unmet()
        assert said in problem


def test_instruments_that_lost_their_settings_are_set_up_again():
    with panel(PATIENT) as box:
        box.run(POWERED, 2)
        for name in ("logger", "heater", "cold"):
            box.fault("reset", name)
        assert box.measure()["t_air"] == pytest.approx(21, abs=2)
        assert set(box.station.verify()) == {"calorimeter", "cold", "logger"}
        box.run(POWERED, 1)
        assert (box.plant.cold.temperature, box.plant.calorimeter.output) == (-20, 1)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["silent", "garbled-reply", "cut-reply", "endless-reply", "dropped-link"])
def test_a_fault_of_one_unit_passes(kind):
    with panel(WITH_INPUTS) as box:
        box.run(HOLD, 1)
        box.fault(kind, "cold", for_h=0.02)
        box.run(HOLD, 1)
        lost = {"heater", "cold", "guard", "meter"} if kind == "dropped-link" else {"cold"}
        assert set(box.station.lost) == lost
        box.run(HOLD, 4)
        assert not box.station.lost and box.station.verify() == []


@pytest.mark.slow
def test_the_eurotherms_set_point_is_kept_alive_until_the_station_lets_go():
    with panel(PATIENT) as box:
        guard = box.lab.instruments["guard"]
        box.run(POWERED, 1)
        guard.memory["fresh"] = False
        eventually(lambda: guard.memory["fresh"], "a write between scans")
        assert box.plant.guard.temperature == 22
        box.station.close()
        guard.window_s = 0
        box.wait(1)
        assert box.plant.guard.temperature == 20  # the profile's fallback


def test_one_meter_reads_three_phases():
    text = changed(PATIENT, '"eastron-sdm120"', '"eastron-sdm630"').replace("heater_cycle_s = 7", "")
    more = '[quantities.fans_w]\nunits = "W"\ninstrument = "meter"\nsensor = "power"\nchannels = [2]\n'
    more += (
        '[quantities.heater_w]\nunits = "W"\ninstrument = "meter"\nsensor = "total_power"\nchannels = [1]\n'
    )
    with panel(changed(text, "[simulation]", more + "[simulation]\nfans_w = 30")) as box:
        scans = box.run(POWERED | {"calorimeter.power": 400.0}, 3)
    assert (scans["fans_w"][-1], scans["heater_w"][-1]) == pytest.approx((30, 390), abs=10)


def test_the_manuals_controller_holds_the_chamber(tmp_path):
    profile, facility, pulsed = re.findall(r"```toml\n(.*?)```", PAGE, re.DOTALL)
    assert all(line in PANEL for line in pulsed.splitlines())
    (tmp_path / "pid.toml").write_text(profile, encoding="utf-8")
    facility = facility.replace('"pid.toml"', repr(str(tmp_path / "pid.toml")))
    with panel(f"area = 5.95\n{facility}", tmp_path) as box:
        assert box.run({"cold.temperature": 10.0}, 45)["t_cold"][-1] == pytest.approx(10, abs=0.3)
        assert not any(each.error for each in box.station.make_safe()) and box.plant.cold.temperature == 20
        box.station.close()
        assert check_facility(box.source).ok


def test_every_key_is_in_the_manual():
    quoted = " ".join(re.findall(r"`([^`\n]+)`", PAGE + (DOCS / "profiles.md").read_text("utf-8")))
    assert set(keys(ModbusProfile)) - set(re.findall(r"\w+", quoted)) == set()

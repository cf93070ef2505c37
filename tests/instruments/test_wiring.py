"""What is refused before any instrument is reached, and a model that a laboratory adds itself."""

import pytest

from hardware_sim.laboratory import Laboratory, Options
from hotbox import tomlfile
from hotbox.errors import InputError
from hotbox.facility.files import facility_source, load_wall, parse_facility
from hotbox.instruments.binding import anchored
from hotbox.instruments.station import Station
from hotbox.tomlfile import Source
from tests.support.instruments import HOLD, REAL, Bench, Dialogue, changed, station_of
from tests.support.modbus import panel

MADE_UP = r"""
identify = "ID"
identity = "Frostmaster 9"
termination = "\r"
number = '[+-]\d+\.\d\d'
parameters.zone = 1
conditions.kelvin = { read = "U", reply = "K*", write = "U=K" }
settings.aim = { write = "Z{zone}.SP={value:.1f}", read = "Z{zone}.SP", offset = 273.15, needs = ["kelvin"] }
settings.state = { write = "Z{zone}.ST={value}", read = "Z{zone}.ST", words = ["STOP", "RUN"] }
modes.temperature = { setting = "aim", enter.state = "RUN" }
sensors.probe = { read = "P{channel}", offset = 273.15 }
"""
USING_IT = """
safe_state = [{ instrument = "it", setting = "state", value = "STOP" }]
instruments.it = { resource = "GPIB::9", profile = "frostmaster.toml", parameters.zone = 3 }
quantities.t = { instrument = "it", sensor = "probe", channels = [7] }
roles.cold = { instrument = "it", modes.temperature = { quantity = "t", min = -40, max = 30 } }
"""
OWN_FACILITY = changed(REAL, '"watlow-f4t"', '"frostmaster.toml"').replace(
    '"cold", setting = "temperature"', '"cold", setting = "aim"'
)


def refusal(text):
    source = Source("lab.toml", text)
    with pytest.raises(InputError, match=r"^lab\.toml: ") as raised:
        Station(parse_facility(source), source, connect=None)
    return str(raised.value)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("amps = 11, ", "", "supply, parameters, amps: the profile 'keysight-n6900' needs this"),
        ("amps = 11", 'amps = "eleven"', "amps: should be a number"),
        ("amps = 11", "amps = true", "amps"),
        ("amps = 11", "amps = nan", "amps"),
        ("amps = 11", "amps = -1", "amps: should be 0.001 or more"),
        ("watchdog_s = 600", "watchdog_s = 30", "watchdog_s: should be 120 or more"),
        ("watchdog_s = 600", "watchdog = 600", "watchdog: the profile has no such parameter"),
        ('"watlow-f4t"', '"watlow-f4t"\nparameters.loop = 1.5', "loop: should be a whole number"),
        ('"watlow-f4t"', '"watlow-f5"', "instruments, cold, profile: watlow-f5: no such file"),
        ('thermocouple = "T"', 'thermocouple = "T;*RST"', "thermocouple: may hold only"),
        ('thermocouple = "T"', r'thermocouple = "T\n"', "thermocouple: may hold only"),
        ('thermocouple = "T"', 'thermocouple = "{value}"', "thermocouple: may hold only"),
        ("[101, 102, 103]", '[101, "102);*RST"]', "t_air, channels: a channel may hold only"),
        ("[101, 102, 103]", '[101, "101"]', "listed twice"),
        ("[204]", "[101]", "reads 101 as a thermocouple"),
        ('"VOLT", "CURR"', '"VOLT", "AMPS"', "there is no 'AMPS'"),
        ('combine = "product"', "", 'needs combine = "product"'),
        ('sensor = "voltage"', 'sensor = "volts"', "no 'volts' among its sensors"),
        ('"voltage", value = 0', '"voltage", value = "off"', "safe_state 1, value: should be a number"),
        ('"output", value = 0', '"output", value = 2', "safe_state 2, value: should be 1 or less"),
        ('setting = "output"', 'setting = "switch"', "no 'switch' among its settings"),
        (", heater_ohms = 7.5", "", "give the mode heater_ohms or a loop"),
        (
            'through = "temperature"',
            'through = "thermopile"',
            "should be a mode of this role that has no loop",
        ),
        ("gain = 60", "gain = 0", "never move"),
        ('[roles.guard]\ninstrument = "guard"', '[roles.guard]\ninstrument = "cold"', "another role drives"),
    ],
)
def test_a_fault_of_the_facility_file_is_refused(old, new, message):
    assert message in refusal(changed(REAL, old, new))


@pytest.mark.parametrize("value", ["0", '"POW;OUTP 1"'])
def test_a_setting_of_words_takes_only_those(value):
    text = changed(facility_source().text, 'value = "POW"', f"value = {value}")
    assert "should be one of TEMP, POW" in refusal(text)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("{value:.1f}", "{value:.1f", "is not a template"),
        ("{value:.1f}", "{value:s}", "does not suit a number"),
        ("{value:.1f}", "20", "needs a {value}"),
        ("{value:.1f}", "{value.real}", "cannot be used here"),
        ('"P{channel}"', '"P{value}"', "cannot be used here"),
        ('"P{channel}"', '"P{}"', "cannot be used here"),
        ('"P{channel}"', '"P{channel:02d}"', "cannot have the format"),
        ('"P{channel}"', r'"P{channel}\nOFF"', "one line"),
        ('"Z{zone}.SP"', '"Z{zone:s}.SP"', "does not fit"),
        ('["kelvin"]', '["celsius"]', "there is no [conditions.celsius]"),
        ('enter.state = "RUN"', 'enter.state = "GO"', "one of STOP, RUN"),
        ("'[+-]", "'([+-]", "not a regular expression"),
    ],
)
def test_a_fault_of_a_profile_is_refused(old, new, message, tmp_path):
    (tmp_path / "frostmaster.toml").write_text(changed(MADE_UP, old, new))
    with pytest.raises(InputError, match=r"lab\.toml: instruments, it, ") as raised:
        station_of(USING_IT, None, tmp_path)
    assert message in str(raised.value)


def test_a_new_model_needs_only_a_profile(tmp_path):
    (tmp_path / "frostmaster.toml").write_text(MADE_UP)
    link = Dialogue()
    station = station_of(USING_IT, link.connect, tmp_path)
    with link.expecting(
        *[("ID", "FROSTMASTER 9 rev B"), ("P7", "+253.15")],
        *[("U", "KELVIN"), ("Z3.SP=263.2", None), ("Z3.SP", "263.2"), ("Z3.ST=RUN", None), ("Z3.ST", "RUN")],
        *[("Z3.ST=STOP", None), ("Z3.ST", "STOP")],
    ):
        assert station.scan() == pytest.approx([-20])
        station.drive({"cold.temperature": -9.97}, {})
        assert not station.lost and not station.make_safe()[0].error
    assert link.settings[0].termination == "\r"


def test_the_simulator_speaks_a_laboratorys_own_profile(tmp_path, monkeypatch):
    (tmp_path / "frostmaster.toml").write_text(MADE_UP)
    Laboratory(
        anchored(parse_facility(Source("lab.toml", OWN_FACILITY)), tmp_path), load_wall("mortar"), Options()
    )
    monkeypatch.chdir(tmp_path)
    bench = Bench(OWN_FACILITY)
    assert bench.run(HOLD, 90)["t_cold"][-1] == pytest.approx(-20, abs=0.1)
    bench.lab.instruments["cold"].reset()
    assert bench.station.verify() == ["cold"]


def test_the_simulator_pulses_a_heater_through_a_laboratorys_own_text_profile(tmp_path):
    own = tomlfile.find("sim-calorimeter", "hotbox.instruments.profiles", "profile").text
    (file := tmp_path / "pulser.toml").write_text(changed(own, "power = { setting", "output = { setting"))
    text = changed(facility_source().text, '"sim-calorimeter"', f"'{file}'")
    bench = Bench(changed(text, "modes.power = {", "modes.power = { heater_w = 750,"))
    assert bench.run({"calorimeter.power": 150.0}, 5)["power_w"][-1] == pytest.approx(150, abs=1)


def test_the_simulator_nulls_a_thermopile_through_a_laboratorys_own_modbus_profile(tmp_path):
    (file := tmp_path / "guard.toml").write_text("""
        protocol = "modbus"
        settings.mode = { register = 0, codes = { TEMP = 0, NULL = 1 } }
        settings.temperature = { register = 1, scale = 0.01 }
        settings.thermopile = { register = 2, scale = 0.01 }
        modes.temperature = { setting = "temperature", enter.mode = "TEMP" }
        modes.thermopile = { setting = "thermopile", enter.mode = "NULL" }
    """)
    with panel(changed(facility_source().text, '"sim-guard"', f"'{file}'")) as box:
        scans = box.run(HOLD | {"calorimeter.temperature": 25.0}, 240)
    assert scans["thermopile_mv"][-1] == pytest.approx(0, abs=0.1)


def test_copies_of_the_shipped_profiles_drive_the_simulator_as_the_originals_do(tmp_path):
    text = REAL
    for name in ("keysight-n6900", "watlow-f4t", "lakeshore-336", "keysight-34970a"):
        copy = tmp_path / f"{name}.toml"
        copy.write_text(tomlfile.find(name, "hotbox.instruments.profiles", "profile").text, encoding="utf-8")
        text = changed(text, f'"{name}"', f"'{copy}'")
    copied, original = Bench(text, noise=0).run(HOLD, 60), Bench(noise=0).run(HOLD, 60)
    for quantity in ("power_w", "t_cold", "t_guard"):
        assert copied[quantity] == pytest.approx(original[quantity], abs=0.01)

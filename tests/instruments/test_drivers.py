"""A user's Python class: the manual's example works, and no fault of a driver endangers the box."""

import os
import pickle
import re
from contextlib import closing
from importlib.metadata import EntryPoint, EntryPoints
from pathlib import Path

import psutil
import pytest

from hotbox import tomlfile
from hotbox.errors import InputError
from hotbox.facility.files import parse_facility
from hotbox.instruments.binding import own_files
from hotbox.instruments.link import LinkError
from hotbox.instruments.python import device
from hotbox.instruments.station import Station
from hotbox.lab import last_good
from hotbox.lab.folder import Folder
from hotbox.sequencer.sequence import sequence_source
from hotbox.sequencer.session import check
from hotbox.storage.entries import Header
from hotbox.tomlfile import Source
from tests.support.instruments import REAL, station_of

PAGE = (Path(__file__).parents[2] / "docs" / "drivers.md").read_text("utf-8")
(CLASS,), (PROFILE, FACILITY) = (
    re.findall(rf"```{kind}\n(.*?)```", PAGE, re.DOTALL) for kind in ("python", "toml")
)
NIDAQMX = """
from contextlib import nullcontext
from pathlib import Path
from types import SimpleNamespace as Space

VOLTS = Path(__file__).with_name("volts")
system = Space(Device=lambda name: Space(product_type="USB-6341"))


def Task():
    added = []
    add = lambda name, **options: added.append(name)
    return nullcontext(Space(
        ai_channels=Space(add_ai_thrmcpl_chan=add, add_ai_voltage_chan=add),
        ao_channels=Space(add_ao_voltage_chan=add),
        write=lambda volts: VOLTS.write_text(str(volts)),
        read=lambda: float(VOLTS.read_text()) if "_vs_" in added[0] else [20 + int(n[-1]) for n in added],
    ))
"""
FAULTY = """
import os, re, sys, time
from pathlib import Path

class Daq:
    def __init__(self, resource, output):
        print("chatter that is no answer")
        Path(__file__).with_name("pid").write_text(str(os.getpid()))
    def read(self, channels):
        {}
    def set(self, name, value):
        self.volts = value
    def get(self, name):
        return self.volts
"""


def station_with(folder, code, profile=PROFILE, facility=FACILITY):
    (folder / "daq.py").write_text(code)
    (folder / "daq.toml").write_text(profile)
    return station_of(facility, None, folder)


def test_the_manuals_driver_works_also_in_the_guardians_copy(tmp_path):
    (package := tmp_path / "nidaqmx").mkdir()
    (package / "__init__.py").write_text(NIDAQMX)
    (package / "constants.py").write_text("class CJCSource: BUILT_IN = 1\nclass ThermocoupleType: T = 2")
    with closing(pickle.loads(pickle.dumps(station_with(tmp_path, CLASS)))) as station:
        assert (station.open(), station.scan()) == ({"daq": "USB-6341"}, [20, 21])
        station.devices["daq"].enter("voltage", 4.5)
        assert (package / "volts").read_text() == "4.5"
        assert [each.error for each in station.make_safe()] == [""]
        assert float((package / "volts").read_text()) == 0
        assert own_files(station.facility, tmp_path) == ["daq.toml", "daq.py"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("body", "why"),
    [
        ("1 / 0", r"raised ZeroDivisionError.*\(daq.py, line 10\)"),
        ("sys.exit(3)", "raised SystemExit"),
        ("os._exit(7)", "crashed, with the status 7"),
        ("return [1.0]", "1 readings for 2 channels"),
        ("return ['hot', 'cold']", "could not convert"),
        ("time.sleep(3600)", "no whole reply"),
    ],
)
def test_a_driver_that_fails_is_ended_and_a_new_one_takes_the_safe_state(tmp_path, body, why):
    facility = FACILITY.replace("timeout_s = 10", "timeout_s = 1" if "sleep" in body else "timeout_s = 60")
    with closing(station_with(tmp_path, FAULTY.format(body), facility=facility)) as station:
        with pytest.raises(LinkError, match=why):
            station.devices["daq"].read()
        assert not psutil.pid_exists(int((tmp_path / "pid").read_text()))
        assert [each.error for each in station.make_safe()] == [""]


def test_an_installed_driver_is_found_by_its_entry_point(tmp_path, monkeypatch):
    profile = PROFILE.replace("daq.py:Daq", "acme")
    with pytest.raises(InputError, match="'acme' is neither like"):
        station_with(tmp_path, "", profile)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    point = EntryPoint("acme", "daq:Daq", device.ENTRY_POINTS)
    monkeypatch.setattr(device, "entry_points", lambda group: EntryPoints([point]))
    with closing(station_with(tmp_path, FAULTY.format("return [None, 5]"), profile)) as station:
        assert station.scan() == [9.9e37, 5]


def test_nothing_is_run_until_an_instrument_is_reached(tmp_path):
    station_with(tmp_path, f"open({str(tmp_path / 'ran')!r}, 'w')")
    text = REAL + '[instruments.daq]\nresource = "Dev1"\nprofile = "daq.toml"\n'
    source = Source("lab.toml", text, tmp_path)
    check(Header(name="test", sequence=sequence_source("rp515"), facility=source))
    assert parse_facility(source).instruments["daq"] and not (tmp_path / "ran").exists()
    with pytest.raises(LinkError, match="AttributeError"):
        station_of(FACILITY, None, tmp_path).devices["daq"].open()
    assert (tmp_path / "ran").exists()


def test_a_new_lab_takes_the_driver_with_it(tmp_path):
    station_with(tmp_path, "")
    (tmp_path / "own.toml").write_text(
        REAL + '[instruments.daq]\nresource = "Dev1"\nprofile = "daq.toml"\n', "utf-8"
    )
    Folder.create(tmp_path / "lab", tmp_path / "own.toml", speed=1)
    assert (tmp_path / "lab" / "daq.py").is_file()


def test_a_lab_with_a_mistyped_facility_still_reaches_its_driver(tmp_path):
    station_with(tmp_path, FAULTY.format("return [20.0, 21.0]"))
    (tmp_path / "lab.toml").write_text("# all as by default")
    (file := tmp_path / "facility.toml").write_text(f"area = 4\n{FACILITY}")
    last_good.keep_facility(Folder(tmp_path), tomlfile.read(file))
    file.write_text("area = = 1")
    [kept] = last_good.facilities(Folder(tmp_path))
    with closing(Station(parse_facility(kept), kept)) as station:
        assert [each.error for each in station.make_safe()] == [""]

"""The Modbus device against scripted peers, whose checksums are minimalmodbus's or were captured."""

import asyncio
import itertools
import os
import pickle
import struct
import time
from contextlib import ExitStack, closing

import minimalmodbus
import pytest
from pymodbus import FramerType
from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

from hotbox.errors import InputError
from hotbox.instruments.device import OVERLOAD
from hotbox.instruments.link import LinkError, VisaLink
from hotbox.instruments.modbus import wire
from hotbox.instruments.modbus.registers import Place, requests
from tests.support.instruments import station_of
from tests.support.modbus import Peer, needs_terminals

PROFILE = """
protocol = "modbus"
sensors.input = { register = 1, type = "int16", scale = 0.1 }
sensors.other = { register = 9, type = "int16", scale = 0.1, faults = [-32768] }
sensors.power = { register = 52, table = "input", type = "float32", word_order = "low-first" }
sensors.volts = { register = 0, table = "input", type = "float32" }
settings.target = { register = 2, scale = 0.1 }
settings.run = { register = 0x0814, table = "coil", codes = { off = 0, on = 1 } }
"""


def rtu(text):
    data = bytes.fromhex(text)
    return data + minimalmodbus._calculate_crc(data)


def replies(pairs):
    table = {rtu(request): rtu(reply) for request, reply in pairs.items()}
    return lambda request: table.get(request, b"")


TWO_INPUTS = replies({"03 03 0001 0001": "03 03 02 FF38", "03 03 0009 0001": "03 03 02 00D7"})


def facility(resource, kinds, keys="unit = 3"):
    text = f'[instruments]\npid = {{ resource = "{resource}", profile = "pid.toml", {keys} }}\n'
    quantity = '[quantities.{0}]\ninstrument = "pid"\nsensor = "{0}"\nchannels = [1]\n'
    return text + "".join(map(quantity.format, kinds))


@pytest.fixture
def connected(tmp_path):
    def connect(answer, kinds=("input", "other"), keys="unit = 3", profile=PROFILE):
        (tmp_path / "pid.toml").write_text(profile, encoding="utf-8")
        peer = stack.enter_context(closing(Peer(answer)))
        station = station_of(facility(peer.resource, kinds, keys), VisaLink, tmp_path)
        return stack.enter_context(closing(pickle.loads(pickle.dumps(station)))), peer

    with ExitStack() as stack:
        yield connect


@needs_terminals
def test_each_kind_of_sensor_has_its_own_channel_1(connected):
    low_first = struct.pack(">f", 123.5)[2:] + struct.pack(">f", 123.5)[:2]
    answer = replies({"03 03 0001 0001": "03 03 02 FF38", "03 04 0034 0002": f"03 04 04 {low_first.hex()}"})
    station, _ = connected(answer, ("power", "input"), 'unit = 3, serial = { baud = 19200, parity = "even" }')
    assert station.scan() == [123.5, -20]
    station.close()
    assert station.scan() == [123.5, -20]  # a pseudo-terminal refuses parity when it is opened again


@needs_terminals
def test_a_real_meters_frame_is_read(connected):
    captured = bytes.fromhex("01040443666999E025")  # Tasmota's issue 17671, which reads it as 230.4125 V
    station, peer = connected(lambda request: captured, ["volts"], "unit = 1")
    assert station.scan() == [pytest.approx(230.4125)]
    assert peer.heard[0][1] == bytes.fromhex("01040000000271CB")


@needs_terminals
def test_ascii_framing(connected):
    answer = {b":030300010001F8\r\n": b":030302FF38C1\r\n"}.get
    station, _ = connected(answer, ["input"], 'unit = 3, framing = "ascii", serial = { data_bits = 7 }')
    assert station.scan() == [-20]


@needs_terminals
@pytest.mark.parametrize("echoes", [False, True])
def test_settings_are_written_and_read_back(connected, echoes):
    answer = replies(
        {
            "03 03 0002 0001": "03 03 02 FF37",
            "03 06 0002 FF37": "03 06 0002 FF37",
            "03 05 0814 FF00": "03 05 0814 FF00",
            "03 01 0814 0001": "03 01 01 01",
            "03 06 0002 0064": "03 06 0002 0064",
            "03 06 0002 1388": "03 86 03",
        }
    )
    device = connected(lambda request: request * echoes + answer(request), ())[0].devices["pid"]
    device.set("target", -20.14)
    device.set("run", "on")
    with pytest.raises(LinkError, match=r"target reads back as -20\.1 after it was set to 10"):
        device.set("target", 10)
    with pytest.raises(LinkError, match=r"does not accept that value.*writing register 2 of unit 3"):
        device.set("target", 500)


@needs_terminals
def test_noise_and_another_units_reply_are_passed_over(connected):
    station, _ = connected(
        lambda request: b"\x00\x03\xff" + rtu("04 03 02 0001") + TWO_INPUTS(request) + b"\0"
    )
    assert station.scan() == [-20, 21.5]


@needs_terminals
def test_a_code_for_a_failed_sensor_is_no_reading(connected):
    station, _ = connected(lambda request: rtu("03 03 02 8000"), ["other"])
    assert station.scan() == [OVERLOAD]


@needs_terminals
@pytest.mark.parametrize(
    ("reply", "said"),
    [
        (b"", "no reply within 0.5 s.*RTU, 9600 baud, 8N1.*register 1 of unit 3"),
        (rtu("03 03 02 FF38")[:-1] + b"\0", "bad checksum"),
        (rtu("03 03 02 FF38")[:4], "no whole reply"),
        (rtu("03 03 04 FF38 0000"), "no whole reply"),
        (rtu("03 83 02"), "no such register"),
    ],
)
def test_a_bad_reply_is_named(connected, reply, said):
    with pytest.raises(LinkError, match=said):
        connected(lambda request: reply, ["input"], "unit = 3, timeout_s = 0.5")[0].devices["pid"].read()


@needs_terminals
def test_a_late_reply_is_never_taken_for_another_register(connected):
    """The reply for register 9 is held back until the retry asks for register 1, and then all lag by one."""
    held, count = [], itertools.count(1)

    def answer(request):
        if next(count) == 3:
            held.append(TWO_INPUTS(request))
            return b""
        if held:
            os.write(peer.end, held.pop())
            time.sleep(0.05)
        return TWO_INPUTS(request)

    profile = PROFILE + "identity = { register = 1, equals = -200 }"
    station, peer = connected(answer, keys="unit = 3, timeout_s = 1", profile=profile)
    assert station.scan() == [-20, 21.5]
    assert not station.lost and not held


@needs_terminals
def test_a_real_line_is_silent_between_frames(connected):
    station, peer = connected(TWO_INPUTS, keys="unit = 3, serial = { baud = 1200 }")
    station.scan()
    times = [when for when, _ in peer.heard]
    assert min(b - a for a, b in itertools.pairwise(times)) > 3.5 * 11 / 1200


def test_requests_cross_no_gap_and_split_no_value():
    places = [Place("holding", n, "float32", "high-first") for n in (0, 2, 4, 10)]
    found = requests([*places, Place("input", 12, "int16", "high-first")], longest=5)
    assert list(found) == [("holding", 0, 4), ("holding", 4, 2), ("holding", 10, 2), ("input", 12, 1)]


@pytest.mark.parametrize(
    ("platform", "resource", "address"),
    [
        ("win32", "ASRL3::INSTR", ("COM3", None)),
        ("win32", "COM12", ("COM12", None)),
        ("linux", "ASRL1::INSTR", ("/dev/ttyS0", None)),
        ("linux", "ASRL/dev/ttyUSB0::INSTR", ("/dev/ttyUSB0", None)),
        ("linux", "tcpip::gateway.lab::502::socket", ("gateway.lab", 502)),
    ],
)
def test_addresses(monkeypatch, platform, resource, address):
    monkeypatch.setattr("sys.platform", platform)
    assert wire.address_of(resource) == address


SECOND = '\nother = { resource = "ASRL9::INSTR", profile = "pid.toml", %s }\n'


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("ASRL9::INSTR", "GPIB0::3::INSTR", "pid, resource: Modbus needs a socket"),
        ("unit = 3", "unit = 0", "pid, unit: 0 addresses all"),
        ("unit = 3", 'framing = "tcp"', "pid, framing: a serial line"),
        ("unit = 3", "serial = { data_bits = 7 }", "RTU needs 8"),
        (
            "unit = 3 }\n",
            "unit = 3 }" + SECOND % "serial = { baud = 2400 }",
            "'pid' on the same line has 9600",
        ),
        ("unit = 3 }\n", "unit = 3 }" + SECOND % 'framing = "ascii"', "'pid' on the same line has 'rtu'"),
        ("channels = [1]", "channels = [0]", "no '0': they are numbered from 1"),
        ("channels = [1]", 'channels = ["A"]', "no 'A'"),
        ("register = 1,", "register = 400001,", "sensors, input, register: should be less than"),
        ("register = 1,", "registr = 1,", "did you mean 'register'"),
        ('"int16", scale = 0.1 }', '"int16", scale = 0 }', "scale: cannot be 0"),
        ("register = 2,", 'register = 2, table = "input",', "'input' cannot be written"),
        (
            "[instruments]",
            'safe_state = [{ instrument = "pid", setting = "target", value = 4000 }]\n[instruments]',
            "would be sent as 40000, which does not fit the int16",
        ),
    ],
)
def test_mistakes_are_refused_before_anything_is_reached(tmp_path, old, new, said):
    (tmp_path / "pid.toml").write_text(PROFILE.replace(old, new, 1), encoding="utf-8")
    with pytest.raises(InputError, match=said):
        station_of(facility("ASRL9::INSTR", ["input"]).replace(old, new, 1), VisaLink, tmp_path)


@pytest.mark.parametrize("framing", ["tcp", "rtu", "ascii"])
def test_pymodbuss_own_server_is_read_and_written(tmp_path, framing):
    (tmp_path / "pid.toml").write_text(PROFILE, encoding="utf-8")
    registers = [SimData(1, values=[215, 0], datatype=DataType.REGISTERS)]
    framer = FramerType.SOCKET if framing == "tcp" else FramerType(framing)

    def talk(port):
        text = facility(f"TCPIP0::127.0.0.1::{port}::SOCKET", ["input"], f'unit = 3, framing = "{framing}"')
        with closing(station_of(text, VisaLink, tmp_path)) as station:
            station.devices["pid"].set("target", -12.3)
            return [*station.scan(), station.devices["pid"].get("target")]

    async def serve():
        server = ModbusTcpServer(SimDevice(3, registers), framer=framer, address=("127.0.0.1", 0))
        await server.serve_forever(background=True)
        try:
            return await asyncio.to_thread(talk, server.transport.sockets[0].getsockname()[1])
        finally:
            await server.shutdown()

    assert asyncio.run(serve()) == pytest.approx([21.5, -12.3])

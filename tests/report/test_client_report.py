import io
import re
import shutil
import struct
import zlib
from dataclasses import replace

import pytest
from PIL import Image

import hotbox
from hotbox.analysis.provenance import RunEvent
from hotbox.facility.files import wall_source
from hotbox.report.photographs import MOST_BYTES, for_page
from hotbox.report.plain_words import plain_text
from hotbox.sequencer.sequence import sequence_source
from tests.support.reports import Page, pdf_text
from tests.support.runs import laboratory

JOB = """
client = "A <b>client</b>"
order = "PO_17/b"
method = "Procedure HB-2"
operator = "The operator"
departures = ["Taped on one side."]
specimen = { identity = "W_17", width = 1.23, height = 1.48, mass = 36.4, conditioning = "48 h at 23 °C" }
conditions = { orientation = "Vertical", air_speed_cold = 3.5, humidity_warm = 14 }
photograph = [{ file = "face.png", caption = "The warm face" }]
note = [{ text = "A scratch.", by = "The operator", internal = false }, { text = "Pays late." }]
lab = { name = "The laboratory", logo = "face.png", paper = "letter" }
report = { number = "R-2", replaces = "R-1", reason = "A wrong area." }
"""


@pytest.fixture
def job(photograph):
    (path := photograph.with_name("job.toml")).write_text(JOB, encoding="utf-8")
    return path


@pytest.fixture
def again(cli, steady_run, tmp_path):
    """Analysed with a smaller specimen and without a sensor. Its run and its wall file are then gone."""
    run, wall, out = (
        shutil.copyfile(steady_run, tmp_path / "run.h5"),
        tmp_path / "w.toml",
        tmp_path / "again.h5",
    )
    wall.write_text(wall_source("window").text.replace("area = 1.82 ", "area = 1.75 "), encoding="utf-8")
    options = ["--exclude-sensor", "t_surface_warm@203", "--reason", "came loose", "--by", "The analyst"]
    found = cli("analyze", run, "--specimen", wall, *options, "--revision", "B", "--out", out, "--json").json
    assert found["simulated"] is True
    assert found["exclusions"] == [{"kind": "sensor", "name": "t_surface_warm@203", "reason": "came loose"}]
    run.unlink(), wall.unlink()
    return out


def printed(text, label, unit):
    return float(re.search(rf"{re.escape(label)} (-?[\d.]+) ?{re.escape(unit)}", text)[1])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("units", "power", "area", "degrees", "u_unit", "to_si"),
    [
        ("si", "W", "m²", "°C", "W/", 1.0),
        ("inch-pound", "Btu/h", "ft²", "°F", "Btu/", 5.678263),
    ],
)
def test_u_follows_from_the_printed_numbers_alone(
    cli, again, job, units, power, area, degrees, u_unit, to_si
):
    out = again.with_suffix(".pdf")
    assert cli("report", again, "--job", job, "--units", units, "--out", out).status == 0
    text = " ".join(pdf_text(out).split())

    def mean(name, unit):
        return float(re.search(rf"{name}, {unit}(?: -?[\d.]+){{5}} (-?[\d.]+)", text)[1])

    per_degree = f"{power}/K" if units == "si" else "Btu/(h·°F)"
    air, size = mean("Warm air", degrees) - mean("Cold air", degrees), printed(text, "specimen, A", area)
    across = mean("Surround's warm face", degrees) - mean("Surround's cold face", degrees)
    to_room = mean("Warm air", degrees) - mean("Guard or room air", degrees)
    heat = mean("Heater", power) + mean("Fans", power) - mean("Coil", power)
    heat -= printed(text, "box's walls", per_degree) * to_room
    heat -= (printed(text, "Flanking conductance", per_degree) + printed(text, "its edge", per_degree)) * air
    heat -= (printed(text, "Metered area", area) - size) * across / printed(text, "surround panel", "")
    heat += printed(text, "Storage", "")
    u = heat / size / (printed(text, "Tw", degrees) - printed(text, "Tc", degrees))
    assert u == pytest.approx(printed(text, "U = Q/(A·(Tw - Tc))", u_unit), rel=2e-4)
    assert u == pytest.approx(printed(text, "U, with films", u_unit), rel=4e-4)
    assert u * to_si == pytest.approx(hotbox.load_result(again).u, rel=2e-4)

    pages = pytest.importorskip("pypdf").PdfReader(out).pages
    for number, page in enumerate(pages, 1):
        assert f"Page {number} of {len(pages)}" in page.extract_text() and "SIMULATED" in page.extract_text()
        assert (page.mediabox.width, page.mediabox.height) == (612, 792)


@pytest.mark.slow
def test_a_saved_reanalysis_makes_the_whole_true_report(cli, again, job, steady_run):
    assert cli("report", again, "--job", job, "--units", "both", "--out", job.with_name("r.html")).status == 0
    page, time = Page(job.with_name("r.html")), hotbox.load_run(steady_run).quantities.index
    for expected in (
        "This run was simulated",
        "Thermal test report R-2|W_17|",
        "This report replaces report R-1. The reason: A wrong area.",
        "Client|A <b>client</b>|Client's order|PO_17/b|",
        f"{time[0]:%Y-%m-%d %H:%M} to {time[-1]:%Y-%m-%d %H:%M} UTC",
        "analysed again by The analyst",
        "is not the one that the test was run with. It differs in: area.",
        "Sensor 203 of the warm surface (low centre)|came loose",
        "203|low centre|1800|400|left out|",
        "Area, as analysed|1.75 m², or 18.837 ft²",
        "Mass|36.4 kg, or 80.248 lb",
        "A scratch. (The operator)",
        "Taped on one side.",
        hotbox.load_result(steady_run).provenance.source_sha256,
        "Reviewed by|Name:",
    ):
        assert expected in page.text
    assert "1.82 m²" not in page.text and "1.8200" not in page.text and "b" not in page.tags
    assert page.tags.count("img") == 4  # the logo, the photograph, the whole test and the map


def test_only_the_annex_has_paths_addresses_internal_notes_and_our_names(steady_run, job, tmp_path):
    result = hotbox.load_result(steady_run)
    made, lost = (
        result.provenance,
        "waiting for scanner at TCPIP0::lab-host::5025::SOCKET: host lab-host is down",
    )
    run = replace(
        made.run, notes="Chiller rattles.", events=(RunEvent(made.started, "warning", "waiting", lost, ""),)
    )
    warnings = (
        lost,
        "/srv/my lab/run 1.h5 has been changed",
        "t_cold@101 strays; cold.temperature was reset",
    )
    result = replace(result, warnings=warnings, provenance=replace(made, run=run, history=None, sensors=()))
    private = (
        "lab-host",
        "my lab",
        "Pays late",
        "Chiller",
        "sim-scanner",
        "window.h5",
        "t_cold",
        "cold.temperature",
    )
    for annex in (False, True):
        hotbox.write_report(result, out := tmp_path / f"{annex}.html", job=job, annex=annex)
        assert [each in out.read_text(encoding="utf-8") for each in private] == [annex] * len(private)
    text = Page(tmp_path / "False.html").text
    assert "had to wait for an instrument" in text and "Sensor 101 of the cold air strays" in text
    assert set(re.findall(r"\w+_\w+", text)) == {"W_17", "PO_17"}


@pytest.mark.parametrize(
    ("said", "plain"),
    [
        (r"C:\My Lab\runs\1.h5.journal: is damaged", "a file: is damaged"),
        ("see ../old/box.toml, or ASRL/dev/ttyUSB0::INSTR", "see a file, or an instrument"),
        ("its wall file (--specimen) has no [shell]", "its wall file has no shell"),
        ("it is unverified; see `hotbox calibrate`", "it is unverified"),
        ("1/B and D/B at 0.5 W/(m²·K), U = Q / A, 2026-01-05T08:00:00Z", None),
        ("q[t] = U·Σ (c[n]·T_inside[t-n] - b[n]·T_outside[t-n])", None),
    ],
)
def test_plain_words(said, plain):
    assert plain_text(said) == (plain or said)


@pytest.mark.slow
def test_a_sensor_that_the_analysis_finds_drifting_has_no_weight_in_the_report(tmp_path):
    drift = {"kind": "drifting-sensor", "target": "t_surface_cold@114", "rate_per_h": 0.03}
    result = laboratory(faults=[drift]).run(sequence_source("steady"), tmp_path / "run.h5")
    hotbox.write_report(result, tmp_path / "r.html")
    text = Page(tmp_path / "r.html").text
    assert all(
        each in text for each in ("113|50.0|", "114|left out|", "Sensor 114 of the cold surface drifted")
    )


def test_a_log_keeps_what_it_was_analysed_with(steady_run, tmp_path):
    hotbox.export_result(steady_run, log := tmp_path / "log.csv", "samples")
    made = hotbox.analyze(log, "calibrated-box", specimen="window").provenance
    assert (made.model.area, made.wall.area, made.source, made.run) == (7.2, 1.82, "log.csv", None)


@pytest.mark.parametrize(
    ("options", "cause"),
    [(["--reason", "x"], "nothing is left out"), (["--exclude-step", "a", *["--reason", "x"] * 2], "a=x")],
)
def test_a_reason_must_be_for_something(cli, steady_run, options, cause):
    finished = cli("analyze", steady_run, *options)
    assert finished.status == 2 and cause in finished.err


def claiming(png, side):
    """The same small file, whose header gives another size."""
    header = b"IHDR" + struct.pack(">II", side, side) + png[24:29]
    return png[:12] + header + struct.pack(">I", zlib.crc32(header)) + png[33:]


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda png: png[:-40], "is a broken picture"),
        (lambda png: b"", "is not a picture"),
        (lambda png: b"%!PS-Adobe-3.0 EPSF-3.0\n%%BoundingBox: 0 0 9 9\n", "is not a picture"),
        (lambda png: claiming(png, 9_000), "million pixels"),
        (lambda png: claiming(png, 90_000), "million pixels"),
        (lambda png: png + bytes(MOST_BYTES), "40 MB"),
    ],
)
def test_a_huge_or_broken_photograph_is_refused(cli, job, photograph, spoil, cause):
    photograph.write_bytes(spoil(photograph.read_bytes()))
    hotbox.save_result(hotbox.Result(u=0.5), result := job.with_name("result.h5"))
    finished = cli("report", result, "--job", job, "--out", out := job.with_name("r.pdf"))
    assert finished.status == 2 and "face.png" in finished.err and cause in finished.err and not out.exists()


def test_an_empty_job_file_is_refused(cli, job):
    job.write_text("# to be filled in\n", encoding="utf-8")
    hotbox.save_result(hotbox.Result(u=0.5), result := job.with_name("result.h5"))
    finished = cli("report", result, "--job", job, "--out", out := job.with_name("r.pdf"))
    assert finished.status == 2 and "job.toml: is empty" in finished.err and not out.exists()


def test_a_photograph_is_turned_upright_and_loses_the_cameras_notes(tmp_path):
    notes = Image.Exif()
    notes[0x0112], notes[0x010E] = 6, "at the client's home"  # the orientation, and a description
    Image.new("RGB", (3200, 800)).save(tmp_path / "p.jpg", exif=notes)
    content = for_page(tmp_path / "p.jpg")
    assert Image.open(io.BytesIO(content)).size == (400, 1600) and b"client" not in content

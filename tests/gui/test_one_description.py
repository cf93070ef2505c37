"""The terminal, the app, HTML and PDF all draw one description of a result."""

import html
import math
import re
import subprocess
import sys

import pytest

import hotbox
from gui.pages.results.page import ResultsPage
from hotbox.analysis.steady_section import DataSet, SteadySection, Tail
from hotbox.api.report import write_report
from hotbox.cli.show import show_result
from hotbox.report import result as description
from hotbox.report.document import Style, Value
from hotbox.report.wording import facts

MEANS = {"t_air": 21.25, "t_cold": -18.75, "power_w": 130.0}
#: 130 W less 6 W and 4 W passes through 6 m² at 40 K, so U is 0.5.
STEADY = SteadySection(
    u=0.5,
    u_air=0.5,
    r=None,
    inside_film=None,
    outside_film=None,
    area=6.0,
    heat_flux=20.0,
    environment="air",
    t_environment_warm=21.25,
    t_environment_cold=-18.75,
    heat_balance={"power": 130.0, "flanking": -6.0, "storage": -4.0, "specimen": 120.0},
    heat_balance_limits={"power": 1.3},
    measured=MEANS,
    sets=(DataSet(1.8e9, 1.8e9 + 14_400, 20.0, 24.0, MEANS, 124.0, 0.51667),),
    u_sets=0.51667,
    tail=Tail(0.5, 0.002, 0.033, None),
    settled=False,
    verdict="it had not settled, so U rests on the fitted tail",
)


@pytest.fixture
def front_ends(session, user, tmp_path, capsys):
    def texts(result):
        hotbox.save_result(result, path := tmp_path / "result.h5")
        show_result(hotbox.load_result(path))
        for name in ("r.html", "r.pdf"):
            write_report(path, tmp_path / name)
        page = ResultsPage(session)
        page.show()
        page.open_file(path)
        user.wait(lambda: page.records)
        tabs, app = page.sheet.tabs, ""
        for index in filter(tabs.isTabVisible, range(tabs.count())):
            tabs.setCurrentIndex(index)
            app += user.reads(page).replace("|", "")
        web = html.unescape(re.sub("<[^>]*>", " ", (tmp_path / "r.html").read_text(encoding="utf-8")))
        pages = pytest.importorskip("pypdf").PdfReader(tmp_path / "r.pdf").pages
        pdf = " ".join(each.extract_text() for each in pages)
        return [" ".join(text.split()) for text in (capsys.readouterr().out, app, web, pdf)]

    return texts


def test_a_line_added_in_one_place_appears_in_all_four(front_ends, monkeypatch):
    def doubled(result):
        yield facts([("Twice U", Value(2 * result.u, "W/(m2 K)"))])

    monkeypatch.setitem(description.PARTS, "Something new", doubled)
    for text in front_ends(hotbox.Result(u=0.5)):
        assert "Something new" in text and "Twice U 1.000 W/(m²·K)" in text


def test_a_steady_result_shows_all_that_gives_u(front_ends):
    for text in front_ends(hotbox.Result(u=0.5, steady_test=STEADY)):
        for expected in (
            "It had not settled",
            "1 2027-01-15 08:00 20.0 to 24.0 124.000 0.51667",
            "end of the fitted tail 0.50000",
            "°C -18.750 -18.750",
            "Power 130.000 1.300 Flanking -6.000 – Storage -4.000 – Specimen 120.000",
            "A 6.0000 m²",
            "Tw 21.250 °C",
        ):
            assert expected in text
        assert "Coefficients" not in text and "None" not in text


def test_the_app_calls_a_steady_results_quantities_what_its_plots_do(front_ends):
    app = front_ends(hotbox.Result(u=0.5, steady_test=STEADY))[1]
    assert "Calorimeter air, °C 21.250" in app and "Power, W 130.000" in app
    assert not any(name in app for name in MEANS)


def test_a_steady_result_has_its_keys_in_the_json():
    content = hotbox.Result(u=0.5, steady_test=STEADY).to_dict()
    assert (content["u_air"], content["measured"], content["heat_balance"]["specimen"]) == (0.5, MEANS, 120)
    assert content["sets"][0]["start"] == "2027-01-15T08:00:00Z"


@pytest.mark.parametrize(
    ("value", "expected"),  # by the factors of NIST SP 811, B.9
    [
        (Value(5.678263, "W/(m2 K)"), "1.000 Btu/(h·ft²·°F)"),
        (Value((0.1761102, 0.3522204), "m2 K/W"), "1.000 to 2.000 h·ft²·°F/Btu"),
        (Value(0.1761102 * 1.8, "m2 K/W per K"), "+1 h·ft²·°F/Btu per °F"),
        (Value((0.1761102, math.inf), "m2 K/W"), "above 1.000 h·ft²·°F/Btu"),
        (Value(-40.0, "degC"), "-40.00 °F"),
        (Value(0.09290304, "m2"), "1.000 ft²"),
    ],
)
def test_a_value_is_given_in_inch_pound_units(value, expected):
    assert value.text(Style(inch_pound=True)) == expected


def test_printing_a_result_imports_nothing_heavy():
    script = "import sys, hotbox.cli.show, hotbox.report.result; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert not {"pandas", "h5py", "matplotlib", "scipy"} & set(loaded.stdout.split())

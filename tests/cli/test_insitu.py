import csv
import re

import numpy as np
import pytest
from pytest import approx

import hotbox
from tests.support.field_logs import clean_log, slab

COLUMNS = ("--flux", "q", "--inside", "t_in", "--outside", "t_out")
LONDON = ("--flux", "Q_in", "--inside", "T_int", "--outside", "T_ext")
ZAGREB = ("--flux", "HF1", "--inside", "T11", "--outside", "T21")
MORTAR = [slab(0.208, 1.71, 2210, 980)]
MORTAR_R = 0.17 + 0.208 / 1.71


@pytest.fixture(scope="module")
def log(tmp_path_factory):
    return clean_log(MORTAR, 4).write(tmp_path_factory.mktemp("site") / "wall.csv")


@pytest.mark.parametrize(("number", "u"), [(1, 0.601988), (2, 0.813752), (3, 2.279633)])
def test_summation_gives_the_logger_softwares_u(cli, data, number, u):
    path = data / "field" / f"zagreb-kit-{number}.csv"
    rows = csv.DictReader(path.read_text().splitlines(), delimiter=";")
    times = [row["date"] for row in rows if row["Analysis period"] == "1"]
    columns = ("--flux", "Heat Flux", "--inside", "T1", "--outside", "T2")
    period = ("--start", times[0], "--end", times[-1])
    assert cli("insitu", path, *columns, *period, "--method", "summation", "--json").json["u"] == approx(
        u, rel=2e-6
    )


def test_the_london_wall(cli, data):
    found = cli("insitu", data / "field" / "london-office-wall.csv", *LONDON, "--json").json
    assert (found["method"], found["converged"]) == ("dynamic", True)
    assert found["r"] == approx(0.426, rel=0.05)
    assert found["r_interval"][0] < 0.426 < found["r_interval"][1]
    assert found["methods"]["least-squares"]["r"] == approx(0.42, abs=0.005)
    summed = found["methods"]["summation"]
    assert summed["r"] == approx(0.3715, abs=1e-4)
    passed = {check["name"]: check["passed"] for check in summed["checks"]}
    assert (passed["day_before"], passed["first_and_last"], summed["converged"]) == (True, True, False)
    assert any("only looks settled" in warning for warning in found["warnings"])


@pytest.mark.parametrize(("name", "r"), [("beton_zima", 0.2502), ("eps_zima", 4.77)])
def test_the_zagreb_walls_that_converge(cli, data, name, r):
    found = cli("insitu", data / "field" / f"zagreb-{name}.dat", *ZAGREB, "--json").json
    assert found["converged"]
    assert found["r"] == approx(r, rel=0.02)


@pytest.mark.parametrize("name", ["lenti", "vaspor"])
def test_no_method_is_certain_of_the_other_two(cli, data, name):
    found = cli(
        "insitu", data / "field" / f"zagreb-{name}.dat", *ZAGREB, "--wall", "cavity-brick", "--json"
    ).json
    assert [each["converged"] for each in found["methods"].values()] == [False] * 4
    assert found["warnings"][0].startswith("not converged: ")


def test_the_methods_stand_side_by_side_over_one_verdict(cli, log):
    done = cli("insitu", log, *COLUMNS, "--wall", "mortar")
    for method in ("dynamic", "summation", "storage", "least-squares"):
        assert float(re.search(rf"{method} +([\d.]+)", done.out)[1]) == approx(MORTAR_R, rel=0.05)
    assert re.search("Verdict +converged", done.out)
    assert "air; U is 1/R" in done.out
    assert "ISO 9869-1" in done.out


def test_surface_temperatures_add_films_to_u_alone(cli, log):
    air = hotbox.insitu(log, "q", "t_in", "t_out")
    surface = cli("insitu", log, *COLUMNS, "--temperatures", "surface", "--json").json
    assert (air.r, air.u) == approx((surface["r"], 1 / surface["r"]))
    assert surface["u"] == approx(1 / (air.r + 0.17))


def test_both_ends_are_included(cli, log):
    period = ("--start", "2024-01-08 06:00", "--end", "2024-01-08 07:00")
    found = cli("insitu", log, *COLUMNS, *period, "--method", "summation", "--json").json
    _, flux, inside, outside = np.genfromtxt(log, delimiter=",")[24:29].sum(axis=0)
    assert found["r"] == approx((inside - outside) / flux)
    assert (found["sites"][0]["rows"], found["converged"], found["determined"]) == (5, False, False)


def test_several_plates_are_weighted_by_area(cli, log, tmp_path):
    head, *rows = log.read_text().splitlines()
    path = tmp_path / "two.csv"
    path.write_text("\n".join([f"{head},stud", *(f"{row},{3 * float(row.split(',')[1])}" for row in rows)]))
    both = ("insitu", path, *COLUMNS, "--flux", "stud", "--json")
    assert cli(*both).json["r"] == approx(MORTAR_R / 2, rel=0.01)
    assert cli(*both, "--area", 9, "--area", 1).json["r"] == approx(MORTAR_R / 1.2, rel=0.01)


def test_failed_readings_are_left_out_and_counted(cli, log, tmp_path):
    lines = log.read_text().splitlines()
    lines[100] = lines[100].rsplit(",", 1)[0] + ",-999"
    (path := tmp_path / "failed.csv").write_text("\n".join(lines))
    found = cli("insitu", path, *COLUMNS, "--json").json
    assert found["r"] == approx(MORTAR_R, rel=0.01)
    assert any(warning.startswith("1 row(s) lack") for warning in found["warnings"])


def test_the_report_holds_section_7_and_keeps_text_as_text(cli, log, tmp_path):
    out = tmp_path / "report.html"
    command = (
        "insitu",
        log,
        *COLUMNS,
        "--wall",
        "mortar",
        "--report",
        out,
        "--description",
        "<b>North</b> wall",
    )
    r = cli(*command, "--json").json["r"]
    page = out.read_text(encoding="utf-8")
    for text in (
        f"{r:#.4g}",
        "&lt;b&gt;North",
        "(Eq. 2)",
        "(Eq. 3)",
        "(Eq. 4)",
        "(Eq. 5)",
        "heat flowed outwards",
    ):
        assert text in page
    assert page.count("data:image/png") == 3
    again = cli(*command)
    assert (again.status, "--force" in again.err, out.read_text(encoding="utf-8")) == (2, True, page)


@pytest.mark.parametrize(
    ("extra", "cause"),
    [
        (("--method", "storage"), "--wall"),
        (("--method", "mean"), "one of dynamic"),
        (("--temperatures", "wet"), "air or surface"),
        (("--films", "0.1,0.04"), "--temperatures surface"),
        (("--flux", "q2"), "q2"),
        (("--flux", "t_in"), "different columns"),
        (("--inside", "q"), "one for each --flux"),
        (("--area", "0"), "positive area"),
        (("--flux-accuracy", "nan"), "0 to 50"),
        (("--start", "2030-01-01"), "no rows"),
        (("--end", "2024-01-08 01:00"), "too few for the dynamic method"),
        (("--report", "wall.docx"), ".html or .pdf"),
    ],
)
def test_bad_input_names_its_cause(cli, log, extra, cause):
    done = cli("insitu", log, *COLUMNS, *extra, "--json")
    assert (done.status, done.out) == (2, "")
    assert cause in done.err


def test_a_plan_from_layers(cli):
    def days(*options):
        return cli("plan-insitu", *options, "--json").json["days"]

    assert days("polystyrene") == 3 < days("cavity-brick") < days("cavity-brick", "--accuracy", 2)
    assert days("cavity-brick", "--difference", -15) == days("cavity-brick")
    assert days("insulated-concrete", "--difference", 0.5, "--accuracy", 1) is None
    assert f"{days('cavity-brick')} days" in cli("plan-insitu", "cavity-brick").out


def test_a_plan_from_a_step_response(cli, tmp_path):
    path = tmp_path / "step.csv"
    rows = (f"2024-01-08 {m // 60:02}:{m % 60:02},{20 - 9 * np.exp(-m / 96):.4f}\n" for m in range(0, 900, 5))
    path.write_text("time,q\n" + "".join(rows))
    found = cli("plan-insitu", "--step-response", path, "--flux", "q", "--accuracy", 0.2, "--json").json
    assert found["time_constant_h"] == approx(1.6, rel=0.01)
    assert found["days"] == 12  # 5 K × 1.6 h / (15 K × 24 h × 0.2 %) = 11.1


@pytest.mark.parametrize(
    "options",
    [
        (),
        ("mortar", "--time-constant", 2),
        ("--time-constant", -1),
        ("mortar", "--difference", 0),
        ("nothing",),
    ],
)
def test_a_bad_plan_is_refused(cli, options):
    assert cli("plan-insitu", *options).status == 2

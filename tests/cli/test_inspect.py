import pytest

LOG = (
    "Wall 3\nZeit;Q (Btu/h/ft2);[bold]T (°F);Remark\n"
    "04/03/2024 10:00;1,0;68;\n04/03/2024 10:10;2,0;-999;door\n"
    "04/03/2024 10:20;3,0;50;\n04/03/2024 11:20;4,0;32;\n"
)
RESPONSE = (
    "period_h;Inv B Amplitude;inv_b_phase_deg;d_over_b_amplitude;d_over_b_phase_deg\n"
    "1440;0,553;-82,7;1,974;20,8\n720;0,290;-124,4;2,263;15,5\n360;0,113;-178,9;2,485;12,0\n"
)


@pytest.fixture
def log(tmp_path):
    (tmp_path / "log.csv").write_text(LOG, "cp1252")
    return tmp_path / "log.csv"


def test_an_open_question_names_its_option(cli, log):
    finished = cli("inspect", log, "--json")
    assert (finished.status, finished.out) == (2, "")
    assert "--date-order dmy" in finished.err


def test_json_gives_the_columns_units_rows_and_span(cli, log):
    found = cli("inspect", log, "--json", "--date-order", "dmy", "--timezone", "Europe/Berlin").json
    assert (found["rows"], found["step_s"], found["gaps"]) == (4, 600, 1)
    assert (found["start"], found["end"]) == ("2024-03-04T10:00:00+01:00", "2024-03-04T11:20:00+01:00")
    flux, temperature, remark = found["columns"]
    assert (flux["unit"], flux["si_unit"], flux["first"]) == ("Btu/h/ft2", "W/m²", pytest.approx(3.154591))
    assert (temperature["readings"], temperature["min"], temperature["max"]) == (3, 0, 20)
    assert "holds text" in remark["fault"]
    assert any("(line 4) such as -999" in warning for warning in found["warnings"])


def test_the_table_shows_names_as_they_are(cli, log):
    finished = cli("inspect", log, "--date-order", "mdy")
    assert "[bold]T (°F)" in finished.out
    assert "2024-04-03 11:20:00" in finished.out
    assert "-999" in finished.err


@pytest.mark.parametrize(
    "option",
    [
        "--date-order=ydm",
        "--decimal=dot",
        "--separator=many",
        "--encoding=rot13",
        "--timezone=../Mars",
        "--unit=Q",
    ],
)
def test_a_wrong_option_is_named(cli, log, option):
    finished = cli("inspect", log, "--date-order", "dmy", option)
    assert finished.status == 2
    assert option.partition("=")[0] + ": " in finished.err


def test_fit_takes_the_same_reader(cli, tmp_path):
    (tmp_path / "response.csv").write_text(RESPONSE, "utf-16")
    result = cli("fit", tmp_path / "response.csv", "--u", 3.9, "--unit", "period_h=min", "--json").json
    assert [point["period_h"] for point in result["measured"]] == [24, 12, 6]


def test_predict_takes_the_same_reader(cli, tmp_path):
    (tmp_path / "series.csv").write_text("Date;Time;Out\n04/03/2024;10:00;32\n04/03/2024;11:00;32\n")
    assert cli("wall", "mortar", "--out", tmp_path / "wall.h5").status == 0
    options = ("--inside", 20, "--outside", "out", "--unit", "out=degF", "--date-order", "dmy", "--json")
    result = cli("predict", tmp_path / "wall.h5", tmp_path / "series.csv", *options).json
    assert result["heat_flux"] == pytest.approx([20 * 3.91179] * 2, rel=1e-5)


def test_analyze_fits_a_foreign_log_without_steps(cli, data, tmp_path):
    rows = [line.split(",") for line in (data / "hotbox" / "mortar-rp515.csv").read_text().splitlines()]
    text = "\r\n".join(";".join([row[0], *row[3:]]) for row in rows).replace(".", ",")
    (tmp_path / "log.csv").write_text(text.replace("power_w", "power_w (mV)"), "utf-16")
    result = cli("analyze", tmp_path / "log.csv", "--unit", "power_w=W", "--json").json
    assert result["u"] == pytest.approx(3.91179, rel=0.002)
    assert complex(*result["response"][1]["inv_b"]) == pytest.approx(0.07075 - 0.5489j, abs=0.005)

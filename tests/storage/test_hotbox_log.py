import numpy as np
import pytest

from hotbox import InputError
from hotbox.facility.files import load_facility
from hotbox.storage.hotbox_log import read_hotbox_log
from tests.support.hotbox_logs import Drive, cold_test, csv_text, make_log

BOX = load_facility()
LOG = make_log([Drive("first", hours=2), cold_test(6, hours=2), Drive("other", period_h=None, hours=1)])
TEXT = csv_text(LOG)
LINES = TEXT.splitlines(keepends=True)


def read(tmp_path, text, encoding="utf-8", box=BOX):
    path = tmp_path / "log.csv"
    path.write_bytes(text.encode(encoding))
    return read_hotbox_log(path, box)


def with_last_cell(cell):
    return "".join([*LINES[:2], LINES[2].rsplit(",", 1)[0] + f",{cell}\n", *LINES[3:]])


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (TEXT, "utf-8"),
        (TEXT.replace("\n", "\r\n\r\n"), "utf-8-sig"),
        (TEXT.replace(",", "\t"), "utf-16"),
        (TEXT.replace(",", ";").replace(".", ","), "cp1252"),
        (TEXT.replace("power_w", " Power_W "), "utf-8"),
    ],
    ids=["plain", "blank lines", "tabs", "decimal comma", "loose header"],
)
def test_a_log_reads_the_same_however_it_was_saved(tmp_path, text, encoding):
    log = read(tmp_path, text, encoding)
    assert log.steps == LOG.steps
    assert np.array_equal(log.time, LOG.time)
    for key, values in LOG.columns.items():
        assert log.columns[key] == pytest.approx(values, abs=1e-4)


def test_the_facility_maps_other_column_names(tmp_path):
    box = BOX.model_copy(update={"log_columns": {"power_w": "Heater"}})
    log = read(tmp_path, TEXT.replace("power_w", "Heater"), box=box)
    assert log.columns["power_w"] == pytest.approx(LOG.columns["power_w"], abs=1e-4)


@pytest.mark.parametrize("cell", ["", "NaN", "9.9E+37", "-9999"])
def test_a_blank_or_a_loggers_error_code_is_a_missing_value(tmp_path, cell):
    assert np.flatnonzero(np.isnan(read(tmp_path, with_last_cell(cell)).columns["power_w"])).tolist() == [1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TEXT.replace("power_w", "watts"), "the column power_w is missing"),
        (with_last_cell("high"), "line 3, column power_w: 'high' is not a number"),
        (TEXT + LINES[1], "line 12, column time: the time is not later"),
        (TEXT.replace("first,0", "first,-6"), "line 2, column period_h: a period cannot be negative"),
        (TEXT[:-40], "line 11: has"),
        (LINES[0], "has no rows of data"),
    ],
    ids=["column", "number", "time", "period", "truncated", "empty"],
)
def test_a_fault_is_named_with_its_place(tmp_path, text, message):
    with pytest.raises(InputError, match=f"log.csv: {message}"):
        read(tmp_path, text)

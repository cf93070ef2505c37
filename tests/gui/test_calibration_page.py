"""The Calibration page, worked as an operator would."""

import re

import pytest
from PySide6.QtWidgets import QMessageBox

from gui.pages.calibration.dialog import CalibrateDialog
from gui.pages.schedule.add_dialog import AddTestDialog
from hotbox import tomlfile
from hotbox.facility.files import facility_source
from hotbox.facility.hot_box import HotBox
from hotbox.sequencer.sequence import sequence_source
from tests.support.calibration import calibration_run, short_soak
from tests.support.imperfect_boxes import BOARDS


@pytest.fixture
def page(window, user):
    page = user.turn_to(window, "Calibration")
    user.wait(page.table.rowCount)
    return page


def constant(user, page, name):
    return float(re.search(rf"{name} \| (\S+)", user.reads(page))[1])


@pytest.mark.slow
def test_a_run_becomes_a_calibration_that_the_lab_then_adopts(page, user, lab, prefs, tmp_path_factory):
    assert "uses no calibration" in user.reads(page)
    user.click(page, "Calibrate from runs…")
    dialog = user.dialog(CalibrateDialog)
    user.click(dialog, "Calibrate")
    assert "at least one run" in user.reads(dialog)
    user.type(dialog.other, "<b>none</b>.h5")
    user.click(dialog, "Calibrate")
    user.wait(lambda: "<b>none</b>.h5: no such file" in user.reads(dialog))
    user.type(dialog.other, str(calibration_run(tmp_path_factory)))
    user.type(dialog.accuracy, "1,5")
    user.click(dialog, "Calibrate")
    user.wait(lambda: len(re.findall(r"(?m)^\d+ \| .* at ", user.reads(page))) == 4)
    assert constant(user, page, "Warm film R₁") == pytest.approx(0.095, rel=0.02)
    assert "so refitted" in user.reads(page) and lab.folder.settings().facility == "facility.toml"

    user.click(page, "Use for later tests…")
    user.click(user.dialog(QMessageBox), "Use it")
    user.wait(lambda: "The lab uses calibration 1" in user.reads(page))
    assert tomlfile.parse(lab.folder.facility(), HotBox).flanking == pytest.approx(0.3, rel=0.1)
    prefs.choose("units", "ip")
    assert constant(user, page, "Flanking loss") == pytest.approx(0.3 * 1.8956, rel=0.1)


@pytest.mark.slow
def test_a_soak_is_queued_and_run_and_then_offered(page, user, served):
    (served.folder.path / "sequences" / "soak.toml").write_text(short_soak().text, encoding="utf-8")
    user.click(page, "Queue a soak…")
    user.click(user.dialog(AddTestDialog), "Add to the queue")
    user.wait(lambda: [test for test in served.history() if test.ended])
    user.click(page, "Calibrate from runs…")
    dialog = user.dialog(CalibrateDialog)
    assert "soak | expanded polystyrene" in user.reads(dialog)
    user.click(dialog, "Calibrate")
    user.wait(lambda: "facility-cal1-" in user.reads(page))


@pytest.mark.slow
def test_two_boards_are_queued_and_measure_an_imperfect_box(window, user, served):
    lab = served.folder.path
    (lab / "facility.toml").write_text(facility_source("ordinary").text, encoding="utf-8")
    shorter = sequence_source("board").text.replace("duration_h = 92", "duration_h = 30")
    (lab / "sequences" / "board.toml").write_text(shorter, encoding="utf-8")
    page = user.turn_to(window, "Calibration")
    for board in BOARDS:
        (lab / "specimens" / board.name).write_text(board.text, encoding="utf-8")
        user.click(page, "Queue a board…")
        user.choose((dialog := user.dialog(AddTestDialog)).specimen, board.name.removesuffix(".toml"))
        user.click(dialog, "Add to the queue")
    user.wait(lambda: sum(test.state == "finished" for test in served.history()) == 2)
    user.click(page, "Calibrate from runs…")
    user.click_item((dialog := user.dialog(CalibrateDialog)).runs, 1)
    user.click(dialog, "Calibrate")
    user.wait(lambda: "Heat capacity beyond" in user.reads(page))
    # The air holds 2.4 kJ/K and the fittings 38, as felt at 12 h. The timber has at most 20 to add.
    assert 40 < constant(user, page, "at 12 h") < 60


def test_an_old_calibration_is_marked_here_and_before_a_test_is_queued(window, user, lab):
    old = lab.folder.path / "old.toml"
    old.write_text(f"{lab.folder.facility().text}\n[calibration]\ndate = 2020-02-03\n", encoding="utf-8")
    lab.use_facility(old)
    page = user.turn_to(window, "Calibration")
    user.wait(lambda: "2020-02-03, which is out of date" in user.reads(page))
    user.click(page, "Queue a calibration…")
    dialog = user.dialog(AddTestDialog)
    user.wait(lambda: "days old" in user.reads(dialog))
    user.click(dialog, "Add to the queue")
    assert [slot.test.sequence for slot in lab.status().schedule] == ["calibration"]


def test_a_box_with_only_temperature_controllers_is_offered_the_steady_calibration(window, user, lab):
    box = lab.folder.path / "box.toml"
    box.write_text(facility_source("calibrated-box").text, encoding="utf-8")
    lab.use_facility(box)
    page = user.turn_to(window, "Calibration")
    user.wait(lambda: "Shell conductance" in user.reads(page))
    assert "Thermopile" not in user.reads(page)
    user.click(page, "Queue a calibration…")
    user.click(user.dialog(AddTestDialog), "Add to the queue")
    user.wait(lambda: [slot.test.sequence for slot in lab.status().schedule] == ["steady-calibration"])


@pytest.mark.slow
def test_a_check_standard_is_queued_run_and_charted(window, page, user, served):
    assert page.chart.table.rowCount() == 0
    user.click(page, "Queue a check…")
    user.click(user.dialog(AddTestDialog), "Add to the queue")
    user.wait(lambda: [test for test in served.history() if test.ended])
    page.enter()
    user.wait(page.chart.table.rowCount)
    assert "Passed" in page.chart.table.text(0, 5)
    page.tabs.setCurrentWidget(page.chart)
    assert "The uncalibrated facility file passes." in user.reads(page)
    assert abs(float(page.chart.table.text(0, 2).split()[0].replace("−", "-"))) < 1

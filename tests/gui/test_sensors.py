"""The map, the histories and the layout editor. Expected values are read from the run file by h5py."""

import tarfile
import tomllib
from contextlib import closing
from pathlib import Path

import h5py
import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from gui.pages.editor.draft import Draft
from gui.pages.specimens.sensor_layout import SensorLayout
from gui.plots.sensor_plots import SensorPlots
from gui.widgets.dialogs import Prompt
from gui.widgets.fields import NumberField
from hotbox.api.record import read_record
from hotbox.storage.entries import Header
from hotbox.storage.journal import Journal
from hotbox.storage.run_file import holds_scans
from hotbox.storage.trace import read_trace
from hotbox.tomlfile import Source
from tests.support.placed_runs import BOX, placed_run

RELEASED = Path(__file__).parents[1] / "released/version-1.tar.xz"
LEFT = Qt.MouseButton.LeftButton
WALL = "# Kept.\n[[layer]]\nresistance = 2\n"


def shown_plots():
    plots = SensorPlots()
    plots.resize(1100, 360)
    plots.show()
    return plots


def colour_at(face, index):
    return face.grab().toImage().pixelColor(face.pixel_of(index).toPoint() + QPoint(0, 30))


def test_a_stud_shows_on_the_map_and_a_sensor_is_picked_for_its_history(tmp_path_factory, user):
    path, plots = placed_run(tmp_path_factory.getbasetemp()), shown_plots()
    facility, trace = read_record(path).scans()
    plots.begin(facility)
    plots.extend(trace)
    with h5py.File(path) as file:
        time, stud = file["samples/time"][()], file["channels/t_surface_warm@206"][()]
        mean = file["samples/t_surface_warm"][()]
    user.wait(lambda: plots.map.height() > 200)
    plots.plots.pointed.emit(time[400])
    assert plots.map.values[5] == pytest.approx(stud[400])
    cold, warm = colour_at(plots.map, 5), colour_at(plots.map, 4)
    assert cold.blue() > cold.red() and warm.red() > warm.blue()
    assert plots.map.pixel_of(0).x() < plots.map.pixel_of(3).x()
    assert plots.map.pixel_of(0).y() > plots.map.pixel_of(8).y()

    QTest.mouseClick(plots.map, LEFT, pos=plots.map.pixel_of(0).toPoint())
    for key in (Qt.Key.Key_Up, Qt.Key.Key_Right):
        QTest.keyClick(plots.map, key)
    assert plots.sensors.currentText() == "206 middle stud"
    _, _, _, sensor, *_, apart = plots.plots.series.at(time[400])[1]
    assert (sensor, apart) == pytest.approx((stud[400], stud[400] - mean[400]), abs=1e-4)

    user.choose(plots.groups, "Cold surface")
    assert np.isnan(plots.map.values[11]) and not plots.map.used[11] and plots.map.scale()[1] < 0
    user.choose(plots.groups, "Calorimeter air")
    assert "no positions" in user.reads(plots) and len(plots.map.values) == 6


def test_released_runs_have_their_sensors_drawn(tmp_path):
    with tarfile.open(RELEASED) as archive:
        archive.extractall(tmp_path, filter="data")
    plots, kinds = shown_plots(), set()
    for path in filter(holds_scans, tmp_path.rglob("*.h5")):
        facility, trace = read_record(path).scans()
        if facility.kind not in kinds:
            kinds.add(facility.kind)
            plots.begin(facility)
            plots.extend(trace)
            with h5py.File(path) as file:
                last = [file["channels"][each.name][-1] + each.offset for each in plots.map.sensors]
            assert last and plots.map.values == pytest.approx(last)
    assert "hotbox" in kinds


def test_a_running_test_is_drawn_with_its_offsets_as_its_scans_come(tmp_path):
    text = BOX.replace('label = "low left",', 'label = "low left", offset = 0.5,', 1)
    header, plots = Header(name="", sequence=Source("", ""), facility=Source("box.toml", text)), shown_plots()
    with closing(Journal.create(path := tmp_path / "run.h5", header)) as journal:
        plots.begin(journal.facility)
        first, after = journal.layout.channels.index("t_surface_warm@201"), 0
        for count in (0, 1, 70, 2):
            for row in np.zeros(count, journal.layout.dtype):
                row["time"], row["channels"], row["used"] = (
                    1.8e9 + 60 * journal.count(),
                    journal.count(),
                    True,
                )
                row["channels"][first + 1], row["used"][first + 1] = 1372, False
                journal.add_scan(float(row["time"]), row.tobytes())
            journal.commit()
            plots.extend(trace := read_trace(path, after, sensors=True))
            after = max(trace.time, default=after)
    assert plots.map.values[:3].tolist() == [72.5, 1372, 72] and plots.map.scale() == (71.75, 72.75)
    assert plots.plots.series.at(1.8e9 + 600)[1][:2].tolist() == [10.5, 10]


@pytest.fixture
def editor(session):
    (session.lab.folder.path / "facility.toml").write_text(BOX, encoding="utf-8")
    draft = Draft(session)
    draft.begin(WALL)
    editor = SensorLayout(draft, session)
    editor.resize(640, 560)
    editor.show()
    editor.draft, editor.saved = (
        draft,
        lambda face="warm": tomllib.loads(draft.text)["sensors"][f"t_surface_{face}"],
    )
    return editor


def test_a_specimen_gets_its_own_layout_with_the_first_change(editor, user, lab):
    assert "usual layout" in user.reads(editor) and editor.draft.text == WALL
    start, end = (editor.map.pixel_of(index).toPoint() for index in (0, 5))
    QTest.mousePress(editor.map, LEFT, pos=start)
    QTest.mouseMove(editor.map, (start + end) / 2)
    QTest.mouseRelease(editor.map, LEFT, pos=(start + end) / 2)
    assert editor.saved()[0]["position"] == pytest.approx([0.9, 0.8], abs=0.03) and len(editor.saved()) == 12

    editor.table.item(1, 3).setText("450")
    assert editor.saved()[1] == {"channel": 202, "label": "low stud", "position": [1.2, 0.45], "area": 1}
    editor.table.item(1, 3).setText("high")
    assert "should be a number" in user.reads(editor) and editor.saved()[1]["position"] == [1.2, 0.45]
    editor.table.item(1, 1).setText("201")
    assert "a channel is listed twice" in user.reads(editor)
    editor.draft.history.undo()

    user.click(editor, "Add a sensor")
    user.click(editor, "Copy to the other face")
    assert editor.saved()[-1]["channel"] == 213 and "has 13 sensors, and the other has 12" in user.reads(
        editor
    )
    user.click(editor, "Remove")
    user.click(editor, "Spread evenly…")
    for field, size in zip(
        (prompt := user.dialog(Prompt)).findChildren(NumberField), ("1200", "1600"), strict=True
    ):
        user.type(field, size)
    user.click(prompt, "Spread evenly")
    user.click(editor, "Copy to the other face")
    grid = [[across, up] for up in (0.2, 0.6, 1.0, 1.4) for across in (0.2, 0.6, 1.0)]
    assert editor.saved("cold") == [{"channel": 201 + n, "position": each} for n, each in enumerate(grid)]
    (wall := lab.folder.path / "specimens/own.toml").write_text(editor.draft.text)
    assert lab.preflight("steady", wall) and "# Kept." in editor.draft.text

    for face in ("Warm surface", "Cold surface"):
        user.choose(editor.face, face)
        user.click(editor, "Use the facility's")
    assert tomllib.loads(editor.draft.text) == tomllib.loads(WALL)

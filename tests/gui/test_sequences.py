"""The Sequences page. What it saves is read back as the command line reads it."""

import re
import tomllib

import numpy as np
import psutil
import pytest

from gui.pages.editor.draft import Draft
from gui.pages.sequences.checking import check
from gui.pages.sequences.page import SequencesPage
from gui.pages.sequences.rows import rows_of
from gui.session import facility_of_kind
from hotbox import tomlfile
from hotbox.facility.files import load_facility, load_wall, parse_facility
from hotbox.sequencer.sequence import Sequence, parse_sequence, sequence_source
from tests.support.runs import hold, hold_then_sinusoid

COLD = ("set", "cold", "temperature")


@pytest.fixture
def page(session, qtbot):
    page = SequencesPage(session)
    page.resize(1200, 640)
    with qtbot.waitActive(page, timeout=60_000):
        page.show()
    yield page
    assert not session.failures


def opened(page, user, text):
    (path := page.folder / "mine.toml").write_text(text, encoding="utf-8")
    page.open_file(path)
    checked(page, user)
    return path


def checked(page, user):
    user.wait(lambda: not page.checking)
    return page.verdict.text()


def test_every_shipped_sequence_opens_and_is_saved_with_only_the_change(page, user):
    for name in tomlfile.shipped_names("hotbox.sequences"):
        text = sequence_source(name).text
        path = opened(page, user, text)
        assert "passes the pre-flight" in page.verdict.text() and page.preview.strips[0].isVisible(), name
        page.steps.select(page.steps.rowCount() - 1)
        user.type(page.form.editors[("name",)], "renamed")
        user.click(page, "Save")
        last = tomllib.loads(text)["step"][-1]["name"]
        before, _, after = text.rpartition(f'\nname = "{last}"')
        assert path.read_text(encoding="utf-8") == f'{before}\nname = "renamed"{after}'


def test_every_choice_of_mode_shape_and_rule_gives_a_file_that_is_read(lab):
    for name in ("fast", "steady", "steady-sets"):
        text = sequence_source(name).text
        facility, step = (
            parse_facility(facility_of_kind(lab.folder, "hotbox")),
            tomllib.loads(text)["step"][0],
        )
        for row in rows_of(step, [], facility):
            for value in set((row.options or {}).values()) - {"switched"}:
                changed = Draft.with_values(
                    text, {("step", 0, *at): v for at, v in row.change(value).items()}
                )
                Sequence.model_validate(data := tomllib.loads(changed))
                assert (
                    next(
                        each for each in rows_of(data["step"][0], [], facility) if each.place == row.place
                    ).value
                    == value
                )
                assert sorted(re.findall("#.*", changed)) == sorted(re.findall("#.*", text))


def test_a_sequence_is_built_with_clicks_and_undone(page, user, prefs):
    path = opened(page, user, hold(10))
    user.click(page, "Add a step")
    user.choose(page.form.editors["set", "cold"], "Temperature")
    user.choose(page.form.editors[(*COLD, "shape")], "Sinusoid")
    user.choose(page.form.editors[(*COLD, "mean", "from")], "As in hold")
    prefs.choose("units", "ip")
    page.redraw()
    user.type(page.form.editors[(*COLD, "amplitude")], "22,5")
    user.click_item(page.steps, 0, 1)
    user.type(page.form.editors[("name",)], "first")
    assert "passes the pre-flight" in checked(page, user)
    user.click(page, "Save")
    wave = parse_sequence(tomlfile.read(path)).step[1].shapes["cold.temperature"]
    assert (wave.shape, wave.level.step, wave.amplitude) == ("sinusoid", "first", 12.5)
    while page.undo_stack.canUndo():
        page.undo_stack.undo()
    assert page.draft.text == hold(10) and page.steps.rowCount() == 1 and page.unsaved


def test_data_sets_and_fixed_conditions_are_chosen_with_clicks(page, user):
    path = opened(page, user, sequence_source("steady").text)
    user.choose(page.form.editors["until",], "When data sets agree")
    user.type(page.form.editors["until", "count"], "3")
    user.type(page.form.editors["until", "power"], "0.5")
    page.fixed.click()
    assert "passes the pre-flight" in checked(page, user)
    user.click(page, "Save")
    saved = parse_sequence(tomlfile.read(path))
    assert (saved.fixed_conditions, saved.step[0].until.count, saved.step[0].until.power) == (True, 3, 0.005)
    page.undo_stack.undo()
    assert not page.fixed.isChecked() and "fixed_conditions" not in page.draft.text


def test_faults_stand_beside_their_fields(page, user):
    opened(page, user, hold_then_sinusoid(10, 12))
    user.click_item(page.steps, 1, 1)
    for place, text, said in (
        ((*COLD, "period_h"), "2", "Should be at least 3 h"),
        ((*COLD, "mean"), "-30", "the facility's range is -40 to 25"),
        ((*COLD, "amplitude"), "", "Is needed"),
        (("duration_h",), "soon", "'soon'"),
        (("name",), "hold", "is taken"),
    ):
        user.type(page.form.editors[place], text)
        assert checked(page, user).startswith("▲ Step 2") and not page.rehearse_button.isEnabled()
        assert said in page.form.errors[place].text() and page.steps.text(1, 0) == "▲ 2"
        page.undo_stack.undo()
    user.click(page.steps.buttons, "↑")
    assert "not an earlier step" in checked(page, user)
    assert "not an earlier step" in page.form.errors["set", "calorimeter", "power", "value", "from"].text()


def test_a_file_that_is_wrong_in_any_way_opens(page, user):
    for text in (
        "[[step]\n",
        "step = 3\nkind = 4\n",
        hold(1) + "colour = 1\n",
        hold(1).replace("cold.temperature", "chiller.speed"),
        "[[step]]\nname = [1]\nuntil = { rule = [] }\nset.cold.temperature = { shape = {} }\nset.guard = 3\n",
    ):
        opened(page, user, text)
        assert page.verdict.text().startswith("▲") and "did not expect" not in page.verdict.text(), text


def test_the_preview_follows_the_files_formulas_and_the_chambers_rate():
    text = hold_then_sinusoid(10, 12) + '[[step]]\nname = "up"\nduration_h = 8\n'
    text += 'set.cold.temperature = { shape = "ramp", to = 0, rate_per_h = 5 }\n'
    waves = check(tomllib.loads(text), load_facility(), load_wall("mortar")).waves
    _, swing, ramp, warm_up = (wave for wave in waves if wave.control == "cold.temperature")
    assert swing.values == pytest.approx(-20 + 15 * np.sin(2 * np.pi * (swing.hours - 10) / 6))
    assert np.interp([22, 24, 26, 30], ramp.hours, ramp.values) == pytest.approx([-20, -10, 0, 0])
    assert np.interp(30.25, warm_up.hours, warm_up.values) == pytest.approx(10)  # 40 K an hour
    assert [wave.guessed for wave in waves if wave.control == "calorimeter.power"][:2] == [True, True]


@pytest.mark.trial
def test_a_cancelled_rehearsal_leaves_no_simulator(page, user, session):
    opened(page, user, hold(9000))
    user.choose(page.wall, "polystyrene")
    others = set(psutil.Process().children(recursive=True))
    user.click(page, "Rehearse")
    user.wait(lambda: "step 1 of 2, hold" in page.rehearsal.text.text())
    simulators = [each for each in psutil.Process().children(recursive=True) if each not in others]
    simulators = [each for each in simulators if "hardware_sim" in each.cmdline()]
    user.click(page.rehearsal, "Cancel")
    user.wait(lambda: not session.jobs.running and all(map(has_ended, simulators)))
    assert len(simulators) == 1 and page.rehearsal.isHidden()


@pytest.mark.slow
def test_a_rehearsal_runs_beside_the_lab_and_gives_its_result(page, user, session):
    opened(page, user, hold(7))
    user.choose(page.wall, "polystyrene")
    asked = []
    user.click(page, "Rehearse")
    assert user.wait(lambda: page.rehearsal.outcome).u == pytest.approx(
        1 / (0.134 + 0.101 / 0.0338), rel=0.01
    )
    session.open_requested.connect(asked.append)
    user.click(page, "Show the run")
    assert asked[0].is_file() and not session.lab.history()


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True

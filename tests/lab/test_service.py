import time
from contextlib import closing
from datetime import UTC, datetime

import pytest

import hotbox
from hotbox.errors import HotboxError, InputError
from hotbox.lab.client import Lab
from hotbox.lab.control import wait_until
from hotbox.lab.model import Start
from hotbox.sequencer.supervisor import Action
from hotbox.storage.run_file import read_run_info
from hotbox.storage.trace import read_trace
from tests.support.kills import assert_begins_with, committed
from tests.support.runs import hold, is_safe


def until(lab, condition):
    wait_until(lambda: condition(lab.status()), f"still {lab.status()}")
    return lab.status()


def test_a_queue_of_three_finishes_across_a_kill_of_the_service(lab, serve_apart, cli):
    monday = time.time() // 60 * 60 + 2 * 86400
    where = "--lab", lab.folder.path
    (lab.folder.path / "sequences" / "longer.toml").write_text(hold(30))
    assert cli("lab", "add", "longer", "--specimen", "polystyrene", "--notes", "it's; --", *where).status == 0
    start = datetime.fromtimestamp(monday, UTC).isoformat()
    assert cli("lab", "add", "short", "--specimen", "polystyrene", "--start", start, *where).status == 0
    lab.add("short", "steel-stud")
    first = serve_apart(lab)
    file = (
        lab.folder.path / until(lab, lambda status: status.progress and status.progress.scans > 1).test.file
    )
    first.kill()
    first.wait()
    seen, before = cli("lab", "status", "--json", *where).json, committed(file)
    assert seen["state"] == "stopped" and 1 < seen["scans"] <= len(before) and len(seen["queue"]) == 2
    serve_apart(lab)
    until(lab, lambda status: not status.schedule)
    one, two, three = lab.history()[::-1]
    assert [one.state, two.state, three.state] == ["finished"] * 3
    assert one.ended < monday <= two.started < monday + 60 and two.ended <= three.started
    assert_begins_with(committed(file), before)
    assert read_run_info(file).header.notes == "it's; --"
    assert one.u == hotbox.load_result(file).u == pytest.approx(hotbox.wall("polystyrene").u, rel=0.01)
    assert "0003-steel-stud" in cli("lab", "status", *where).out.replace(" ", "").replace("\n", "")
    assert cli("lab", "stop", *where).status == 0 and not lab.serving()


def test_a_tripped_run_waits_for_a_person_even_across_a_restart(lab, serve):
    (lab.folder.path / "faults.toml").write_text('[[fault]]\nkind = "door-open"\nat_h = 2\nfor_h = 0.034\n')
    lab.folder.change_setting("simulator", "faults", value="faults.toml")
    lab.add("endless", "polystyrene")
    lab.add("short", "polystyrene")
    serve(lab)
    tripped = until(lab, lambda status: status.state == "tripped")
    lab.stop_service()
    serve(lab)
    lab.wait_for(lab.order(Action.NOTE, "door shut"))
    status = lab.status()
    assert status.state == "tripped" and "doors" in status.alarms[0].text
    assert status.progress.scans == tripped.progress.scans
    lab.acknowledge()
    lab.order(Action.RESUME)
    running = until(lab, lambda status: status.progress.scans > tripped.progress.scans + 10)
    assert (running.state, running.alarms) == ("running", ())
    assert len(read_trace(lab.folder.path / running.test.file).time) >= running.progress.scans
    lab.wait_for(lab.order(Action.PAUSE))
    assert lab.status().state == "paused"
    lab.order(Action.ABORT)
    assert "confirm" in until(lab, lambda status: status.waiting_for).waiting_for
    assert "door shut" in [event.text for event in read_trace(lab.folder.path / running.test.file).events]
    assert {entry.user for entry in lab.log() if entry.kind in ("order", "queue", "acknowledge")} == {
        lab.user
    }
    (lab.folder.path / "faults.toml").write_text("fault = []")
    lab.confirm()
    until(lab, lambda status: not status.schedule)
    assert [test.state for test in lab.history()] == ["finished", "aborted"]


def test_the_queue_is_reordered_cancelled_and_timed_without_a_service(lab):
    numbers = [lab.add("short", "polystyrene") for _ in range(3)]
    urgent = lab.add("short", "mortar", Start.NOW)
    lab.move(numbers[2], 2)
    lab.cancel(numbers[0])
    slots = lab.status().schedule
    assert [slot.test.id for slot in slots] == [urgent, numbers[2], numbers[1]]
    assert slots[1].start == slots[0].finish > slots[0].start + 7 * 3600
    with pytest.raises(InputError, match="it is cancelled"):
        lab.move(numbers[0], 1)
    with pytest.raises(HotboxError, match="service is not running"):
        lab.order(Action.PAUSE)
    with pytest.raises(InputError, match="no shipped wall"):
        lab.add("short", "cardboard")


def test_a_test_that_the_facility_no_longer_allows_is_refused_with_an_alarm(lab, serve):
    lab.add("short", "polystyrene")
    file = lab.folder.path / "facility.toml"
    file.write_text(file.read_text(encoding="utf-8").replace("min = -40", "min = -10"), encoding="utf-8")
    serve(lab)
    assert "range is -10" in until(lab, lambda status: status.alarms).alarms[0].text
    assert lab.history()[0].state == "refused"


def test_init_replaces_nothing_and_other_commands_need_a_lab(cli, lab, tmp_path):
    assert cli("lab", "init", "--lab", lab.folder.path).status == 2
    missing = cli("lab", "status", "--lab", tmp_path / "nowhere")
    assert missing.status == 2 and "hotbox lab init" in missing.err


@pytest.fixture
def wired(simulated_lab, tmp_path):
    """A lab that drives instruments, as a real one does."""
    box = simulated_lab("polystyrene", timeout_s=10)
    with closing(Lab.create(tmp_path / "wired", box.facility)) as lab:
        yield lab, box


def test_a_second_service_on_the_same_folder_or_instruments_is_refused(wired, serve, cli, tmp_path):
    lab, box = wired
    serve(lab)
    until(lab, lambda status: status.readings)
    assert cli("lab", "init", "--lab", tmp_path / "other", "--facility", box.facility).status == 0
    for folder, what in ((lab.folder.path, "the lab"), (tmp_path / "other", "the instrument")):
        second = cli("lab", "serve", "--lab", folder)
        assert second.status == 1 and what in second.err and "in use" in second.err
    assert lab.status().state == "idle"


def test_set_points_by_hand_keep_to_the_limits_and_end_with_the_service(wired, serve):
    lab, box = wired
    serve(lab)
    with pytest.raises(InputError, match="range is 16 to 26"):
        lab.set_by_hand({"calorimeter.temperature": 60})
    lab.wait_for(lab.set_by_hand({"calorimeter.temperature": 24}))
    until(lab, lambda status: abs(status.readings.quantities["t_air"] - 24) < 0.1)
    lab.stop_service()
    assert is_safe(box)


def test_set_points_by_hand_are_under_the_interlocks(wired, serve):
    lab, box = wired
    serve(lab)
    lab.set_by_hand({"calorimeter.power": 700})
    assert "t_air" in until(lab, lambda status: status.alarms).alarms[0].text
    assert is_safe(box)


def test_the_box_can_be_made_safe_after_the_service_has_died_and_then_stays_so(wired, serve_apart, serve):
    lab, box = wired
    (lab.folder.path / "sequences" / "endless.toml").write_text(hold(9000))
    lab.add("endless", "panel 7 / north")
    process = serve_apart(lab)
    until(lab, lambda status: status.progress and status.progress.scans > 1)
    process.kill()
    process.wait()
    assert not is_safe(box)
    lab.make_safe()
    serve(lab)
    lab.wait_for(lab.read_now())
    assert lab.status().state == "tripped" and is_safe(box)

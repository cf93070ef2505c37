"""The Jobs page, from a client's order to a report and the one that replaces it."""

from datetime import date

import pytest
from PIL import Image
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLineEdit, QMessageBox

from gui.pages.jobs.job_dialog import JobDialog
from gui.pages.jobs.letterhead_dialog import LetterheadDialog
from gui.pages.jobs.notes import NoteDialog
from gui.pages.jobs.page import JobsPage
from gui.pages.jobs.photographs import PhotographDialog
from gui.pages.jobs.signing import IssueDialog, ReviewDialog
from gui.pages.results.analyse_dialog import AnalyseDialog
from gui.pages.results.draft_dialog import DraftDialog
from gui.pages.schedule.add_dialog import AddTestDialog
from gui.widgets.dialogs import Prompt
from hotbox.api.models import Job, Specimen
from hotbox.lab.jobs import Jobs
from hotbox.lab.reports import Reports
from tests.support.placed_runs import BOX, enter, placed_run

DRIFT = '[[fault]]\nkind = "drifting-sensor"\ntarget = "t_surface_warm@207"\nat_h = 1\nrate_per_h = 0.2\n'


@pytest.fixture
def page(session):
    page = JobsPage(session)
    page.resize(1200, 640)
    page.show()
    yield page
    assert not session.failures


def read_again(page, user):
    before = page.books
    page.enter()
    page.refresh(page.session.lab.status())
    user.wait(lambda: page.books is not before)


def fill_in(user, kind, verb, **texts):
    dialog = user.dialog(kind)
    for name, text in texts.items():
        user.type(dialog.fields[name] if kind is JobDialog else getattr(dialog, name), text)
    user.click(dialog, verb)
    return dialog


def add_note(page, user, text, **texts):
    page.tabs.setCurrentWidget(page.notes)
    user.click(page, "Add a note…")
    return fill_in(user, NoteDialog, "Add the note", text=text, **texts)


def test_an_order_is_taken_in_the_chosen_units_and_each_fault_names_its_field(page, user, lab, prefs):
    prefs.choose("units", "ip")
    user.click(page, "New job…")
    dialog = fill_in(user, JobDialog, "Save", Identity="W-1", Width="48", Mass="100")
    assert "Client: is needed" in user.reads(dialog)
    for texts, said in (
        ({"Client": "<b>Acme", "Received": "31/3/26"}, "Received: should be a date such as"),
        ({"Received": "2026-03-31", "Height": "-1"}, "Height: should be above 0 in"),
        ({"Height": "tall"}, "Height: should be a number"),
    ):
        assert said in user.reads(fill_in(user, JobDialog, "Save", **texts))
    fill_in(user, JobDialog, "Save", Height="")
    user.wait(lambda: "1 | <b>Acme | W-1 | To test" in user.reads(page))
    taken = Specimen(identity="W-1", width=1.2192, mass=45.359237, received=date(2026, 3, 31))
    assert Jobs(lab).get(1).job.specimen == taken

    prefs.choose("units", "si")
    user.click(page, "Edit the order…")
    Jobs(lab).add_note(1, "Added meanwhile", "Elsewhere")
    fill_in(user, JobDialog, "Save", Method="Steady")
    job = Jobs(lab).get(1).job
    assert (job.specimen, job.method, len(job.note)) == (taken, "Steady", 1)

    user.wait(lambda: page.job.job == job)
    user.type(page.search, "w-1")
    user.click(page, "Another like it…")
    fill_in(user, JobDialog, "Save", Identity="W-2")
    user.wait(lambda: "Job 2: <b>Acme" in user.reads(page))
    assert Jobs(lab).get(2).job == Job(client="<b>Acme", method="Steady", specimen=Specimen(identity="W-2"))


def test_photographs_and_notes_are_added_changed_and_removed(page, user, lab, tmp_path):
    Jobs(lab).add(Job(client="Acme"))
    read_again(page, user)
    Image.new("RGB", (40, 30), "red").save(good := tmp_path / "wall.png")
    (bad := tmp_path / "bad.jpg").write_text("no picture")
    page.tabs.setCurrentWidget(page.photographs)
    user.click(page, "Add a photograph…")
    assert "is not a picture" in user.reads(
        fill_in(user, PhotographDialog, "Add the photograph", file=str(bad))
    )
    fill_in(user, PhotographDialog, "Add the photograph", file=str(good), caption="Warm face")
    user.wait(lambda: page.photographs.list.count() and not page.photographs.list.item(0).icon().isNull())
    user.click_item(page.photographs.list, 0)
    user.click(page, "Remove…")
    user.click(user.dialog(QMessageBox), "Remove")
    assert not Jobs(lab).get(1).job.photograph

    assert "give the name" in user.reads(add_note(page, user, "Dented"))
    fill_in(user, NoteDialog, "Add the note", operator="First")
    add_note(page, user, "Dry")
    user.wait(lambda: "First | Internal | Dry" in user.reads(page))
    user.click_item(page.notes.table, 1)
    user.click(page, "Put it in the report")
    assert [(each.by, each.internal) for each in Jobs(lab).get(1).job.note] == [
        ("First", True),
        ("First", False),
    ]

    (lab.folder.path / "jobs/0001.toml").write_text("client = ")
    page.enter()
    page.refresh(lab.status())
    user.wait(lambda: "The jobs cannot be read" in user.reads(page) and "0001.toml" in user.reads(page))


def test_a_change_to_the_order_takes_away_the_review(page, user, lab, tmp_path_factory):
    enter(lab, placed_run(tmp_path_factory.getbasetemp()))
    Jobs(lab).add(Job(client="Acme"))
    read_again(page, user)
    user.click(page, "Attach a test…")
    user.click(user.dialog(Prompt), "Attach")
    user.click(page, "Draft a report…")
    fill_in(user, DraftDialog, "Draft", operator="First")
    user.click(page, "Review…")
    assert not user.button(page, "Issue…").isEnabled()
    fill_in(user, ReviewDialog, "Sign as reviewed", name="Second")
    user.wait(lambda: "To issue" in user.reads(page))
    user.click(page, "Edit the order…")
    fill_in(user, JobDialog, "Save", Client="Acme Ltd")
    user.wait(lambda: "To review" in user.reads(page))
    assert not user.button(page, "Issue…").isEnabled()


def sign_and_issue(page, user, number):
    user.click(page, "Review…")
    fill_in(user, ReviewDialog, "Sign as reviewed", name="Second")
    user.click(page, "Issue…")
    fill_in(user, IssueDialog, "Issue", name="Third", number=number)
    user.wait(lambda: f"{number} | " in user.reads(page))


@pytest.mark.slow
def test_an_order_is_run_reported_and_revised(lab, served, window, user):
    (lab.folder.path / "facility.toml").write_text(BOX, encoding="utf-8")
    (lab.folder.path / "faults.toml").write_text(DRIFT)
    lab.folder.change_setting("simulator", "faults", value="faults.toml")
    page = user.turn_to(window, "Jobs")
    user.click(page, "Letterhead…")
    fill_in(user, LetterheadDialog, "Save", name="North Lab")
    user.click(page, "New job…")
    fill_in(user, JobDialog, "Save", Client="Acme", Identity="W-1")
    user.click(page, "Add a test…")
    user.choose(user.dialog(AddTestDialog).specimen, "steel-stud")
    user.choose(user.dialog(AddTestDialog).sequence, "short")
    fill_in(user, AddTestDialog, "Add to the queue", operator="First")
    user.wait(lambda: "To report" in user.reads(page))
    add_note(page, user, "Slow to pay")

    live = user.turn_to(window, "Live")
    live.tabs.setCurrentIndex(1)
    user.wait(live.sensors.map.isVisible)
    assert live.sensors.map.values[6] > live.sensors.map.values[7] + 1

    user.turn_to(window, "Jobs").tabs.setCurrentWidget(page.work)
    user.click(page, "Draft a report…")
    fill_in(user, DraftDialog, "Draft")
    sign_and_issue(page, user, "T-1")

    user.click(page, "Open the result")
    user.click(results := window.current, "Analyse again…")
    face = (dialog := user.dialog(AnalyseDialog)).sensors.map
    user.wait(face.isVisible)
    QTest.mouseClick(face, Qt.MouseButton.LeftButton, pos=face.pixel_of(6).toPoint())
    user.click(dialog, "This sensor…")
    user.type(user.dialog(Prompt).findChild(QLineEdit), "It drifted", Qt.Key.Key_Return)
    user.click(dialog, "Keep as a revision")
    user.wait(lambda: "revision 1" in user.reads(results))
    user.click(results, "Report…")
    user.choose(user.dialog(DraftDialog).pages.paper, "Letter")
    assert "say why" in user.reads(fill_in(user, DraftDialog, "Draft"))
    fill_in(user, DraftDialog, "Draft", reason="A sensor is left out")
    assert window.current is page
    sign_and_issue(page, user, "T-2")

    assert "T-1 | 1, the original | Replaced" in user.reads(page) and "T-2 | 1.1 Without 207" in user.reads(
        page
    )
    pages = pytest.importorskip("pypdf").PdfReader(Reports(lab).all()[0].file).pages
    text = " ".join(" ".join(each.extract_text() for each in pages).split())
    for said in ("North Lab", "Acme", "replaces report T-1", "It drifted", "First", "Second", "Third"):
        assert said in text
    assert "Slow to pay" not in text and pages[0].mediabox.width == 612

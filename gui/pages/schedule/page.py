"""The queue, the tests that have left it, and the lab's log."""

from collections.abc import Callable

from PySide6.QtWidgets import QTabWidget

from gui.names import sentence
from gui.pages.page import Page
from gui.pages.schedule.add_dialog import AddTestDialog
from gui.pages.schedule.timeline import Timeline
from gui.preferences import unit
from gui.session import Session
from gui.units import duration, local_time
from gui.widgets.dialogs import confirm
from gui.widgets.layout import button, card, column, label, panel, row, split
from gui.widgets.table import Cell, Table, level_cell
from hotbox.lab.model import IN_THE_BOX, QUEUED, REFUSED, Slot, Start, Status, Test

_QUEUE = ["Test", "Specimen", "Sequence", "State", "Start", "Finish, about", "Takes", "Operator", "Notes"]
_PAST = ["Test", "Specimen", "Sequence", "State", "Started", "Ended", "U", "Operator", "Notes"]
_WAITS = {Start.ON_CONFIRMATION: "Waits to be mounted", Start.AT_TIME: "Waits for its time"}


class SchedulePage(Page):
    """Tests run in the order of the queue, one at a time."""

    title = "Schedule"
    icon = "M4 6h16v14H4zM4 10h16M8 3v5M16 3v5M8 14h5M11 17h5"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.timeline, self.tabs = Timeline(), QTabWidget()
        self.queue = Table(_QUEUE, stretch=[8], empty="The queue is empty. Press 'Add a test…'.")
        self.past = Table(_PAST, stretch=[8], empty="No test has ended yet.")
        self.log = Table(["Computer's time", "Test", "By", "Level", "Entry"], stretch=[4])
        self._up = button("Move up", lambda: self._move(-1))
        self._down = button("Move down", lambda: self._move(1))
        self._mounted = button("It is mounted", lambda: self._change(session.lab.confirm))
        self._remove = button("Remove…", self._ask_to_remove)
        self._edit = button("Edit…", self._edit_queued)
        self._repeat = button(
            "Repeat…", self._repeat_past, tip="Queue it again, with its files as they are now"
        )
        self._open = button("Open the result", self._open_past)
        self._past_tab = panel(column(self.past, row(self._open, self._repeat, None)))
        orders = row(self._up, self._down, self._mounted, self._edit, self._remove, None)
        self.tabs.addTab(panel(column(self.queue, orders)), "Queue")
        self.tabs.addTab(self._past_tab, "Past tests")
        self.tabs.addTab(self.log, "Lab log")
        add = button("Add a test…", lambda: AddTestDialog(self, session).open(), "primary", "Ctrl+T")
        panes = split("schedule", (card("", self.timeline), 2), (card("", self.tabs), 3), vertical=True)
        self.setLayout(column(row(label("Schedule", "title"), None, add), panes, margin=10))
        self.timeline.picked.connect(self._pick)
        self.queue.itemSelectionChanged.connect(self.redraw)
        self.tabs.currentChanged.connect(lambda _: self.redraw())
        self.queue.activated.connect(self._edit_queued)
        self.past.itemSelectionChanged.connect(self.redraw)
        self.past.activated.connect(self._open_past)

    def refresh(self, status: Status) -> None:
        self.queue.fill(map(_queue_row, status.schedule), [slot.test.id for slot in status.schedule])
        chosen, queued = self._chosen(), self._queued()
        self.timeline.show_slots(status.schedule, status.time, self.queue.chosen(0))
        self._up.setEnabled(chosen in queued[1:])
        self._down.setEnabled(chosen in queued[:-1])
        self._mounted.setEnabled(chosen is not None and chosen.start == Start.ON_CONFIRMATION)
        self._remove.setEnabled(chosen is not None)
        self._edit.setEnabled(chosen is not None)
        if self.tabs.currentWidget() is self._past_tab:
            tests = [test for test in self.session.lab.history() if test.state not in IN_THE_BOX]
            self.past.fill(map(_past_row, tests), tests)
            self._repeat.setEnabled(bool(self.past.selected()))
            self._open.setEnabled(any(test.file for test in self.past.selected()))
        elif self.tabs.currentWidget() is self.log:
            self._list_log()

    def redraw(self) -> None:
        self.refresh(self.session.status)

    def _list_log(self) -> None:
        entries = self.session.lab.events()[::-1]
        rows = (
            (local_time(e.time), str(e.test or ""), e.user, level_cell(e.level), sentence(e.text))
            for e in entries
        )
        self.log.fill(rows, [entry.id for entry in entries])

    def _queued(self) -> list[Test]:
        return [slot.test for slot in self.session.status.schedule if slot.test.state == QUEUED]

    def _chosen(self) -> Test | None:
        return next((test for test in self._queued() if test.id in self.queue.selected()), None)

    def _pick(self, number: int) -> None:
        self.tabs.setCurrentIndex(0)
        self.queue.select(number)

    def _change(self, action: Callable[[int], object]) -> None:
        if test := self._chosen():
            self.session.act(lambda: action(test.id))

    def _move(self, places: int) -> None:
        numbers = [test.id for test in self._queued()]
        self._change(lambda number: self.session.lab.move(number, numbers.index(number) + 1 + places))

    def _ask_to_remove(self) -> None:
        if test := self._chosen():
            question = f"Remove test {test.id}, {test.sequence} on {test.specimen}, from the queue?"
            confirm(
                self, question, "Remove", lambda: self.session.act(lambda: self.session.lab.cancel(test.id))
            )

    def _edit_queued(self) -> None:
        if test := self._chosen():
            AddTestDialog(self, self.session).change(test)

    def _repeat_past(self) -> None:
        if test := self.past.chosen():
            AddTestDialog(self, self.session).repeat(test)

    def _open_past(self) -> None:
        self.session.open_result(self.past.chosen())


def _queue_row(slot: Slot) -> list[str | Cell]:
    test = slot.test
    state = _WAITS.get(test.start, "Queued") if test.state == QUEUED else Cell(sentence(test.state), "accent")
    times = [local_time(slot.start), local_time(slot.finish), duration((slot.finish - slot.start) / 3600)]
    return [str(test.id), test.specimen, test.sequence, state, *times, test.operator, test.notes]


def _past_row(test: Test) -> list[str | Cell]:
    state = Cell(sentence(test.state), "danger" if test.state == REFUSED else "text")
    found = [local_time(test.started), local_time(test.ended), unit("W/(m2 K)").text(test.u)]
    notes = " · ".join(filter(None, (sentence(test.message), test.notes)))
    return [str(test.id), test.specimen, test.sequence, state, *found, test.operator, notes]

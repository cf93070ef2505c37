"""The editor of sequence files."""

from contextlib import suppress
from dataclasses import replace

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QCheckBox, QWidget

from gui.jobs import Latest
from gui.pages.editor.faults import Fault, listed
from gui.pages.editor.page import EditorPage
from gui.pages.sequences.checking import Checked, check
from gui.pages.sequences.preview import Preview
from gui.pages.sequences.rehearsal import Rehearsal
from gui.pages.sequences.rows import rows_of
from gui.pages.sequences.step_form import StepForm
from gui.pages.sequences.steps import Steps
from gui.preferences import preferences
from gui.session import Session, facility_of_kind
from gui.units import lasting
from gui.widgets.fields import Choice, TextField
from gui.widgets.layout import button, card, column, grow, label, panel, row, scrolling, split, tell
from hotbox import InputError
from hotbox.api.models import Source, Wall, parse_facility, tomlfile

_CHECK_AFTER_MS = 80
_FIXED_TIP = "The run changes no set point by itself. It gives up a step that the box cannot hold."
_FIELDS = {"name": "Name", "description": "What it is for"}


class SequencesPage(EditorPage):
    """``checked`` is the latest pre-flight check, which follows each change shortly."""

    title = "Sequences"
    icon = "M2 17h4V8h4v6c2-9 4-9 6-2s3 5 6-1"
    noun, first, own_keys = "sequence", "rp515", ("step",)
    template = (
        '[[step]]\nname = "steady"\nuntil = "steady"\nmin_h = 12\nmax_h = 500\n'
        "set.calorimeter.temperature = 21\nset.cold.temperature = -20\nset.guard.thermopile = 0\n"
    )

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.checked, self._parsed_facility = Checked([]), session.facility
        self.fields = {key: TextField(hint) for key, hint in _FIELDS.items()}
        self.fixed = QCheckBox("Fixed conditions")
        self.fixed.setToolTip(_FIXED_TIP)
        self.steps, self.form, self.preview = Steps(self.draft), StepForm(), Preview()
        self.add_step = button("Add a step", lambda: self.steps.add(self._parsed_facility))
        self.wall, self.verdict = (
            Choice(session.lab.folder.specimen_names(), name="Specimen to rehearse on"),
            label(wrap=True),
        )
        self.wall.select("mortar")
        tip = "Run it on a simulator of its own, as fast as possible. The lab's instruments are not touched."
        self.rehearse_button = button("Rehearse", self._rehearse, tip=tip)
        self.rehearsal = Rehearsal(session.jobs, lambda: session.scratch, session.open_requested.emit)
        self._heading = label(tone="heading")
        self._checks = Latest(session.jobs, self._show_checked, lambda why: self._show_faults(Fault((), why)))
        self._timer = QTimer(self, singleShot=True, interval=_CHECK_AFTER_MS)
        self._arrange()
        self._connect()
        self.add_tabs(self._steps_tab(), "Steps")

    @property
    def checking(self) -> bool:
        """Whether ``checked`` is about to change."""
        return self._timer.isActive() or self._checks.busy

    def names(self) -> list[str]:
        return self.session.lab.folder.sequence_names()

    def read(self, name: str) -> Source:
        return self.session.lab.folder.sequence(name)

    def enter(self) -> None:
        super().enter()
        self.wall.offer(self.session.lab.folder.specimen_names())
        self.show_draft()

    def show_draft(self) -> None:
        with suppress(InputError):  # the window's own bar says that the facility file is broken
            self._parsed_facility = parse_facility(self._facility())
        for key, field in self.fields.items():
            field.show_value(self.draft.data.get(key))
        self.fixed.setChecked(self.draft.data.get("fixed_conditions") is True)
        self.steps.show_steps(self._parsed_facility, self.checked)
        self._show_step()
        self._checks.cancel()
        self._timer.start()

    def _arrange(self) -> None:
        verdict = row(grow(self.verdict), label("Specimen"), self.wall, self.rehearse_button)
        left = split("sequence-preview", (card("", self.tabs), 1), (card("", self.preview), 1), vertical=True)
        fields = scrolling(panel(column(self.form, None, margin=(0, 0, 6, 0))))
        fields.setMinimumWidth(46 * self.fontMetrics().horizontalAdvance("0"))
        panes = split("sequences", (left, 7), (card("", self._heading, fields), 3))
        self.setLayout(column(self.bar, panes, verdict, self.rehearsal, margin=12))

    def _steps_tab(self) -> QWidget:
        name, description = self.fields.values()
        top = row(grow(name), grow(description, 2), self.fixed, self.add_step, self.steps.buttons, spacing=6)
        return panel(column(top, self.steps, margin=(0, 8, 0, 0), spacing=4))

    def _connect(self) -> None:
        for key, field in self.fields.items():
            field.setAccessibleName(_FIELDS[key])
            field.setToolTip(_FIELDS[key])
            field.edited.connect(
                lambda k=key: self.draft.put({(k,): self.fields[k].value()}, f"change of {k}")
            )
        self.fixed.clicked.connect(
            lambda on: self.draft.put({("fixed_conditions",): on or None}, "change of fixed conditions")
        )
        self.steps.itemSelectionChanged.connect(self._show_step)
        self.form.changed.connect(self.steps.change)
        self.wall.activated.connect(self.show_draft)
        self.draft.begun.connect(lambda: self.steps.select(0))
        self._timer.timeout.connect(self._check)

    def _facility(self) -> Source:
        return facility_of_kind(self.session.lab.folder, str(self.draft.data.get("kind", "hotbox")))

    def _show_step(self) -> None:
        steps, at = self.steps.tables, self.steps.at
        earlier = [str(step.get("name")) for step in steps[:at] if "only_if" not in step]
        self._heading.setText(f"Step {at + 1} of {len(steps)}" if steps else "No step")
        self.form.show_fields(list(rows_of(steps[at], earlier, self._parsed_facility)) if steps else [])
        own = [
            replace(each, place=each.place[2:])
            for each in self.checked.faults
            if each.place[:2] == ("step", at)
        ]
        self.form.show_faults(own, " (in SI units)" if preferences().inch_pound else "")
        self.preview.choose(at)

    def _check(self) -> None:
        if self.draft.unreadable:
            return self._show_faults(Fault((), self.draft.unreadable))
        data, facility, wall = self.draft.data, self._parsed_facility, None
        with suppress(InputError):
            wall = tomlfile.parse(self.session.lab.folder.specimen(self.wall.value()), Wall)
        self._checks.start(lambda _: check(data, facility, wall))

    def _show_faults(self, *faults: Fault) -> None:
        self._show_checked(Checked(list(faults)))

    def _show_checked(self, checked: Checked) -> None:
        self.checked, expected = checked, checked.forecast
        self.steps.show_steps(self._parsed_facility, checked)
        self.preview.show_waves(checked, self._parsed_facility)
        self._show_step()
        self.rehearse_button.setEnabled(not checked.faults)
        if checked.faults or expected is None:
            faults = (fault.placed().replace(", set,", ",", 1) for fault in checked.faults)
            return tell(self.verdict, listed(faults), "danger")
        lasts = f"It takes {lasting(expected.expected_h, expected.cautious_h)}."
        tell(self.verdict, f"✓ It passes the pre-flight check. {lasts}", "good")

    def _rehearse(self) -> None:
        def start() -> None:
            sequence = Source(str(self.draft.data.get("name") or "the new sequence"), self.draft.text)
            self.rehearsal.start(
                sequence, self.session.lab.folder.specimen(self.wall.value()), self._facility()
            )

        self.session.act(start)

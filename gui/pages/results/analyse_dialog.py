"""Asks how to analyse a run or a log anew, and shows the effect before anything is kept."""

from collections.abc import Iterator
from functools import partial

from PySide6.QtCore import QSize, Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from gui.failures import EXPECTED, explain
from gui.jobs import Latest
from gui.names import sentence
from gui.pages.results.blocks import Blocks
from gui.pages.results.exclusions import Exclusions
from gui.pages.results.scans import show_means
from gui.plots.sensor_plots import SensorPlots
from gui.session import Session
from gui.widgets.dialogs import FormDialog, PathField
from gui.widgets.fields import Choice
from gui.widgets.layout import card, form, grow, row, split
from gui.widgets.person import OperatorField
from gui.worker import in_process
from hotbox.api.document import NO_VALUE, Block, Paragraph, Value, lines, table
from hotbox.api.record import Analysis, Record, Scans, analyse_record
from hotbox.lab.model import Test
from hotbox.lab.revisions import Revisions

_METHODS = {"Joint fit, which is always passive": "joint", "RP-515's own fit": "rp515"}
_UNTOUCHED = "Leave something out, or choose another file, and the effect appears here."


class AnalyseDialog(FormDialog):
    """Of a lab's ``test``, the new result is kept as a revision. No run or log is ever changed."""

    kept = Signal(object)
    """With the `Path` of the new revision."""
    analysed = Signal(object, str)
    """With the `Record` and its name, where there is no test to keep it with."""

    def __init__(self, parent: QWidget, session: Session, record: Record, test: Test | None) -> None:
        super().__init__(
            parent, f"Analyse {record.name} again", "Keep as a revision" if test else "Add to the list"
        )
        self._session, self._record, self._test = session, record, test
        self._asked = record.analysis or Analysis()
        self._preview: Record | None = None
        self._keeping = False
        self.sensors, self.effect = SensorPlots("Reading the scans…"), Blocks()
        self.exclusions = Exclusions(record, self.sensors)
        self._make_fields()
        self._arrange_panes()
        self._analysis_job = Latest(session.jobs, self._previewed, self._failed)
        self._scans_job = Latest(session.jobs, self._show_scans, self.refuse)
        for signal in (self.exclusions.changed, self.method.activated):
            signal.connect(self._follow)
        for field in (self.facility, self.specimen):
            field.edit.editingFinished.connect(self._follow)
            field.edit.textChanged.connect(partial(self._follow_browsing, field.edit))
        for job in (self._analysis_job, self._scans_job):
            self.finished.connect(job.cancel)
        self.effect.show_blocks([Paragraph(_UNTOUCHED)])
        if record.info:
            self._scans_job.start(lambda _: record.scans())

    def submit(self) -> None:
        if self._test and not self.operator.name():
            self.operator.setFocus()
            raise ValueError("give your name, which is kept with the revision")
        (analysis := self._analysis()).check()
        if analysis == (self._record.analysis or Analysis()) and not self.name.text().strip():
            raise ValueError("nothing has been changed; to analyse it again all the same, give it a name")
        if self._preview and self._preview.analysis == analysis:
            return self._keep(self._preview)
        if analysis != self._asked or not self._analysis_job.busy:
            self._start(analysis)
        self._keeping = True
        self.ok.setEnabled(False)

    def _make_fields(self) -> None:
        before, is_run = self._asked, self._record.info is not None
        self.facility = PathField("Facility file", "Facility files (*.toml)", str(before.facility or ""))
        self.specimen = PathField("Specimen file", "Wall files (*.toml)", str(before.specimen or ""))
        self.facility.edit.setPlaceholderText("The run's own" if is_run else "RP-515's reference facility")
        self.specimen.edit.setPlaceholderText("The run's own" if is_run else "One that fills the opening")
        self.method, self.operator = Choice(_METHODS), OperatorField()
        self.method.select(before.method)
        self.name = QLineEdit(placeholderText="What it changes")

    def _arrange_panes(self) -> None:
        result = self._record.result
        files = form(("&Facility", self.facility), ("&Specimen", self.specimen), ("&Method", self.method))
        files.setRowVisible(self.method, not result or bool(result.model))
        choices = card("", self.exclusions, files)
        below = split("analysis-choices", (choices, 1), (card("The effect", self.effect), 1))
        top = card("", self.sensors)
        names = row(form(("&Name", self.name)), form(("&By", self.operator)), spacing=16)
        self.arrange(grow(split("analysis", (top, 6), (below, 5), vertical=True), 1000), names)
        top.setVisible(self._record.info is not None)
        self.resize(
            QSize(1150, 720 if self._record.info else 400).boundedTo(self.screen().availableSize() * 0.95)
        )

    def _show_scans(self, scans: Scans) -> None:
        self.sensors.begin(scans[0])
        self.sensors.extend(scans[1])
        show_means(self.sensors, self._record)
        self.exclusions.show_chosen()

    def _analysis(self) -> Analysis:
        return Analysis(
            self.facility.path(), self.method.value(), self.specimen.path(), self.exclusions.chosen
        )

    def _follow(self) -> None:
        if self.isVisible() and (analysis := self._analysis()) != self._asked:
            self._start(analysis)

    def _follow_browsing(self, edit: QLineEdit, _: str) -> None:
        """A path that is typed waits until it is whole."""
        if not edit.isModified():
            self._follow()

    def _start(self, analysis: Analysis) -> None:
        self._asked, self._preview, self._keeping = analysis, None, False
        self._analysis_job.cancel()
        self.name.setPlaceholderText(_name_for(analysis))
        self.refuse("")
        try:
            analysis.check()
        except EXPECTED as error:
            return self._failed(explain(error))
        self.effect.show_blocks([Paragraph("Analysing…")])
        self._analysis_job.start(in_process(analyse_record, self._record.path, analysis))

    def _previewed(self, record: Record) -> None:
        self._preview, keeping, self._keeping = record, self._keeping, False
        self.effect.show_blocks(_effect(self._record, record))
        if keeping:
            self.ok.setEnabled(True)
            self.ok.click()

    def _failed(self, why: str) -> None:
        self._keeping = False
        self.ok.setEnabled(True)
        self.effect.show_blocks([Paragraph(f"There is no result: {why}", warning=True)])

    def _keep(self, record: Record) -> None:
        assert record.result is not None
        name, by = self.name.text().strip() or self.name.placeholderText(), self.operator.name()
        if self._test:
            self.kept.emit(Revisions(self._session.lab).add(self._test.id, record.result, name, by).path)
        else:
            self.analysed.emit(record.signed(name, by), name)
        self.accept()


def _name_for(analysis: Analysis) -> str:
    """It serves unless the user types another."""
    sensors = [name.partition("@")[2] for name in analysis.reasons("sensor")]
    times = len(analysis.reasons("time"))
    left_out = [
        *sensors,
        *analysis.reasons("step"),
        *([f"{times} time range{'s' * (times > 1)}"] if times else []),
    ]
    parts = [f"without {', '.join(left_out)}"] if left_out else []
    parts += [f"with {file.stem}" for file in (analysis.facility, analysis.specimen) if file]
    parts += ["by RP-515's fit"] if analysis.method == "rp515" else []
    return sentence("; ".join(parts) or "with nothing left out")


def _effect(before: Record, after: Record) -> Iterator[Block]:
    """The main figures side by side, and the warnings that are new."""
    old, new = (
        {line.label: line.value for line in lines(each.result) if line.main} if each.result else {}
        for each in (before, after)
    )
    rows = [
        (name, _bare(old.get(name)), _bare(new.get(name)), _change(old.get(name), new.get(name)))
        for name in old | new
    ]
    yield table(("", "Before", "After", "Change"), rows)
    for text in after.warnings:
        if text not in before.warnings:
            yield Paragraph(sentence(text), warning=True)


def _bare(value: Value | None) -> Value | str:
    return Value(value.number, value.unit, value.form) if value else NO_VALUE


def _change(old: Value | None, new: Value | None) -> Value | str:
    if not (old and new and isinstance(old.number, float) and isinstance(new.number, float)):
        return ""
    if old.unit == "degC":
        return Value(new.number - old.number, "K", "+.2f")
    return Value(new.number / old.number - 1, "share", "+.2f") if old.number else ""

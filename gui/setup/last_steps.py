"""A rehearsal on the simulator, and the file as it will be written."""

import tempfile
from pathlib import Path

from gui.pages.editor.widgets import SourceView
from gui.pages.sequences.rehearsal import Rehearsal
from gui.setup.step import Setup, Step
from gui.widgets.fields import Choice
from gui.widgets.layout import button, card, column, form, row
from hotbox.api.models import KINDS, tomlfile

_SEQUENCES, _WALLS = "hotbox.sequences", "hotbox.walls"


class RehearsalStep(Step):
    """The run's file is thrown away."""

    title = "Rehearsal"
    advice = (
        "Run a whole test on a simulator of your file. It reaches no instrument, and shows whether the "
        "limits, the sensors and the loops are enough for that test."
    )

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._scratch = tempfile.TemporaryDirectory(prefix="hotbox-", ignore_cleanup_errors=True)
        self.sequence, self.wall = Choice(letters=24), Choice(tomlfile.shipped_names(_WALLS), letters=24)
        self.rehearsal = Rehearsal(setup.jobs, lambda: Path(self._scratch.name))
        self.start = button("Rehearse", self._start, "primary")
        fields = row(form(("Sequence", self.sequence), ("Specimen", self.wall)), None)
        self.setLayout(column(card("", fields, row(self.start, None)), self.rehearsal, None))
        self._kinds = {
            name: tomlfile.table(tomlfile.find(name, _SEQUENCES, "sequence")).get("kind", "hotbox")
            for name in tomlfile.shipped_names(_SEQUENCES)
        }
        self.wall.select("polystyrene")

    def show_draft(self) -> None:
        kind, before = self.setup.at("kind") or "hotbox", self.sequence.value()
        names = [name for name, each in self._kinds.items() if each == kind]
        self.sequence.offer(names)
        if names and before not in names:
            self.sequence.select("steady" if "steady" in names else KINDS[kind].usual_sequence)
        self.start.setEnabled(bool(names))

    def _start(self) -> None:
        sequence = tomlfile.find(self.sequence.value(), _SEQUENCES, "sequence")
        self.rehearsal.start(sequence, tomlfile.find(self.wall.value(), _WALLS, "wall"), self.setup.source)


class FileStep(Step):
    """It can be typed in, for the keys that no step has a field for."""

    title = "File"
    advice = "The command line reads this same file. Keys that have no field can be changed here."

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self.setLayout(column(SourceView(setup.draft)))

"""The first step: the nearest shipped box, and the sizes of one's own."""

from gui.names import sentence
from gui.pages.editor.form import Field, Form
from gui.setup.step import Setup, Step
from gui.widgets.dialogs import confirm
from gui.widgets.layout import button, card, column, row
from gui.widgets.table import Table
from hotbox.api.setup import shipped_boxes

#: Each is offered if the file has it: its caption, its units and a hint.
_CONSTANTS = {
    ("area",): ("Metered area", "m²", "width times height of the metering box's opening"),
    ("side",): ("Side of a blanket", "m", ""),
    ("inside_film",): ("Inside film", "m²·K/W", "an estimate will do until the box is calibrated"),
    ("outside_film",): ("Outside film", "m²·K/W", "the same"),
    ("flanking",): ("Flanking", "W/K", "around the specimen, through its frame"),
    ("baffle", "area"): ("Baffle's area", "m²", ""),
    ("baffle_emittance",): ("Baffle's emittance", "", ""),
    ("shell", "area"): ("Shell's area", "m²", "the five walls of the metering box"),
    ("shell", "conductance"): ("Shell's conductance", "W/K", "from the box's air to the room's"),
    ("shell", "thermopile_w_per_mv"): ("Thermopile", "W/mV", "the loss through the shell for each millivolt"),
}


class BoxStep(Step):
    """Another start replaces the whole draft, which can be undone."""

    title = "Box"
    advice = (
        "Start from the shipped box that is most like yours, and then give your own sizes. "
        "A constant that is left as the shipped box has it goes into every result."
    )

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._boxes = shipped_boxes()
        self.boxes = Table(["Box", "What it is"], stretch=[1], name="Shipped boxes")
        self.boxes.fill([sentence(box.title), box.about] for box in self._boxes)
        self.boxes.fit_height(7)
        self.boxes.select(0)
        self.form, self._offered = Form(), set[tuple[str, ...]]()
        choose = row(button("Start from this box", self._ask), None)
        self._own = card("Your box", self.form)
        self.setLayout(column(card("The nearest shipped box", self.boxes, choose), self._own, None))
        self.boxes.activated.connect(self._ask)

    def show_draft(self) -> None:
        setup = self.setup
        self._own.setVisible(bool(setup.draft.text))
        self._offered |= {place for place in _CONSTANTS if setup.at(*place) is not None}  # even if emptied
        fields: list[Field | str] = [setup.field(("name",), "Name")]
        fields += [
            setup.field(place, caption, units=units, hint=hint)
            for place, (caption, units, hint) in _CONSTANTS.items()
            if place in self._offered
        ]
        self.form.show_fields(fields)

    def _ask(self) -> None:
        if self.setup.draft.text in ("", *(box.source.text for box in self._boxes)):
            return self._start()
        confirm(self, "Start again? What you have set up so far is replaced.", "Start again", self._start)

    def _start(self) -> None:
        self._offered.clear()
        self.setup.draft.replace(self._boxes[self.boxes.chosen(0)].source.text, "start")

"""The limits: of what may be asked for, and of what may be measured."""

from gui.names import control_name, quantity_name
from gui.pages.editor.form import Field, Sheet
from gui.setup.step import Setup, Step
from gui.units import unit_of
from gui.widgets.layout import card, column, grow, label
from gui.widgets.table import Cell

_OF_A_MODE = {
    "min": "Lowest",
    "max": "Highest",
    "rate_per_h": "Fastest, an hour",
    "follow": "May stray by",
    "follow_minutes": "For minutes",
}
_SET_POINTS = (
    "No test may ask for more. A run trips if a quantity strays further from its set point for longer."
)
_TRIPS = "A run trips outside these. A heater counts as off once its power is under the last figure."


class LimitsStep(Step):
    """An empty cell is no limit."""

    title = "Limits"
    advice = "Select a cell, and type. None of this replaces a cut-out that works without a computer."

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self.set_points = Sheet("Set points", ["Control", "Units", *_OF_A_MODE.values()], range(2, 7))
        headings = ["Quantity", "Units", "Trips under", "Trips over", "Fastest, an hour", "Off under"]
        self.trips = Sheet("Trips", headings, range(2, 6))
        set_points = card("Set points", label(_SET_POINTS, "muted", wrap=True), self.set_points)
        trips = card("Trips", label(_TRIPS, "muted", wrap=True), self.trips)
        self.setLayout(column(set_points, grow(trips)))

    def show_draft(self) -> None:
        setup = self.setup
        modes = [
            (role, key) for role in setup.tables("roles") for key in setup.tables("roles", role, "modes")
        ]
        self.set_points.show_fields([self._mode_row(*each) for each in modes])
        self.set_points.fit_height(6)
        self.trips.show_fields([self._trip_row(name) for name in setup.tables("quantities")])

    def _mode_row(self, role: str, key: str) -> list[Field | Cell]:
        place = "roles", role, "modes", key
        units = unit_of(self.setup.units(self.setup.at(*place, "quantity")), False).symbol
        fields = [self.setup.field((*place, name), name, units="") for name in _OF_A_MODE]
        return [Cell(control_name(f"{role}.{key}")), Cell(units, "muted"), *fields]

    def _trip_row(self, name: str) -> list[Field | Cell]:
        setup, place, units = self.setup, ("quantities", name), self.setup.units(name)
        return [
            Cell(quantity_name(name)),
            Cell(unit_of(units, False).symbol, "muted"),
            *setup.range_fields((*place, "trip")),
            setup.field((*place, "trip_rate_per_h"), "", units=""),
            setup.field((*place, "safe_max"), "", units="") if units == "W" else Cell(""),
        ]

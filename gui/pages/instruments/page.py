"""The instruments' links, every channel's raw value, and set points by hand."""

import math
from collections.abc import Iterator

from gui.names import quantity_name, sentence
from gui.pages.instruments.by_hand import RoleControl
from gui.pages.page import Page
from gui.preferences import unit
from gui.session import Session
from gui.units import NO_VALUE, Unit, local_time, unit_of
from gui.widgets.layout import button, card, clear, column, label, panel, row, scrolling, set_tone, split
from gui.widgets.table import Cell, Table
from hotbox.api.models import OVERLOAD, Facility, Quantity, Sensor
from hotbox.lab.model import IDLE, STOPPED, Readings, Status

_RAW_UNITS = {"voltage": "V", "current": "A", "resistance": "Ω"}
_BY_HAND = (
    "They are under the same interlocks as a test, and last until a test starts or the box is made safe."
)


class InstrumentsPage(Page):
    """All of it is as the lab service last read it."""

    title = "Instruments"
    icon = "M3 5h18v14H3zM7 15a5 5 0 0 1 10 0M12 15l3-4"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.links = Table(["Instrument", "Link", "Identity", "Address"], stretch=[2])
        headings = ["Quantity", "Instrument", "Channel", "Raw value", "Logged value", "Label"]
        self.channels = Table(headings, stretch=[5], right=[2, 3, 4])
        self.channels.setSelectionMode(Table.SelectionMode.ExtendedSelection)
        self.controls: dict[str, RoleControl] = {}
        self._facility: Facility | None = None
        self.read_at, self._why = label(tone="muted"), label(tone="muted", wrap=True)
        self._read = button("Read now", lambda: session.act(session.lab.read_now))
        self._roles = column(spacing=16)
        self.by_hand = panel(column(self._roles, None))
        left = split(
            "instruments-left", (card("", self.links), 1), (card("", self.channels), 3), vertical=True
        )
        right = card("Set points by hand", self._why, scrolling(self.by_hand))
        right.setMinimumWidth(44 * self.fontMetrics().horizontalAdvance("0"))
        top = row(label("Instruments", "title"), None, self.read_at, self._read, spacing=12)
        self.setLayout(column(top, split("instruments", (left, 7), (right, 3)), margin=10))

    def refresh(self, status: Status) -> None:
        facility, readings, stale = self.session.facility, status.readings, self.session.stale
        if facility != self._facility:
            self._make_controls(facility)
        self.links.fill(_link_rows(facility, readings, bool(stale), status.speed is not None))
        self.channels.fill(_channel_rows(facility, readings, bool(stale)))
        read = f"Read {local_time(readings.time, '%Y-%m-%d %H:%M:%S')}" if readings else ""
        self.read_at.setText(f"△ Stale: {stale}" if stale else read)
        set_tone(self.read_at, "warning" if stale else "muted")
        self._read.setEnabled(status.state == IDLE)
        self.by_hand.setEnabled(status.state == IDLE)
        reason = "the lab service is stopped" if status.state == STOPPED else "a test is in the box"
        self._why.setText(_BY_HAND if status.state == IDLE else f"Not available while {reason}.")
        for control in self.controls.values():
            control.show_setpoints(dict(readings.setpoints) if readings and not stale else {})

    def redraw(self) -> None:
        self._facility = None
        self.refresh(self.session.status)

    def _make_controls(self, facility: Facility) -> None:
        clear(self._roles)
        self._facility = facility
        self.controls = {role: RoleControl(self.session, facility, role) for role in facility.roles}
        for control in self.controls.values():
            self._roles.addWidget(control)


def _link_rows(
    facility: Facility, readings: Readings | None, stale: bool, simulated: bool
) -> Iterator[list[str | Cell]]:
    for name, instrument in facility.instruments.items():
        identity = readings.identities.get(name, "") if readings else ""
        if stale or readings is None:
            link = Cell("○ Not known", "muted")
        elif name in readings.lost:
            link, identity = Cell("▲ No answer", "danger"), sentence(readings.lost[name])
        else:
            link = Cell("● Connected", "good")
        yield [name, link, identity or NO_VALUE, "simulator" if simulated else instrument.resource]


def _channel_rows(facility: Facility, readings: Readings | None, stale: bool) -> Iterator[list[str | Cell]]:
    tone = "muted" if stale else "text"
    for name, value in facility.logged.items():
        title = quantity_name(name)
        logged = unit(value.units).text(readings.quantities.get(name) if readings else None)
        if name in facility.derived:
            yield [title, "", "", "", Cell(logged, tone), f"from {', '.join(facility.derived[name].terms)}"]
            continue
        for sensor in facility.sensors_of(name):
            raw = readings.channels.get(sensor.name, math.nan) if readings else math.nan
            text = _raw_unit(facility.quantities[name], sensor).text(raw)
            shown = Cell("▲ open", "danger") if abs(raw) >= OVERLOAD else Cell(text, tone)
            yield [title, sensor.instrument, sensor.channel, shown, Cell(logged, tone), sensor.label]
            title = logged = ""  # they stand beside the first sensor only


def _raw_unit(quantity: Quantity, sensor: Sensor) -> Unit:
    """The instrument's own, whichever units the app shows: the value is to be compared with its display."""
    if quantity.counter:
        return Unit(quantity.counter, form=".3f")
    if quantity.scale == 1 and quantity.combine == "mean" and sensor.kind not in _RAW_UNITS:
        return Unit(unit_of(quantity.units, inch_pound=False).symbol, form=".3f")
    return Unit(_RAW_UNITS.get(sensor.kind, ""), form=".6g")

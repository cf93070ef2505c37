"""Edits where a specimen's surface sensors lie, as the ``[sensors]`` of its wall file."""

import math
from functools import partial
from typing import Any

from PySide6.QtWidgets import QWidget

from gui.names import sentence
from gui.pages.editor.draft import Draft, table_in, tables_in
from gui.pages.editor.faults import validated
from gui.pages.editor.form import Field, Sheet
from gui.plots.channels import value_name
from gui.plots.face_map import FaceMap
from gui.preferences import unit
from gui.session import Session
from gui.units import Unit
from gui.widgets.dialogs import Prompt
from gui.widgets.fields import Choice, NumberField, editable_text, typed_number
from gui.widgets.layout import button, column, form, grow, label, panel, row, tell
from hotbox.api.models import Facility, Wall, parse_facility

Entry = dict[str, Any]
_FACES = ("t_surface_warm", "t_surface_cold")
_OWN = "This specimen's own layout. Positions are from its lower left corner, as seen from the warm side."
_USUAL = "The facility's usual layout. Change anything, and this specimen gets its own."
_NONE = "This lab's facility has no sensors on the specimen's faces."


class SensorLayout(QWidget):
    """A face shows the facility's sensors until the first change, which copies them into the file."""

    def __init__(self, draft: Draft, session: Session) -> None:
        super().__init__()
        self._draft, self._session = draft, session
        self._facility: Facility = session.facility
        self.face = Choice(name="Face")
        self.map = FaceMap(movable=True)
        self.table = Sheet("Sensors", [""], right=range(1, 5))
        self.table.verticalHeader().show()
        self.whose, self.problem = label(tone="muted", wrap=True), label(tone="danger", wrap=True)
        self._remove = button("Remove", self._remove_sensor)
        self._usual = button("Use the facility's", lambda: self._put(None, "return to the usual layout"))
        tip = "Give the other face's sensors, row by row, the same places, positions and weights"
        self._copy = button("Copy to the other face", self._copy_over, tip=tip)
        top = row(self.face, None, self._copy, self._usual, spacing=6)
        grid = button("Spread evenly…", self._ask_for_size, tip="Over a grid, each with the same weight")
        below = row(button("Add a sensor", self._add_sensor), self._remove, grid, None, spacing=6)
        self._body = panel(column(top, grow(self.map), grow(self.table), below))
        self.setLayout(column(self.whose, grow(self._body), self.problem, margin=(0, 10, 0, 0)))
        draft.changed.connect(self.show_draft)
        self.face.activated.connect(self.show_draft)
        self.table.itemSelectionChanged.connect(self._selected)
        self.map.picked.connect(self.table.select)
        self.map.moved.connect(self._dragged)

    def showEvent(self, _: object) -> None:
        """The session's facility may be of another kind, or older than its file."""
        if self._session.act(self._read_facility):
            self.show_draft()

    def show_draft(self) -> None:
        """The draft, the theme or the units have changed."""
        if not self.isVisible():
            return
        faces = {value_name(self._facility, key): key for key in _FACES if key in self._facility.quantities}
        self.face.offer(faces)
        self._body.setVisible(bool(faces))
        own = bool(self._own(self.face.value()))
        self.whose.setText(_OWN if own else _USUAL if faces else _NONE)
        if faces:
            metres = unit("m")
            headings = ["Place", "Channel", metres.title("Across"), metres.title("Up"), "Weight", "On path"]
            self.table.set_headings(headings)
            self.table.show_fields([self._row(n, each) for n, each in enumerate(self._entries())])
            self._usual.setEnabled(own)
            self._copy.setVisible(len(faces) > 1)
            self._show_map()
            self._selected()

    def _read_facility(self) -> None:
        self._facility = parse_facility(self._session.lab.folder.facility())

    def _own(self, face: str) -> list[Entry]:
        return tables_in(self._draft.data, "sensors", face)

    def _entries(self, face: str = "") -> list[Entry]:
        """Copies. Offsets and limits stay the facility's, so that a new calibration holds here too."""
        if own := self._own(face := face or self.face.value()):
            return [dict(each) for each in own]
        quantity = self._facility.quantities[face]
        keys = {"channel", "label", "position", "path", "area"}
        return [
            each.model_dump(mode="json", include=keys, exclude_defaults=True)
            | {
                key: own
                for key in ("instrument", "sensor")
                if (own := getattr(each, key)) != getattr(quantity, key)
            }
            for each in quantity.entries
        ]

    def _show_map(self) -> None:
        """The page lists the faults of the file itself. Here are those that it has in this facility."""
        wall, _ = validated({"area": 1, "sensors": self._draft.data.get("sensors", {})}, Wall)
        try:
            laid_out = self._facility.laid_out(wall.sensors) if wall else None
            self.map.show_sensors(laid_out.sensors_of(self.face.value()) if laid_out else ())
            tell(self.problem, "")
        except ValueError as error:
            self.map.show_sensors(())
            tell(self.problem, f"▲ {sentence(str(error))}")

    def _selected(self) -> None:
        self.map.choose(self.table.chosen())
        self._remove.setEnabled(self.map.chosen is not None and self.table.rowCount() > 1)

    def _put(self, entries: list[Entry] | None, what: str, face: str = "") -> None:
        face = face or self.face.value()
        last = entries is None and set(table_in(self._draft.data, "sensors")) == {face}
        self._draft.put({("sensors",) if last else ("sensors", face): entries}, what)

    def _row(self, number: int, entry: Entry) -> list[Field]:
        def field(key: str, value: Any, shown: Unit | None = None) -> Field:
            return Field(key, value, partial(self._set, number, key), shown)

        found = entry.get("position")
        position = found if isinstance(found, list) and len(found) == 2 else [None, None]
        return [
            field("label", entry.get("label")),
            field("channel", str(entry.get("channel", "")), Unit("")),
            *(
                Field("", editable_text(metres, unit("m")), partial(self._move, number, position, axis))
                for axis, metres in enumerate(position)
            ),
            field("area", entry.get("area"), Unit("")),
            field("path", entry.get("path")),
        ]

    def _move(self, number: int, before: list[Any], axis: int, text: str | None) -> None:
        position = [each or 0 for each in before]
        try:
            position[axis] = typed_number(text or "0", unit("m"))
        except ValueError as error:
            self.show_draft()
            return tell(self.problem, f"▲ Position: {error}.")
        self._set(number, "position", position if text else None)

    def _set(self, number: int, key: str, value: Any) -> None:
        entries = self._entries()
        if key == "area" and not any("area" in each for each in entries):
            entries = [each | {"area": 1} for each in entries]
        entries[number] = {k: v for k, v in (entries[number] | {key: value}).items() if v not in (None, "")}
        self._put(entries, "change of a sensor")

    def _dragged(self, number: int, across: float, up: float) -> None:
        entries = self._entries()
        entries[number]["position"] = [round(across, 2), round(up, 2)]
        self._put(entries, "move a sensor")

    def _add_sensor(self) -> None:
        """Beside the last, on the first channel after it that nothing else reads."""
        entries = self._entries()
        last, quantity = entries[-1], self._facility.quantities[self.face.value()]
        instrument = last.get("instrument", quantity.instrument)
        others = [each for each in self._facility.sensors if each.quantity != self.face.value()]
        taken = {each.channel for each in others if each.instrument == instrument}
        taken |= {str(each.get("channel")) for each in entries}
        channel = last["channel"] if isinstance(last.get("channel"), int) else 1
        while str(channel) in taken:
            channel += 1
        new = {"channel": channel} | {
            key: last[key] for key in ("instrument", "sensor", "area") if key in last
        }
        if self.map.placed and (position := self.map.sensors[-1].position):
            new["position"] = [round(position[0] + 0.1, 3), round(position[1] + 0.1, 3)]
        self._put([*entries, new], "add a sensor")
        self.table.select(len(entries))

    def _remove_sensor(self) -> None:
        self._put([each for n, each in enumerate(self._entries()) if n != self.map.chosen], "remove a sensor")

    def _copy_over(self) -> None:
        other = next(key for key in _FACES if key != self.face.value())
        ours, theirs, shared = self._entries(), self._entries(other), ("label", "position", "area", "path")
        if len(ours) != len(theirs):
            return tell(
                self.problem, f"▲ This face has {len(ours)} sensors, and the other has {len(theirs)}."
            )
        entries = [
            {key: value for key, value in their.items() if key not in shared}
            | {key: our[key] for key in shared if key in our}
            for our, their in zip(ours, theirs, strict=True)
        ]
        self._put(entries, "copy of the layout", other)
        self._session.said.emit("The other face now has the same layout.")

    def _ask_for_size(self) -> None:
        width, height = NumberField(unit("m")), NumberField(unit("m"))
        fields = form(("Width", width), ("Height", height))
        question = (
            "The sensors get new positions and equal weights, and lose their names. The specimen's size:"
        )
        Prompt(
            self, "Spread evenly", question, fields, lambda: self._spread(width.number(), height.number())
        ).open()

    def _spread(self, width: float, height: float) -> None:
        if min(width, height) <= 0:
            raise ValueError("the width and the height should be above 0")
        wiring = [
            {key: value for key, value in each.items() if key not in ("label", "area", "path")}
            for each in self._entries()
        ]
        places = zip(wiring, _grid(len(wiring), width, height), strict=True)
        self._put([each | {"position": place} for each, place in places], "spread the sensors")


def _grid(count: int, width: float, height: float) -> list[list[float]]:
    """The middles of ``count`` rectangles of equal area, in rows from the lower left."""
    rows, places = min(max(round(math.sqrt(count * height / width)), 1), count), list[list[float]]()
    for number in range(rows):
        below, along = len(places), (number + 1) * count // rows - len(places)
        up = height * (below + along / 2) / count
        places += [[round(width * (n + 0.5) / along, 3), round(up, 3)] for n in range(along)]
    return places

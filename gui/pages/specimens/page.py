"""The editor of wall files."""

from contextlib import suppress
from functools import partial
from typing import Any

from PySide6.QtWidgets import QGridLayout, QMenu, QPushButton, QWidget

from gui.pages.editor import changes
from gui.pages.editor.draft import table_in, tables_in
from gui.pages.editor.faults import Fault, listed, validated
from gui.pages.editor.page import EditorPage
from gui.pages.editor.statements import Place
from gui.pages.specimens.calculated import Calculated
from gui.pages.specimens.section import Section, uneven_paths
from gui.pages.specimens.sensor_layout import SensorLayout
from gui.pages.specimens.sheets import LAYER_COLUMNS, PATH_COLUMNS, ListSheet
from gui.preferences import unit
from gui.session import Session
from gui.widgets.fields import NumberField, TextField
from gui.widgets.layout import button, card, column, grow, label, panel, row, split, tell
from hotbox import InputError
from hotbox.api.models import Source, Wall, tomlfile

#: The keys that have a field, in rows: each one's place in the file, its caption and its unit.
_FIELD_ROWS: tuple[dict[Place, tuple[str, str]], ...] = (
    {
        ("inside_film",): ("Inside film", "m2 K/W"),
        ("outside_film",): ("Outside film", "m2 K/W"),
        ("emittance",): ("Emittance", ""),
    },
    {
        ("area",): ("Area", "m²"),
        ("surround", "resistance"): ("Surround", "m2 K/W"),
        ("surround", "edge_w_per_k"): ("Edge", "W/K"),
    },
)
_FIELDS = {place: field for fields in _FIELD_ROWS for place, field in fields.items()}
_SMALLER = "For a specimen that is smaller than the opening, and sits in a panel of known resistance."
_UNITS = {key: units for key, (_, units) in (LAYER_COLUMNS | PATH_COLUMNS).items()}
_UNITS |= {place[-1]: units for place, (_, units) in _FIELDS.items()}
_AIR_SPACE = {"name": "air space", "resistance": 0.18}
_NEW_SHARE = 0.15
_MOST_MATERIALS = 30


class SpecimensPage(EditorPage):
    """Plain and framed walls. A key with no field, such as ``conductivity_per_k``, is in the File tab."""

    title = "Specimens"
    icon = "M3 5h18v14H3zM8 5v14M15 5v14M8 15l7-6"
    noun, first, own_keys = "specimen", "mortar", ("layer", "path")
    template = (
        "# Layers run from the warm (inside) face to the cold. Units are SI.\n"
        "inside_film = 0.079\noutside_film = 0.055\n\n"
        '[[layer]]\nname = "concrete"\n'
        "thickness = 0.1\nconductivity = 1.8\ndensity = 2300\nspecific_heat = 900\n"
    )

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.wall: Wall | None = None
        self._faults: list[Fault] = []
        self.name = TextField("As tests and reports will call it")
        self.fields = {place: NumberField(unit(units)) for place, (_, units) in _FIELDS.items()}
        self.paths = ListSheet(self.draft, "path", PATH_COLUMNS, ", ")
        self.layers = ListSheet(self.draft, "layer", LAYER_COLUMNS, "\n")
        self.section, self.calculated = Section(), Calculated(session.jobs)
        self.problems, self.add_layer = label(tone="danger", wrap=True), QPushButton("Add a layer")
        self.caution = label(tone="warning", wrap=True)
        self.add_layer.setMenu(QMenu(self))
        tip = "A framed wall has parallel paths, such as cavity and stud, each with its own layers."
        self.add_path = button("Add a path", self._add_path, tip=tip)
        self._path_part = panel(row(self.paths, column(self.paths.buttons, None)))
        editor = card("", self.tabs, self.problems, self.caution)
        self.setLayout(column(self.bar, split("specimens", (editor, 3), (self.calculated, 2)), margin=12))
        self._connect()
        self.add_tabs(self._form(), "Layers")
        self.sensors = SensorLayout(self.draft, session)
        self.tabs.insertTab(1, self.sensors, "Sensors")

    def redraw(self) -> None:
        super().redraw()
        self.sensors.show_draft()

    def names(self) -> list[str]:
        return self.session.lab.folder.specimen_names()

    def read(self, name: str) -> Source:
        return self.session.lab.folder.specimen(name)

    def show_draft(self) -> None:
        data, unreadable = self.draft.data, self.draft.unreadable
        self.wall, self._faults = (None, [Fault((), unreadable)]) if unreadable else validated(data, Wall)
        self.name.show_value(data.get("name"))
        for place, field in self.fields.items():
            key = place[-1]
            default = Wall.model_fields[key].default if key in Wall.model_fields else None
            field.show_value(table_in(data, *place[:-1]).get(key, default), unit(_FIELDS[place][1]))
            field.mark(any(fault.place == place for fault in self._faults))
        self.paths.show_list(("path",), self._faults)
        self.paths.fit_height(4)
        self._path_part.setVisible(bool(self.paths.tables))
        self._show_layers()
        units = (unit(_UNITS.get(fault.place[-1], "") if fault.place else "") for fault in self._faults)
        tell(self.problems, listed(map(Fault.placed, self._faults, units)))
        tell(self.caution, uneven_paths(self._layered) if self._layered else "")
        self.calculated.show_wall(self._layered)

    def _form(self) -> QWidget:
        grid = QGridLayout()
        for line, fields in enumerate(_FIELD_ROWS):
            for index, (place, (name, _)) in enumerate(fields.items()):
                grid.addWidget(label(name), line, 2 * index)
                grid.addWidget(self.fields[place], line, 2 * index + 1)
                self.fields[place].edit.setAccessibleName(name)
                self.fields[place].setToolTip(_SMALLER if line else "")
        self.name.setAccessibleName("Name")
        buttons = row(self.add_layer, self.add_path, None, self.layers.buttons, spacing=6)
        top = row(label("Name"), self.name), row(grid, None)
        return panel(
            column(*top, self.section, self._path_part, grow(self.layers), buttons, margin=(0, 10, 0, 0))
        )

    def _connect(self) -> None:
        self.name.edited.connect(lambda: self.draft.put({("name",): self.name.value()}, "change of name"))
        for place, field in self.fields.items():
            field.edited.connect(partial(self._typed, place))
        self.paths.itemSelectionChanged.connect(self._show_layers)
        self.layers.itemSelectionChanged.connect(self._show_section)
        self.draft.begun.connect(lambda: self._pick_layer(0, 0))
        self.section.picked.connect(self._pick_layer)
        self.add_layer.menu().aboutToShow.connect(self._offer_layers)

    def _typed(self, place: Place) -> None:
        """A surround whose last key is emptied goes as a whole."""
        value, what = self.fields[place].value(), f"change of {_FIELDS[place][0].lower()}"
        emptied = (
            value is None and len(place) > 1 and set(table_in(self.draft.data, "surround")) <= {place[1]}
        )
        self.draft.put({place[:1] if emptied else place: value}, what)

    @property
    def _layered(self) -> Wall | None:
        """A file may say only how its specimen is mounted."""
        return self.wall if self.wall and self.wall.has_layers else None

    def _show_layers(self) -> None:
        if not self.paths.tables:
            self.layers.show_list(("layer",), self._faults)
        elif not self.paths.selected():
            self.paths.select(0)
        else:
            self.layers.show_list(("path", self.paths.chosen(0), "layer"), self._faults)
        self._show_section()

    def _show_section(self) -> None:
        self.section.show_wall(self._layered, self.paths.chosen(0), self.layers.chosen(-1))

    def _pick_layer(self, path: int, layer: int) -> None:
        self.paths.select(path)
        self.layers.select(layer)

    def _add_path(self) -> None:
        """A copy of the selected path, which gives up some of its share."""
        text, at = self.draft.text, self.paths.chosen(0)
        if not self.paths.tables:
            text = changes.nest(text, "layer", "path", {"name": "main", "share": 1})
        paths = tables_in(tomlfile.table(Source("", text)), "path")
        text = changes.arrange(text, ("path",), [*range(len(paths)), at])
        values: dict[tuple, Any] = {("path", len(paths), "name"): f"path {len(paths) + 1}"}
        if isinstance(share := paths[at].get("share"), int | float):
            values["path", len(paths), "share"] = given = round(_NEW_SHARE * share, 3)
            values["path", at, "share"] = round(share - given, 9)
        self.draft.replace(self.draft.with_values(text, values), "add a path")
        self.paths.select(len(paths))

    def _offer_layers(self) -> None:
        menu = self.add_layer.menu()
        menu.clear()
        menu.addAction("Empty layer", partial(self.layers.add, {"name": "new layer"}))
        menu.addAction("Air space, or other resistance", partial(self.layers.add, _AIR_SPACE))
        menu.addSeparator()
        for name, layer in sorted(self._materials().items())[:_MOST_MATERIALS]:
            menu.addAction(name.replace("&", "&&"), partial(self.layers.add, layer))

    def _materials(self) -> dict[str, dict[str, Any]]:
        """The named layers of the lab's walls and of the shipped ones."""
        found: dict[str, dict[str, Any]] = {}
        for name in self.names():
            with suppress(InputError):
                for path in tomlfile.parse(self.read(name), Wall).paths:
                    found = {each.name: each.model_dump(exclude_defaults=True) for each in path.layer} | found
        return {name: layer for name, layer in found.items() if name}

"""The instruments: their models, their addresses, and a test of each link."""

import shutil
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from gui.failures import EXPECTED, explain
from gui.names import sentence, words
from gui.pages.editor.draft import table_in, tables_in
from gui.pages.editor.form import Field, Form
from gui.setup.address import NETWORK, OTHER, SERIAL, Address
from gui.setup.step import Setup, Step, check_name
from gui.widgets.dialogs import ask_text, pick_path, show_message
from gui.widgets.layout import button, card, column, grow, label, panel, row, scrolling, tell
from gui.widgets.table import Cell, Table
from hotbox.api.models import parse_facility, tomlfile
from hotbox.api.setup import (
    NO_ADDRESS,
    NO_PORT,
    Look,
    Profile,
    instrument_keys,
    load_profile,
    parameter_names,
)

_LINKS = {"Network": NETWORK, "Serial port": SERIAL, "Other: GPIB, USB, VXI-11 or a file": OTHER}
_SERIAL_CHOICES: dict[str, tuple[Any, ...]] = {
    "baud": (1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200),
    "parity": ("none", "even", "odd"),
    "data_bits": (7, 8),
    "stop_bits": (1, 2),
    "flow": ("none", "xon-xoff", "rts-cts", "dtr-dsr"),
}
_SIMULATED = "△ These are a simulator's addresses, and tests will run on its clock."


class InstrumentsStep(Step):
    """The outcome of a link's test is shown only while the instrument is described as it was then."""

    title, keys = "Instruments", ("instruments", "clock")
    advice = "Give each instrument its model and its address, and test its link. A test changes no output."

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self.table = Table(["Instrument", "Model", "Address", "Link"], stretch=[3], name="Instruments")
        self.form, self.outcome = Form(), label(wrap=True)
        self._tested: dict[str, tuple[dict[str, Any], Cell]] = {}
        self._clock = panel(row(label(_SIMULATED, "warning"), button("Use real time", self._real_time), None))
        tip = "Take every address from the file that `hotbox sim serve` has written."
        simulator = button(
            "Use a simulator…", lambda: self._pick("The simulator's file", self._use_simulator), tip=tip
        )
        test = button("Test every link", lambda: self._test(*setup.tables("instruments")), "primary")
        buttons = row(test, button("Add…", self._ask_name), button("Remove", self._remove), None, simulator)
        own = button("A profile of your own…", lambda: self._pick("Profile", self._use_profile))
        below = row(button("Test this link", lambda: self._test(*self.table.selected())), None, own)
        details = card("", scrolling(panel(column(self.form, None))), self.outcome, below)
        self.setLayout(column(card("", self.table, buttons, self._clock), grow(details)))
        self.table.itemSelectionChanged.connect(self.show_draft)
        setup.looked.connect(self._looked)
        setup.failed.connect(self._forget_tests)

    def show_draft(self) -> None:
        instruments = self.setup.tables("instruments")
        self.table.fill([self._row(name, each) for name, each in instruments.items()], instruments)
        self.table.fit_height(6)
        self._clock.setVisible(self.setup.at("clock") is not None)
        if instruments and not self.table.selected():
            return self.table.select(next(iter(instruments)))
        name = self.table.chosen("")
        self.form.show_fields(list(self._fields(name)) if name else [])
        link = self._link(name) if name else Cell("", "muted")
        tell(self.outcome, "" if link.tone == "muted" else link.text, link.tone)

    def _row(self, name: str, table: dict[str, Any]) -> list[str | Cell]:
        address = self._address(name)
        where = f"{address.name}:{address.port}" if address.port else address.name
        return [name, str(table.get("profile", "")), where or Cell("none yet", "warning"), self._link(name)]

    def _link(self, name: str) -> Cell:
        described, outcome = self._tested.get(name, (None, None))
        holds = described == self.setup.at("instruments", name)
        return outcome if outcome and holds else Cell("○ Not tested", "muted")

    def _address(self, name: str) -> Address:
        resource = self.setup.at("instruments", name, "resource")
        blank = {NO_ADDRESS: Address(NETWORK), NO_PORT: Address(SERIAL)}
        return blank.get(str(resource)) or Address.of(str(resource or ""))

    def _fields(self, name: str) -> Iterator[Field]:
        setup, place, profile = self.setup, ("instruments", name), self.setup.profile(name)
        models = {f"{key}: {each.description}": key for key, each in setup.shipped_profiles.items()}
        yield Field("Model", setup.at(*place, "profile"), self._set_model, options=models)
        yield from self._address_fields(name)
        if profile:
            yield from self._model_fields(name, profile)
        yield setup.field((*place, "timeout_s"), "Time-out", 5, units="s", hint="for one reply")

    def _address_fields(self, name: str) -> Iterator[Field]:
        address = self._address(name)

        def move_to(new: Address) -> None:
            """A real instrument must never be left on a simulator's clock."""
            self.setup.put({("instruments", name, "resource"): new.resource, ("clock",): None})

        def part(key: str, caption: str, hint: str) -> Field:
            def change(text: str | None) -> None:
                move_to(address._replace(**{key: text or ""}))

            return Field(caption, getattr(address, key) or None, change, hint=hint)

        yield Field("Link", address.kind, lambda kind: move_to(Address(kind)), options=_LINKS)
        if address.kind == NETWORK:
            yield part("name", "Host", "such as 192.168.1.20")
            yield part("port", "Port", "from its manual; often 5025, or 502 for Modbus")
        elif address.kind == SERIAL:
            yield part("name", "Serial port", "such as COM3 or /dev/ttyUSB0")
        else:
            yield part("name", "Address", "such as GPIB0::9::INSTR, or the path of a logger's file")

    def _model_fields(self, name: str, profile: Profile) -> Iterator[Field]:
        setup, place, keys = self.setup, ("instruments", name), instrument_keys(profile)
        if "serial" in keys and self._address(name).kind == SERIAL:
            for key, values in _SERIAL_CHOICES.items():
                options = {str(each): each for each in values}
                yield setup.field(
                    (*place, "serial", key), words(key), getattr(profile.serial, key), options=options
                )
        if "unit" in keys:
            yield setup.field((*place, "unit"), "Modbus unit", units="", hint="its number on the line")
        if "framing" in keys:
            framings = {"As is usual on this link": None, "RTU": "rtu", "ASCII": "ascii", "TCP": "tcp"}
            yield setup.field((*place, "framing"), "Framing", options=framings)
        for key in parameter_names(profile):
            default = profile.parameters.get(key)
            units = None if isinstance(default, str) else ""
            yield setup.field((*place, "parameters", key), f"Parameter {key}", default, units=units)

    def _set_model(self, profile: str) -> None:
        """What only the old model had a use for goes."""
        place = "instruments", self.table.chosen("")
        gone = table_in(self.setup.draft.data, *place).keys() & {"parameters", "unit", "framing", "serial"}
        self.setup.put({(*place, "profile"): profile} | {(*place, key): None for key in gone})

    def _test(self, *names: str) -> None:
        self._forget_tests()
        for name in names:
            self._tested[name] = self.setup.at("instruments", name), Cell("… Testing", "text")
        self.setup.look(names)
        self.show_draft()

    def _forget_tests(self) -> None:
        """Those that will get no answer."""
        self._tested = {name: each for name, each in self._tested.items() if each[1].tone != "text"}
        self.show_draft()

    def _looked(self, look: Look) -> None:
        outcomes = {name: Cell(f"● Answers {text}".strip(), "good") for name, text in look.identities.items()}
        for name, text in look.problems.items():
            outcomes[name] = Cell(
                f"▲ {sentence(text.removeprefix(f'{name} (').partition('): ')[2] or text)}", "danger"
            )
        for name, (described, outcome) in self._tested.items():
            if outcome.tone == "text" and name in outcomes:
                self._tested[name] = described, outcomes[name]
        if self.isVisible():
            self.show_draft()

    def leave(self) -> None:
        self.setup.stop_looking()
        self._forget_tests()

    def _ask_name(self) -> None:
        ask_text(self, "Add", "A short name for the instrument:", self._add, hint="such as scanner_2")

    def _add(self, name: str) -> None:
        check_name(name)
        if name in self.setup.tables("instruments"):
            raise ValueError(f"there is an instrument named {name} already")
        self.setup.put({("instruments", name): {"resource": NO_ADDRESS}})
        self.table.select(name)

    def _remove(self) -> None:
        setup, name = self.setup, self.table.chosen("")
        users = [
            key
            for table in ("roles", "quantities")
            for key, each in setup.tables(table).items()
            if _uses(each, name)
        ]
        if any(_uses(each, name) for each in tables_in(setup.draft.data, "safe_state")):
            users.append("the safe state")
        if users:
            show_message(
                self, f"{name} is still used by {', '.join(users)}. Give those another instrument first."
            )
        elif name:
            setup.put({("instruments", name): None})

    def _pick(self, title: str, use: Callable[[Path], object]) -> None:
        def picked(path: Path) -> None:
            try:
                use(path)
            except EXPECTED as error:
                show_message(self, explain(error))

        pick_path(self, title, picked, "TOML files (*.toml)")

    def _use_profile(self, path: Path) -> None:
        """It is copied into the lab's folder with any driver that it names, so that the lab can be moved."""
        for name in (path.name, *load_profile(str(path), None).files):
            file, copy = path.parent / name, self.setup.folder / name
            if copy.exists() and copy.read_bytes() != file.read_bytes():
                raise FileExistsError(f"{copy}: is another file of that name; rename one of them")
            if not copy.exists():
                copy.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(file, copy)
        self._set_model(path.name)

    def _use_simulator(self, path: Path) -> None:
        served = parse_facility(tomlfile.read(path))
        if served.clock is None:
            return show_message(
                self, f"{path}: was not written by `hotbox sim serve`, since it has no [clock]."
            )
        names = served.instruments.keys() & self.setup.tables("instruments").keys()
        values: dict[tuple[str, ...], Any] = {
            ("instruments", n, "resource"): served.instruments[n].resource for n in names
        }
        self.setup.put(values | {("clock",): {"resource": served.clock.resource}})

    def _real_time(self) -> None:
        self.setup.put({("clock",): None})


def _uses(table: dict[str, Any], instrument: str) -> bool:
    return any(each.get("instrument") == instrument for each in (table, *tables_in(table, "sensors")))

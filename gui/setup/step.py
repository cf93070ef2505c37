"""What the steps of a set-up share, and what each of them is."""

import re
import threading
from collections.abc import Collection, Mapping
from functools import cached_property, partial
from pathlib import Path
from typing import Any, ClassVar

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from gui.jobs import Job, Jobs
from gui.pages.editor.draft import Draft, table_in, value_in
from gui.pages.editor.form import Field
from gui.pages.editor.statements import Place
from gui.units import Unit
from gui.worker import Task
from hotbox import InputError
from hotbox.api.models import Source
from hotbox.api.setup import Look, Profile, load_profile, shipped_profiles, watching

_LOOK_EVERY_S = 2.0
_MISSING = "?"


class Setup(QObject):
    """The draft of a facility file in ``folder``, and the way to its instruments. All its numbers are SI."""

    looked = Signal(object)
    """With a `Look`."""
    failed = Signal(str)
    busy = Signal(bool)
    """Outputs are being driven, or are no longer."""
    _arrived = Signal(object, object)

    def __init__(self, parent: QObject, folder: Path) -> None:
        super().__init__(parent)
        self.draft, self.folder, self.jobs = Draft(self), folder, Jobs(self)
        self.talking = threading.Lock()
        """A job that has been cancelled still has the instruments for a moment."""
        self.faults: list[str] = []
        self.accepted: object = None
        """The `wiring` in which the last acceptance test found no fault."""
        self._looking: Job | None = None
        self._arrived.connect(self._pass_on)

    @property
    def source(self) -> Source:
        """As it stands."""
        return Source("facility.toml", self.draft.text, self.folder)

    @property
    def wiring(self) -> object:
        """What an acceptance test proves, so that a change to it calls for another."""
        drivers = {name: each.get("instrument") for name, each in self.tables("roles").items()}
        return drivers, *(self.at(key) for key in ("instruments", "quantities", "safe_state"))

    @cached_property
    def shipped_profiles(self) -> dict[str, Profile]:
        """By name."""
        return shipped_profiles()

    def at(self, *place: Any) -> Any:
        """What is at a place, or None."""
        return value_in(self.draft.data, *place)

    def tables(self, *place: Any) -> dict[str, dict[str, Any]]:
        """The named tables at a place, such as the instruments."""
        parent = table_in(self.draft.data, *place)
        return {name: each for name, each in parent.items() if isinstance(each, dict)}

    def units(self, quantity: Any) -> str:
        """As the file has them, or leaves them to be understood."""
        is_power = self.at("quantities", quantity, "counter") or str(quantity).endswith("_w")
        return str(self.at("quantities", quantity, "units") or ("W" if is_power else "degC"))

    def profile(self, instrument: Any) -> Profile | None:
        """None if it cannot be read."""
        name = str(self.at("instruments", instrument, "profile"))
        try:
            return self.shipped_profiles.get(name) or load_profile(name, self.folder)
        except InputError:
            return None

    def put(self, values: Mapping[Place, Any]) -> None:
        """Set keys, or with None remove them."""
        self.draft.put(values, "change")

    def field(
        self, place: Place, caption: str, default: Any = None, units: str | None = None, **more: Any
    ) -> Field:
        """One that shows and changes the key at ``place``. It is a number if it has ``units``."""
        value = default if self.at(*place) is None else self.at(*place)
        return Field(
            caption, value, lambda new: self.put({place: new}), None if units is None else Unit(units), **more
        )

    def instrument_field(self, place: Place, caption: str = "Instrument") -> Field:
        """The choice of instrument for the table at ``place``."""
        return self.field(
            (*place, "instrument"), caption, options={name: name for name in self.tables("instruments")}
        )

    def range_fields(self, place: Place) -> list[Field]:
        """The two ends of a range. While one is missing, the file is at fault."""
        found = self.at(*place)
        ends = found if isinstance(found, list) and len(found) == 2 else [None, None]

        def change(index: int, value: Any) -> None:
            new = [value if n == index else end for n, end in enumerate(ends)]
            new = [_MISSING if end is None else end for end in new]
            self.put({place: None if new == [_MISSING] * 2 else new})

        return [Field("", end, partial(change, n), Unit("")) for n, end in enumerate(ends)]

    def look(self, names: Collection[str], again: bool = False) -> None:
        """Read instruments, in place of those that are being read. No output is touched."""
        source = self.source

        def work(task: Task) -> None:
            with self.talking:
                if task.cancelled.is_set():
                    return
                with watching(source, names) as watch:
                    self._arrived.emit(task, watch.look())
                    while again and not task.cancelled.wait(_LOOK_EVERY_S):
                        self._arrived.emit(task, watch.look())

        self.stop_looking()
        self._looking = self.jobs.start("", work, None, self.failed.emit)

    def stop_looking(self) -> None:
        """Let go of the instruments."""
        self.jobs.cancel(self._looking)

    def _pass_on(self, task: Task, look: Look) -> None:
        if not task.cancelled.is_set():
            self.looked.emit(look)


class Step(QWidget):
    """One screen."""

    title: ClassVar[str]
    advice: ClassVar[str]
    keys: ClassVar[tuple[str, ...]] = ()
    """The file's keys whose faults are mended here."""

    def __init__(self, setup: Setup) -> None:
        super().__init__()
        self.setup = setup

    def show_draft(self) -> None:
        """It has come into view, or the draft has changed while it is."""

    def leave(self) -> None:
        """It is no longer in view."""


def check_name(name: str) -> None:
    """Raise `ValueError` unless a new instrument or quantity may be called so."""
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name):
        raise ValueError("a name starts with a letter, and has only letters, digits and _")

"""Set points given by hand, while no test runs."""

from PySide6.QtWidgets import QWidget

from gui.failures import EXPECTED, explain
from gui.names import role_name, sentence, words
from gui.preferences import unit
from gui.session import Session
from gui.units import Unit
from gui.widgets.fields import Choice, NumberField
from gui.widgets.layout import button, column, grow, label, row, tell
from hotbox.api.models import Facility


class RoleControl(QWidget):
    """One controller: its mode, a set point within that mode's limits, and what it is set to now."""

    def __init__(self, session: Session, facility: Facility, role: str) -> None:
        super().__init__()
        self._session, self._facility = session, facility
        modes = {words(mode): f"{role}.{mode}" for mode in facility.roles[role].modes}
        self._controls = set(modes.values())
        self.mode = Choice(modes, letters=9, name=f"{role_name(role)} mode")
        self.field = NumberField(self._unit(self.mode.value()))
        self.field.edit.setAccessibleName(f"{role_name(role)} set point")
        self.limits, self.present = label(tone="muted"), label(tone="muted")
        self.problem = label(tone="danger", wrap=True)
        heading = row(label(role_name(role), "heading"), None, self.present)
        fields = row(self.mode, grow(self.field), button("Set", self._send))
        self.setLayout(column(heading, fields, self.limits, self.problem, spacing=4))
        self.mode.activated.connect(self._reset)
        self.field.edit.returnPressed.connect(self._send)
        self._reset()

    def show_setpoints(self, setpoints: dict[str, float]) -> None:
        """Those in force, of all the roles."""
        own = [name for name in setpoints if name in self._controls]
        self.present.setText(f"set to {self._unit(own[0]).text(setpoints[own[0]])}" if own else "not driven")

    def _unit(self, control: str) -> Unit:
        return unit(self._facility.logged[self._facility.controls[control].quantity].units)

    def _reset(self) -> None:
        """A number meant for one mode must not be sent in another."""
        mode, shown = self._facility.controls[self.mode.value()], self._unit(self.mode.value())
        self.field.show_value(None, shown)
        self.limits.setText(f"From {shown.number(mode.min, '.6g')} to {shown.text(mode.max, '.6g')}")
        self._complain("")

    def _send(self) -> None:
        control = self.mode.value()
        mode, shown = self._facility.controls[control], self._unit(control)
        try:
            nearest = min(max(value := self.field.number(), mode.min), mode.max)
            if shown.number(nearest, ".6g") != shown.number(value, ".6g"):  # as the limits are rounded
                raise ValueError(f"{shown.text(value, '.6g')} is outside the limits")
            self._session.lab.set_by_hand({control: nearest})
        except ValueError as error:
            return self._complain(sentence(str(error)))
        except EXPECTED as error:
            return self._complain(sentence(explain(error)))
        self._complain("")

    def _complain(self, text: str) -> None:
        tell(self.problem, text)
        self.field.mark(bool(text))

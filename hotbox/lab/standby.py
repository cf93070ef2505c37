"""The box while no run drives it: kept safe and watched, or under set points given by hand."""

import math

from hotbox.constants import SCAN_S
from hotbox.lab import control
from hotbox.lab.limits import RestingLimits
from hotbox.lab.model import Request
from hotbox.lab.supervisor import ServiceSupervisor
from hotbox.safety.interlocks import Danger, Interlocks
from hotbox.safety.safe_state import SafeState
from hotbox.safety.screening import Screen
from hotbox.sequencer.session import Bench
from hotbox.sequencer.shapes import towards
from hotbox.sequencer.supervisor import Action
from hotbox.storage.entries import Level

_NAP_S = 0.05


class Standby:
    """Begins with the safe state, whatever went before, and then scans once a minute.

    Set points given by hand are under the same interlocks as a run.
    """

    def __init__(self, bench: Bench, supervisor: ServiceSupervisor) -> None:
        self._station, self._clock, self._guardian = bench.station, bench.clock, bench.guardian
        self._supervisor, self._facility = supervisor, bench.station.facility
        self._screen = Screen(self._facility)  # the readings show a sensor's faults
        self._safe = SafeState(bench.station, supervisor.announce)
        self._limits = RestingLimits(self._facility)
        self._interlocks = self._new_interlocks()
        self._wanted: dict[str, float] = {}
        self._setpoints: dict[str, float] = {}
        self._due, self._lost_at, self._hurrying = -math.inf, math.inf, True
        self.now = bench.clock.now()
        self.make_safe()

    @property
    def problems(self) -> list[str]:
        """What keeps the box from being confirmed safe."""
        return self._safe.problems

    @property
    def lost(self) -> list[str]:
        """The errors of the instruments that do not answer."""
        return list(self._station.lost.values())

    def _new_interlocks(self) -> Interlocks:
        return Interlocks(
            self._facility, lambda kind, text: self._supervisor.announce(Level.WARNING, kind, text)
        )

    def tick(self, wake_at: float | None = None) -> list[Request]:
        """Wait a moment, and return the orders that are not for the instruments."""
        hurry = bool(self._wanted) or (wake_at is not None and wake_at > self.now)
        if hurry != self._hurrying:
            self._supervisor.pace(idle=not hurry)
            self._hurrying = hurry
        if hurry:
            self.now = self._clock.wait(min(max(self._due, self.now), wake_at or math.inf))
        else:
            self._supervisor.stopping.wait(_NAP_S)
            self.now = self._clock.now()
        if self.now >= self._due:
            self._due = self.now + SCAN_S
            self._scan()
        return [request for request in self._supervisor.requests() if not self._obeyed(request)]

    def make_safe(self) -> None:
        """Drop the set points, send the safe state, and measure whether it worked."""
        self._wanted, self._setpoints = {}, {}
        self._guardian.beat(self.now)
        self._safe.send()
        self._safe.confirm(self._clock)
        self._post_safety()
        self.now, self._due = self._clock.now(), -math.inf

    def _post_safety(self) -> None:
        self._supervisor.report_unsafe(self.problems)
        self._guardian.rest()

    def _obeyed(self, request: Request) -> bool:
        if request.action == control.SET:
            self._supervisor.driving = True
            self._guardian.beat(self.now)
            if not self._wanted:
                self._interlocks, self._lost_at = self._new_interlocks(), math.inf
            given = request.arguments["setpoints"]
            roles = {name.split(".")[0] for name in given}
            kept = {name: value for name, value in self._wanted.items() if name.split(".")[0] not in roles}
            self._wanted = kept | {
                name: value for name, value in given.items() if name in self._facility.controls
            }
            self._drive(self._read())
            self._due = self.now + SCAN_S
        elif request.action == Action.MAKE_SAFE:
            self.make_safe()
        obeyed = request.action in (control.SET, control.READ, Action.MAKE_SAFE)
        if obeyed:
            self._read()
        return obeyed

    def _read(self) -> dict[str, float]:
        readings = self._station.scan()
        quantities = self._screen(readings, self.now)[0]
        channels = dict(zip(self._facility.channel_names, readings, strict=True))
        self._supervisor.show(self.now, quantities, self._setpoints, channels)
        return quantities

    def _scan(self) -> None:
        self._guardian.beat(self.now)
        quantities = self._read()
        while self._guardian.notices:
            self._supervisor.announce(Level.WARNING, "guardian", self._guardian.notices.pop(0))
        self._scan_by_hand(quantities) if self._wanted else self._scan_at_rest(quantities)

    def _scan_at_rest(self, quantities: dict[str, float]) -> None:
        self._safe.keep(self.now, quantities)
        self._post_safety()
        if dangers := self._limits.news(quantities, self._screen.beyond_limits):
            self.make_safe()
            text = f"{'; '.join(dangers)}, although no test drives the box. Check the heater and the chiller."
            self._supervisor.announce(Level.ALARM, "limit", text)

    def _scan_by_hand(self, quantities: dict[str, float]) -> None:
        lost = self._station.lost
        self._lost_at = min(self._lost_at, self.now) if lost else math.inf
        try:
            self._interlocks.check(self.now, quantities, self._setpoints, lost, self._screen.beyond_limits)
            if self.now - self._lost_at >= 60 * self._facility.interlocks.blind_minutes:
                raise Danger(f"no answer from {'; '.join(lost.values())}. Check its cable and power.")
        except Danger as danger:
            self.make_safe()
            self._supervisor.announce(
                Level.ALARM, "tripped", f"the set points given by hand were dropped: {danger}"
            )
        else:
            self._drive(quantities)

    def _drive(self, quantities: dict[str, float]) -> None:
        before, self._setpoints = self._setpoints, {}
        for name, wanted in self._wanted.items():
            mode = self._facility.controls[name]
            present = before.get(name, quantities[mode.quantity])
            slewed = (
                towards(present, wanted, mode.rate_per_h)
                if mode.rate_per_h and math.isfinite(present)
                else wanted
            )
            self._setpoints[name] = min(max(slewed, mode.min), mode.max)
        self._station.drive(self._setpoints, quantities)

"""Carries an acceptance test out. It scans once a minute under the interlocks, as a run does."""

import math
import time
from collections.abc import Collection, Iterator
from contextlib import contextmanager

from hotbox.constants import SCAN_S
from hotbox.instruments.clock import ClockError
from hotbox.safety.interlocks import Danger, Interlocks
from hotbox.safety.safe_state import make_safe
from hotbox.safety.screening import Screen
from hotbox.sequencer.exercise.findings import Acceptance, Finding, Tuning, Verdict
from hotbox.sequencer.exercise.moves import LONGEST_MINUTES, Move, moves_of
from hotbox.sequencer.exercise.response import QUIET_SCANS, Response, Scan
from hotbox.sequencer.session import Bench

SAFE_STATE = "safe state"
FURTHEST_K = 5.0
"""A move ends once any temperature has changed by this much, whether or not it is the right one."""
_LONGEST_QUIET_SCANS = 8
_LAPSE_SCANS, _LAPSE_SHARE = 5, 0.25


class Onlooker:
    """Follows an acceptance test, and may stop it."""

    def doing(self, share: float, what: str) -> None:
        """A stage begins."""

    def found(self, finding: Finding) -> None:
        """As soon as it is known."""

    def wants_to_stop(self) -> bool:
        """Asked several times a second."""
        return False


class Procedure:
    """Each move starts from the safe state and ends in it, so only one output is ever on."""

    def __init__(self, bench: Bench, onlooker: Onlooker) -> None:
        self._station, self._clock, self._guardian = bench.station, bench.clock, bench.guardian
        self._facility, self._onlooker = bench.station.facility, onlooker
        self._screen, self._interlocks = Screen(self._facility), Interlocks(self._facility, lambda *_: None)
        self._findings, self._tunings = list[Finding](), list[Tuning]()
        self._longest_s: dict[str, dict[str, float]] = {name: {} for name in self._facility.instruments}
        self._started = self._scanned = self._clock.now()
        self._last: Scan = {}

    def run(self) -> Acceptance:
        """However it ends, the safe state is sent and confirmed."""
        stopped = None
        try:
            self._guardian.beat(self._started)
            self._all_moves()
        except (Danger, ClockError) as error:
            stopped = error
        finally:
            unsafe = make_safe(self._station, self._clock)
        if stopped:  # only now: whoever is told may be slow
            self._note("stopped early", Verdict.FAILED, str(stopped))
        minutes = (self._scanned - self._started) / 60
        return Acceptance(tuple(self._findings), tuple(self._tunings), tuple(unsafe), minutes)

    def _all_moves(self) -> None:
        self._onlooker.doing(0, "sending the safe state, and timing the replies")
        self._make_safe()
        for name in self._facility.instruments:
            if self._station.devices[name].channels:
                with self._timing(name, "reading"):
                    self._station.measure([name])
        moves = moves_of(self._station)
        for number, move in enumerate(moves):
            self._onlooker.doing(number / len(moves), move.intention)
            self._try(move) if move.watched or move.value.is_power else self._only_set(move)
        for name, longest_s in self._longest_s.items():
            self._report_timing(name, longest_s)

    def _only_set(self, move: Move) -> None:
        level = move.held(round((self._last or self._scan())[move.mode.quantity], 1))
        self._drive(move, level)
        self._make_safe()
        self._note(move.control, Verdict.PASSED, f"{level:g} was set and read back; nothing was watched")

    def _try(self, move: Move) -> None:
        response = Response(self._facility, move, [self._scan() for _ in range(QUIET_SCANS)])
        while not response.is_quiet and len(response.before) < _LONGEST_QUIET_SCANS:
            response.before.append(self._scan())
        target, level = move.target(response.start), response.start
        if target is None:
            text = f"{move.mode.quantity} is {level:.1f} °C, which leaves no room to move within the limits."
            return self._note(move.control, Verdict.UNPROVEN, text)
        while len(response.after) < LONGEST_MINUTES and not response.is_complete:
            response.levels.append(level := round(move.toward(target, level), 2))
            self._drive(move, level)
            response.after.append(self._scan())
            if self._has_gone_far(response.before[-1]):
                break
        upset, on = self._station.verify(), self._last
        lapse = [self._let_lapse(move, level - response.start)] if move.lapses else []
        self._make_safe()
        for finding in (*response.findings(), *lapse):
            self._note(finding.subject, finding.verdict, finding.text)
        self._tunings += response.tunings()
        if upset:
            self._note(move.control, Verdict.FAILED, f"'{', '.join(upset)}' did not keep its settings.")
        if move.heats:
            self._report_power_off(move, on)
        if move.watchdog_s:
            self._try_watchdog(move, move.watchdog_s, move.watchdog_power if move.value.is_power else level)

    def _report_power_off(self, move: Move, on: Scan) -> None:
        """`_make_safe` has seen these powers at or under their limits. That proves it if they were above."""
        logged = self._facility.logged.items()
        fallen = [
            f"{name} fell from {on[name]:.0f} to under {each.safe_max:g} {each.units}"
            for name, each in logged
            if each.safe_max is not None and on[name] > each.safe_max
        ]
        if fallen:
            return self._note(SAFE_STATE, Verdict.PASSED, f"after {move.control}, {', '.join(fallen)}")
        text = f"after {move.control} it was read back, but no power with a safe_max was seen to fall."
        self._note(SAFE_STATE, Verdict.UNPROVEN, text)

    def _let_lapse(self, move: Move, moved: float) -> Finding:
        """Stop renewing its set point. Only the box shows whether that is dropped, by going back."""
        name, quantity = self._facility.roles[move.role].instrument, move.mode.quantity
        self._station.devices[name].let_go()
        before, text = self._last, "once its set point was no longer renewed"
        for _ in range(_LAPSE_SCANS):
            if (before[quantity] - self._scan()[quantity]) * moved > _LAPSE_SHARE * moved**2:
                return Finding(name, Verdict.PASSED, f"{text}, {quantity} went back")
            if self._has_gone_far(before):
                break
        text += f", {quantity} was not seen to go back. See on its display that it takes up its own."
        return Finding(name, Verdict.UNPROVEN, text)

    def _try_watchdog(self, move: Move, delay_s: float, level: float) -> None:
        """Say nothing to its instrument, as a dead computer would, while the others are still watched."""
        instruments, name = self._facility.instruments, self._facility.roles[move.role].instrument
        address = instruments[name].resource.upper()
        silent = [key for key, each in instruments.items() if each.resource.upper() == address]
        self._drive(move, level)
        before = self._scan()
        for each in silent:
            self._station.devices[each].close()
        for _ in range(math.ceil(delay_s / SCAN_S)):
            self._scan(silent)
            if self._has_gone_far(before):
                self._make_safe()
                return self._note(name, Verdict.UNPROVEN, "the box drifted too far to wait for its watchdog.")
        quantity, units = move.mode.quantity, move.value.units
        was, now = before[quantity], self._scan()[quantity]
        acted, text = move.role in self._station.verify(), f"after {delay_s:g} s of silence"
        if move.value.is_power:
            acted = was - now > level / 2
            text += f", {quantity} went from {was:.0f} to {now:.0f} {units}"
        self._drive(move, level)  # a run must be able to clear the trip
        self._make_safe()
        if acted:
            return self._note(name, Verdict.PASSED, f"its watchdog acted, and was cleared: {text}")
        text = f"its watchdog did not act: {text}. Check that no other program talks to it."
        self._note(name, Verdict.FAILED, text)

    def _scan(self, silent: Collection[str] = ()) -> Scan:
        """The next minute's, without the instruments that must hear nothing."""
        due = self._scanned + SCAN_S if self._last else self._scanned
        self._heed_operator()
        while (reached := self._clock.wait(due)) < due:
            self._heed_operator()
        self._scanned = reached
        self._guardian.beat(reached)
        others = [name for name in self._facility.instruments if name not in silent]
        readings = self._station.measure(others) if silent else self._station.scan()
        self._need_all_instruments()
        values = self._screen(readings, reached)[0]
        self._interlocks.check(reached, values, {}, dict.fromkeys(silent, ""), self._screen.beyond_limits)
        sensors = zip(self._facility.sensors, readings, strict=True)
        self._last = values | {each.name: reading * each.scale + each.offset for each, reading in sensors}
        return self._last

    def _drive(self, move: Move, level: float) -> None:
        if math.isnan(level):
            raise Danger(f"{move.mode.quantity} has no sound sensor left.")
        with self._timing(self._facility.roles[move.role].instrument, "setting"):
            self._station.drive(
                {move.control: level}, {name: self._last[name] for name in self._facility.logged}
            )
        self._need_all_instruments()

    def _make_safe(self) -> None:
        if problems := make_safe(self._station, self._clock):
            raise Danger(" ".join(problems))

    def _has_gone_far(self, before: Scan) -> bool:
        temperatures = (name for name, each in self._facility.logged.items() if each.is_temperature)
        return any(abs(self._last[name] - before[name]) > FURTHEST_K for name in temperatures)

    def _heed_operator(self) -> None:
        if self._onlooker.wants_to_stop():
            raise Danger("the operator stopped it.")

    def _need_all_instruments(self) -> None:
        if lost := self._station.lost:
            raise Danger("; ".join(lost.values()))

    @contextmanager
    def _timing(self, instrument: str, what: str) -> Iterator[None]:
        start, longest_s = time.perf_counter(), self._longest_s[instrument]
        yield
        longest_s[what] = max(longest_s.get(what, 0), time.perf_counter() - start)

    def _report_timing(self, name: str, longest_s: dict[str, float]) -> None:
        timeout_s = self._facility.instruments[name].timeout_s
        text = " and ".join(f"a {what} took {1000 * seconds:.0f} ms" for what, seconds in longest_s.items())
        if longest_s.get("reading", 0) > timeout_s / 2:
            self._note(name, Verdict.UNPROVEN, f"{text}, which is near its time-out of {timeout_s:g} s.")
        elif text:
            self._note(name, Verdict.PASSED, text)

    def _note(self, subject: str, verdict: Verdict, text: str) -> None:
        self._findings.append(finding := Finding(subject, verdict, text))
        self._onlooker.found(finding)

"""The loop of a run: wait, scan, store, check, decide, drive."""

import math
import sqlite3
import time
from contextlib import suppress
from functools import partial
from pathlib import Path

from hotbox.constants import SCAN_S
from hotbox.instruments.clock import Clock
from hotbox.instruments.station import Station
from hotbox.safety.guardian import Guardian
from hotbox.safety.interlocks import Danger, Interlocks
from hotbox.safety.links import LinkWatch
from hotbox.safety.safe_state import SafeState
from hotbox.sequencer.preflight import Forecast
from hotbox.sequencer.programme import Programme
from hotbox.sequencer.recorder import Recorder
from hotbox.sequencer.sequence import Sequence
from hotbox.sequencer.states import ACTIVE, MOVES, State, moved
from hotbox.sequencer.supervisor import Action, Order, Progress, Supervisor
from hotbox.storage.entries import Level
from hotbox.storage.journal import Journal

_VERIFY_EVERY = 5  # scans
_SIMULATED_COMMIT_S = 0.25  # of real time
_GAP_S = 2.5 * SCAN_S


class Runner:
    """Runs a journal's test from its checkpoint, or from the start. It owns none of its parts."""

    def __init__(
        self,
        path: Path,
        journal: Journal,
        station: Station,
        clock: Clock,
        guardian: Guardian,
        plan: tuple[Sequence, Forecast],
        supervisor: Supervisor,
    ) -> None:
        self._journal, self._station, self._clock, self._supervisor = journal, station, clock, supervisor
        self._path, self._forecast, self._limits = path, plan[1], journal.facility.interlocks
        self._recorder = record = Recorder(path, journal, supervisor, clock.now())
        self._say, self._guardian, self._safe = record.say, guardian, SafeState(station, record.say)
        self._programme = Programme(plan[0], journal, record.say, journal.fact("programme"))
        self._interlocks = Interlocks(journal.facility, partial(record.say, Level.WARNING))
        self._links = LinkWatch(self._limits)
        self.state = State(journal.fact("state", State.STARTING))
        self._paused_at: float | None = journal.fact("paused_at")
        self._lost_at: float | None = None
        self._setpoints: dict[str, float] = dict(self._programme.place.setpoints)
        self._made_safe = self.state not in ACTIVE and self.state != State.STARTING
        self._committed_at, self._just_resumed = -math.inf, self.state != State.STARTING
        self._committed_scans = record.count

    def run(self, user: str = "") -> State:
        """Go on until the run stops. However that happens, the safe state is sent and checked."""
        self._guardian.beat(self._recorder.now)
        try:
            try:
                self._start(user)
                while self.state in ACTIVE:
                    if self._wait():
                        self._scan()
            except Danger as danger:
                self._stop(State.TRIPPED, f"tripped: {danger}")
        except sqlite3.DatabaseError as error:
            why = f"the journal cannot be written ({error}). Check its disk and make room, then resume."
            self._break_off(State.TRIPPED, f"tripped: {why}")
        except BaseException as error:
            cause = "by the user" if isinstance(error, KeyboardInterrupt) else str(error) or repr(error)
            self._break_off(State.INTERRUPTED, f"interrupted: {cause}")
            raise
        finally:
            self._guardian.rest()
        return self.state

    def _start(self, user: str) -> None:
        record, resumed = self._recorder, self.state != State.STARTING
        self._interlocks.check_disk(self._path.parent)
        if self.state == State.TRIPPED:
            self._paused_at = None
        self.state = State.INTERRUPTED if self.state in ACTIVE else self.state
        self._go_on()
        self._say(Level.INFO, "state", "the run was resumed" if resumed else "the run started", user)
        for warning in () if resumed else self._forecast.warnings:
            self._say(Level.INFO, "pre-flight", warning)
        if resumed and not self._made_safe:
            self._station.assume(self._setpoints)
        self._due = record.next_scan_time()
        self._commit()

    def _wait(self) -> bool:
        """Whether the next scan is due. Until it is, orders are carried out."""
        self._recorder.now = self._clock.wait(self._due)
        for order in self._supervisor.orders():
            if self.state in ACTIVE:
                self._obey(order)
        if self._recorder.now < self._due and self._commit_is_due():  # a simulation that was slowed
            self._commit()
        return self._recorder.now >= self._due and self.state in ACTIVE

    def _scan(self) -> None:
        record, station = self._recorder, self._station
        now, gap_s = record.now, record.now - (record.last_scan or record.now)
        self._guardian.beat(now)
        latest = record.scan(station.scan(), {} if self._made_safe else self._setpoints)
        self._due = record.next_scan_time()
        in_doubt = self._just_resumed or self._lost_at is not None or self._interlocks.straying
        due = in_doubt or gap_s > _GAP_S or record.count % _VERIFY_EVERY == 0
        upset, self._just_resumed = due and self._notice_upsets(now, gap_s), False
        followed = {} if upset or self._made_safe else self._setpoints
        lost = station.lost
        self._interlocks.check(now, latest, followed, lost, record.beyond_limits)
        self._links.check(now, lost, station.refusing)
        if lost or self._lost_at is not None:
            self._mind_links(now)
        elif self._made_safe:
            self._disturbed(now, gap_s)
        changed = self.state == State.RUNNING and self._programme.advance(now, latest)
        if self._programme.finished:
            may_open = ", and the box may be opened" if self._programme.place.warmed else ""
            return self._stop(State.FINISHED, f"the test has finished{may_open}")
        if not self._made_safe and self._programme.place.index >= 0:
            self._setpoints = self._programme.setpoints(now, latest, self._paused_at is not None)
            station.drive(self._setpoints, latest)
        if changed or not self._clock.simulated or self._commit_is_due():
            self._commit()
            self._interlocks.check_disk(self._path.parent)
        if changed or record.file_is_behind():
            record.write_file()

    def _notice_upsets(self, now: float, gap_s: float) -> bool:
        """Whether there was a gap, or a controller has lost its settings."""
        gap, forgotten = gap_s > _GAP_S, self._station.verify()
        if gap:
            text = f"step {self._programme.step.name}: no scans for {gap_s / 3600:.3g} h"
            self._say(Level.WARNING, "gap", text)
        elif forgotten and self._lost_at is None and not self._just_resumed:
            self._interlocks.settings_changed(now, forgotten)
        drive_lost = not self._station.facility.roles.keys().isdisjoint(forgotten)  # a scanner has no role
        if (gap or drive_lost) and not self._made_safe:
            self._programme.disturbed(now, gap_s, settings_lost=drive_lost)
        return gap or drive_lost

    def _disturbed(self, now: float, lost_s: float) -> None:
        self._programme.disturbed(now, lost_s, settings_lost=self._made_safe)
        self._made_safe = False

    def _mind_links(self, now: float) -> None:
        lost = self._station.lost
        if self._lost_at is None:
            self._lost_at = now
            self._go_on()
            self._say(Level.WARNING, "waiting", f"waiting for {'; '.join(lost.values())}")
        elif not lost:
            lost_s, self._lost_at = now - self._lost_at, None
            self._go_on()
            self._say(Level.INFO, "link", f"every instrument answers again, after {lost_s / 60:.0f} min")
            self._disturbed(now, lost_s)
        elif self._made_safe:
            self._safe.keep(now, self._recorder.latest)
        elif now - self._lost_at >= 60 * self._limits.blind_minutes - SCAN_S / 2:
            self._make_safe()
            self._safe.report()

    def _obey(self, order: Order) -> None:
        programme, now = self._programme, self._recorder.last_scan or self._recorder.now
        text = {
            Action.NOTE: order.text,
            Action.EXTEND: f"extend by {order.hours:g} h",
            Action.MAKE_SAFE: "make the box safe",
        }.get(order.action, order.action)
        self._say(Level.INFO, "note" if order.action == Action.NOTE else "order", str(text), order.user)
        in_step = programme.place.index >= 0
        match order.action:
            case Action.PAUSE if self._paused_at is None:
                self._paused_at = now
                self._go_on()
            case Action.RESUME if self._paused_at is not None:
                programme.disturbed(now, now - self._paused_at, settings_lost=False)
                self._paused_at = None
                self._go_on()
            case Action.SKIP if in_step and not programme.finished and self._recorder.latest:
                programme.skip(now, self._recorder.latest)
            case Action.EXTEND if in_step:
                programme.extend(now, order.hours)
            case Action.ABORT:
                return self._stop(State.ABORTED, "the run was aborted")
            case Action.MAKE_SAFE:
                return self._stop(State.TRIPPED, "an operator made the box safe. Resume or abort.")
            case Action.INTERRUPT:
                return self._stop(State.INTERRUPTED, order.text)
        self._commit()

    def _stop(self, state: State, why: str) -> None:
        """Make the box safe first: nothing that can fail may come before that."""
        self._make_safe()
        self.state = moved(self.state, state)
        self._say_stopped(why)
        self._commit()
        self._safe.confirm(self._clock)
        self._commit()

    def _break_off(self, state: State, why: str) -> None:
        """Stop from the middle of anything. The checkpoint stays that of the last scan that was stored."""
        self._make_safe()
        self.state = state if state in MOVES[self.state] else self.state
        with suppress(sqlite3.Error):
            self._journal.rollback()
        try:
            self._say_stopped(why)
        finally:
            self._safe.confirm(self._clock)
            with suppress(sqlite3.Error):
                self._journal.set_fact("state", self.state)
                self._journal.commit()

    def _make_safe(self) -> None:
        self._made_safe = True
        self._safe.send(report=False)

    def _say_stopped(self, why: str) -> None:
        self._say(Level.ALARM if self.state == State.TRIPPED else Level.INFO, self.state.value, why)
        self._safe.report()
        if not self._programme.place.warmed:
            self._say(Level.INFO, "cold", "the box has not been warmed: do not open it until it is")

    def _go_on(self) -> None:
        """Enter the active state that the links and the operator's orders call for."""
        state = State.RUNNING if self._paused_at is None else State.PAUSED
        self.state = moved(self.state, state if self._lost_at is None else State.WAITING)

    def _commit_is_due(self) -> bool:
        behind = self._recorder.count > self._committed_scans
        return behind and time.monotonic() - self._committed_at >= _SIMULATED_COMMIT_S

    def _commit(self) -> None:
        while self._guardian.notices:
            self._say(Level.WARNING, "guardian", self._guardian.notices.pop(0))
        facts = {"state": self.state, "paused_at": self._paused_at, "programme": self._programme.state()}
        self._recorder.commit(facts | {"clock": self._clock.state()})
        if self._journal.vanished():
            self._restore_journal()
        self._committed_at, self._committed_scans = time.monotonic(), self._recorder.count
        self._supervisor.progress(self._progress())

    def _restore_journal(self) -> None:
        text = f"{self._journal.path} was deleted or replaced during the run"
        try:
            self._journal.restore()
        except (OSError, sqlite3.Error) as error:
            raise sqlite3.OperationalError(f"{text}, and cannot be put back: {error}") from None
        self._say(Level.WARNING, "journal", f"{text}. It was written again, and nothing is lost.")
        self._journal.commit()

    def _progress(self) -> Progress:
        record, programme = self._recorder, self._programme
        step, place = programme.step, programme.place
        by_time = (record.now - place.start) / 3600 / step.longest_h if place.index >= 0 else 0.0
        return Progress(
            state=self.state,
            time=record.last_scan or record.now,
            started=record.started,
            scans=record.count,
            step=step.name,
            step_number=min(max(place.index + 1, 1), len(programme.steps)),
            step_count=len(programme.steps),
            step_started=place.start or record.started,
            nearness=programme.verdict.nearness if step.until else min(by_time, 1.0),
            note=programme.verdict.note,
            remaining_h=programme.remaining_h(record.now, self._forecast),
            quantities=record.latest,
            setpoints={} if self._made_safe else self._setpoints,
            channels=dict(zip(self._journal.layout.channels, record.readings, strict=False)),
            lost=self._station.lost,
            detail=programme.verdict.detail,
        )

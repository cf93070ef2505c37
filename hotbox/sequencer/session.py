"""Gathers what a run needs (locks, simulator, instruments, clock, journal), and lets go of it all again."""

import time
from collections.abc import Callable
from contextlib import ExitStack, closing, nullcontext
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from hotbox.facility.base import Facility
from hotbox.facility.files import parse_facility
from hotbox.facility.hot_box import HotBox
from hotbox.instruments.clock import Clock, clock_of
from hotbox.instruments.link import Connect, VisaLink
from hotbox.instruments.station import Station
from hotbox.instruments.wiring import safe_state_warnings
from hotbox.safety import locks
from hotbox.safety.guardian import Guardian
from hotbox.sequencer.preflight import Forecast, preflight
from hotbox.sequencer.runner import Runner
from hotbox.sequencer.sequence import Sequence, parse_sequence
from hotbox.sequencer.simulator import Simulator
from hotbox.sequencer.states import State
from hotbox.sequencer.supervisor import Supervisor
from hotbox.sequencer.wear import wear_warnings
from hotbox.storage.entries import Header
from hotbox.storage.journal import Journal
from hotbox.system.awake import kept_awake


@dataclass(frozen=True)
class Bench:
    """A facility's instruments, its clock, and the guardian that makes it safe if this program cannot."""

    station: Station
    clock: Clock
    guardian: Guardian


def check(header: Header) -> tuple[Sequence, Forecast]:
    """The pre-flight check of a test. It reaches no instrument."""
    sequence, facility = parse_sequence(header.sequence), header.model
    names = header.sequence.name, header.facility.name, header.specimen.name if header.specimen else ""
    forecast = preflight(sequence, facility, header.wall, names)
    wear = wear_warnings(sequence, Station(facility, header.facility), forecast, names[0])
    warnings = [*forecast.warnings, *safe_state_warnings(facility, header.facility), *wear]
    if isinstance(facility, HotBox) and facility.calibration:
        end = (header.simulation.get("start") or time.time()) + 3600 * forecast.expected_h
        warnings += facility.calibration.warnings_at(end)
    return sequence, replace(forecast, warnings=tuple(warnings))


def open_bench(
    stack: ExitStack,
    header: Header,
    clock_state: dict[str, Any] | None = None,
    addresses: Facility | None = None,
    connect: Connect = VisaLink,
    alert: Callable[[str], None] | None = None,
) -> Bench:
    """Own a test's instruments until ``stack`` closes, starting its simulator if it has one.

    ``alert`` is the guardian's: see `Guardian.start`.
    """
    facility = header.model
    if header.simulated_facility and header.specimen:
        simulator = Simulator(header.simulated_facility, header.specimen, header.simulation, clock_state)
        facility = facility.reached_as(parse_facility(stack.enter_context(closing(simulator)).facility))
        outlives_us = False
    else:
        facility = facility.reached_as(addresses or facility)
        outlives_us = connect is VisaLink
    station = Station(facility, header.facility, connect)
    guardian = Guardian(station)
    if outlives_us:
        stack.enter_context(locks.owning_instruments(facility))
        stack.enter_context(closing(guardian)).start(alert)
    stack.enter_context(closing(station))
    return Bench(station, stack.enter_context(closing(clock_of(facility, connect, clock_state))), guardian)


def begin(path: Path, header: Header, bench: Bench) -> Journal:
    """Make the journal of a new run, once every instrument has answered."""
    identities = bench.station.open()
    bench.clock.now()
    journal = Journal.create(path, header)
    journal.set_fact("identities", identities)
    journal.set_fact("simulated", bench.clock.simulated)
    journal.commit()
    return journal


def run_until_stopped(
    path: Path, journal: Journal, bench: Bench, supervisor: Supervisor, user: str = ""
) -> State:
    """Run a journal's test until it stops."""
    plan = check(journal.header)
    with nullcontext() if bench.clock.simulated else kept_awake():
        return Runner(path, journal, bench.station, bench.clock, bench.guardian, plan, supervisor).run(user)

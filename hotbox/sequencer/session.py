"""Gathers what a run needs (locks, simulator, instruments, clock, journal), and lets go of it all again."""

import time
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from hotbox import tomlfile
from hotbox.facility.files import parse_rig
from hotbox.facility.model import Facility
from hotbox.facility.rig import Rig
from hotbox.instruments.clock import Clock, clock_of
from hotbox.instruments.link import Connect, VisaLink
from hotbox.instruments.station import Station
from hotbox.physics.layers import Wall
from hotbox.sequencer import locks
from hotbox.sequencer.preflight import Forecast, preflight
from hotbox.sequencer.runner import Runner
from hotbox.sequencer.sequence import Sequence, parse_sequence
from hotbox.sequencer.simulator import Simulator
from hotbox.sequencer.states import State
from hotbox.sequencer.supervisor import Supervisor
from hotbox.storage.entries import Header
from hotbox.storage.journal import Journal


@dataclass(frozen=True)
class Bench:
    """A facility's instruments and its clock."""

    station: Station
    clock: Clock


def check(header: Header) -> tuple[Sequence, Forecast]:
    """The pre-flight check of a test. It reaches no instrument."""
    sequence, rig = parse_sequence(header.sequence), parse_rig(header.facility)
    wall = tomlfile.parse(header.specimen, Wall) if header.specimen else None
    forecast = preflight(sequence, rig, wall, (header.sequence.name, header.facility.name))
    Station(rig, header.facility)
    if isinstance(rig, Facility) and rig.calibration:
        end = (header.simulation.get("start") or time.time()) + 3600 * forecast.expected_h
        forecast = replace(forecast, warnings=(*forecast.warnings, *rig.calibration.warnings_at(end)))
    return sequence, forecast


def open_bench(
    stack: ExitStack,
    header: Header,
    clock_state: dict[str, Any] | None = None,
    addresses: Rig | None = None,
    connect: Connect = VisaLink,
) -> Bench:
    """Own a test's instruments until ``stack`` closes, starting its simulator if it has one."""
    rig = parse_rig(header.facility)
    if header.simulated_facility and header.specimen:
        simulator = Simulator(header.simulated_facility, header.specimen, header.simulation, clock_state)
        rig = rig.reached_as(parse_rig(stack.enter_context(closing(simulator)).facility))
    else:
        rig = rig.reached_as(addresses or rig)
        if connect is VisaLink:
            stack.enter_context(locks.owning_instruments(rig))
    station = stack.enter_context(closing(Station(rig, header.facility, connect)))
    return Bench(station, stack.enter_context(closing(clock_of(rig, connect, clock_state))))


def begin(path: Path, header: Header, bench: Bench) -> Journal:
    """Make the journal of a new run, once every instrument has answered."""
    identities = bench.station.open()
    bench.clock.now()
    journal = Journal.create(path, header)
    journal.set_fact("identities", identities)
    journal.set_fact("simulated", bench.clock.simulated)
    journal.commit()
    return journal


def carry_on(path: Path, journal: Journal, bench: Bench, supervisor: Supervisor, user: str = "") -> State:
    """Run a journal's test until it stops."""
    return Runner(path, journal, bench.station, bench.clock, check(journal.header), supervisor).run(user)

"""Rebuilds a journal that is damaged or gone, from its readable pages and from the run's file."""

import json
import sqlite3
from contextlib import closing, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from hotbox.constants import SCAN_S
from hotbox.errors import HotboxError, InputError
from hotbox.storage import sqlite_files
from hotbox.storage.entries import ENDED_STATES, Event, Header, Level, Outcome, StepEntry
from hotbox.storage.journal import DamagedJournal, Journal, has_journal, journal_path, remove_journal
from hotbox.storage.run_file import info_in, open_run, read_run_info
from hotbox.storage.scans import Layout
from hotbox.storage.sqlite_pages import surviving_rows


@dataclass
class _Remains:
    facts: dict[str, Any] = field(default_factory=dict)
    scans: dict[float, bytes] = field(default_factory=dict)
    events: list[Event] = field(default_factory=list)
    steps: dict[int, StepEntry] = field(default_factory=dict)
    """By their number, from 1."""


def open_for_run(run: Path) -> Journal:
    """The checked journal of a run that is to go on. The caller must own the run.

    One that had to be rebuilt says so in its `notices`. Its run is tripped, or aborted if its place in the
    sequence is lost. Raises `InputError` if nothing is left.
    """
    if not has_journal(run):
        return _rebuild(run, "was missing") if _stopped_midway(run) else Journal.open(run)
    try:
        journal = Journal.open(run)
        try:
            journal.check()
        except BaseException:
            journal.close()
            raise
    except DamagedJournal:
        return _rebuild(run, "was damaged")
    except InputError:  # its facility cannot be read: is that how it was stored?
        own, filed = _remains(run)
        if own.facts.get("header") == filed.facts.get("header") or "clock" not in filed.facts:
            raise
        return _rebuild(run, "was damaged")
    return journal


def _stopped_midway(run: Path) -> bool:
    with suppress(InputError):
        return read_run_info(run).state not in ENDED_STATES
    return False


def _rebuild(run: Path, trouble: str) -> Journal:
    path, draft = journal_path(run), run.with_name(run.name + ".salvage")
    own, filed = _remains(run)
    # A run file's checkpoint is under its checksum. Without one, its header lacks the files' folders.
    header = _first_header(filed, own) if "clock" in filed.facts else _first_header(own, filed)
    if header is None:
        raise InputError(
            f"{path}: {trouble}, and nothing of the run can be read from it or from {run.name}. "
            f"It is kept as {sqlite_files.keep_aside(path).name}. Start the test again."
        )
    try:
        with closing(Journal.create(draft, header)) as journal:
            if filed.facts:
                own.scans |= _filed_scans(run, journal.layout)
            outcome = _fill(journal, own, filed)
            text = f"the journal {trouble}, and was rebuilt: {outcome}"
            journal.add_event(Event(journal.fact("last_scan") or 0.0, Level.WARNING, "salvage", text))
            journal.commit()
        if path.exists():
            text += f" The damaged file is kept as {sqlite_files.keep_aside(path)}; have its disk checked."
        sqlite_files.move(journal_path(draft), path)
    except sqlite3.Error as error:
        raise HotboxError(f"{path}: {trouble}, and cannot be rebuilt ({error}). Make room.") from None
    finally:
        remove_journal(draft)
    journal = Journal.open(run)
    journal.notices.append(text)
    return journal


def _remains(run: Path) -> tuple[_Remains, _Remains]:
    """Of the journal, and of the run file, unless that is of an earlier run which this one was to replace."""
    own, filed = _from_pages(journal_path(run)), _from_run_file(run)
    times, filed_times = (
        {*(event.time for event in each.events), *(step.start for step in each.steps.values())}
        for each in (own, filed)
    )
    return own, _Remains() if times and times.isdisjoint(filed_times) else filed


def _first_header(*sources: _Remains) -> Header | None:
    for source in sources:
        with suppress(InputError, TypeError, ValueError, KeyError):
            if (header := Header.from_json(source.facts["header"])).model:
                return header
    return None


def _fill(journal: Journal, own: _Remains, filed: _Remains) -> str:
    """Returns what was saved, in words."""
    size = journal.layout.dtype.itemsize
    rows = {time: row for time, row in own.scans.items() if len(row) == size}
    times = sorted(time for time, row in rows.items() if journal.layout.unpack([row])["time"][0] == time)
    for time in times:
        journal.add_scan(time, rows[time])
    for event in sorted(dict.fromkeys(filed.events + own.events), key=lambda event: event.time):
        journal.add_event(event)
    steps = [step for _, step in sorted((filed.steps | own.steps).items())]
    for step in steps:
        journal.begin_step(step.name, step.start, step.period_h, dict(step.settings))
        if step.outcome != Outcome.OPEN or step is not steps[-1]:
            journal.end_step(step.end, step.outcome)
    facts = filed.facts | own.facts | {"header": journal.fact("header")}
    place = facts.get("programme") or {}
    # The run file's checkpoint serves only if no step has begun since it was written.
    placed = "clock" in facts and bool(steps) and place.get("start") == steps[-1].start
    if facts.get("state") not in ENDED_STATES:
        facts["state"] = "tripped" if placed else "aborted"
    for key, value in (facts | {"last_scan": times[-1] if times else None}).items():
        journal.set_fact(key, value)
    said = f"{len(times)} scans were saved"
    if times and (missing := round(((facts.get("last_scan") or 0) - times[0]) / SCAN_S) + 1 - len(times)) > 0:
        said += f", and {missing} minutes have none"
    if not own.facts.get("last_scan"):
        said += ". Any that came after them are lost"
    return f"{said}." if placed else f"{said}. Its place in the sequence is lost, so the run ends here."


def _from_pages(path: Path) -> _Remains:
    found = _Remains()
    for number, row in surviving_rows(path):
        with suppress(ValueError):
            match row:
                case (str(key), str(value)):
                    found.facts[key] = json.loads(value)
                case (float() | int() as time, bytes(scan)):
                    found.scans[float(time)] = scan
                case (float() | int() as time, str(level), str(kind), str(text), str(user)):
                    found.events.append(Event(float(time), Level(level), kind, text, user))
                case (str(name), float() | int() as start, end, period_h, str(outcome), str(settings)):
                    if end is not None or number not in found.steps:
                        found.steps[number] = StepEntry(
                            name, start, end or start, period_h, Outcome(outcome), json.loads(settings)
                        )
    return found


def _from_run_file(run: Path) -> _Remains:
    """The file is written at each change of step and at each stop, with the checkpoint of that moment."""
    try:
        with open_run(run) as file:
            info = info_in(file)
            checkpoint = json.loads(file["checkpoint"][()]) if "checkpoint" in file else {}
    except InputError:
        return _Remains()
    facts = {"header": info.header.to_json(), "identities": info.identities, "simulated": info.simulated}
    return _Remains(facts | checkpoint, {}, list(info.events), dict(enumerate(info.steps, 1)))


def _filed_scans(run: Path, layout: Layout) -> dict[float, bytes]:
    with open_run(run) as file:
        scans = np.zeros(len(file["samples/time"]), layout.dtype)
        scans["time"] = file["samples/time"][()]
        for key, paths in layout.datasets.items():
            for column, path in enumerate(paths):
                scans[key][:, column] = file[path][()]
    return {float(scan["time"]): scan.tobytes() for scan in scans}

"""Prints a lab's status. The library is imported for types only, so that ``hotbox --help`` stays instant."""

import json
from typing import TYPE_CHECKING, Any

from hotbox.cli.show import local_time

if TYPE_CHECKING:
    from rich.console import Console

    from hotbox.lab.model import Status, Test

_RECENT = 5
_STARTS = {"now": "at once", "time": "at its time", "previous": "in turn", "confirm": "once confirmed"}


def show_status(status: "Status", history: list["Test"], as_json: bool) -> None:
    """As tables, or as one JSON object."""
    from rich.console import Console

    past = [test for test in history if test != status.test]
    if as_json:
        return print(json.dumps(_as_dict(status, past)))
    console = Console(markup=False, highlight=False, emoji=False)
    console.print(
        f"The {'simulated ' if status.simulated else ''}lab is {status.state}, at {local_time(status.time)}."
    )
    for alarm in status.alarms:
        console.print(f"ALARM {local_time(alarm.time)}: {alarm.text}", style="bold red")
    for problem in status.unsafe:
        console.print(f"NOT SAFE: {problem}", style="bold red")
    if status.waiting_for:
        console.print(f"Waiting for {status.waiting_for}", style="yellow")
    _show_run(console, status)
    rows = [
        (
            slot.test,
            _STARTS[slot.test.start] if slot.test != status.test else slot.test.state,
            *map(local_time, (slot.start, slot.finish)),
        )
        for slot in status.schedule
    ]
    _show_tests(console, "Schedule", ("", "Start", "Finish, about"), rows)
    ends = [
        (test, test.state, f"{test.u:.4g}" if test.u else "", test.file or test.message)
        for test in past[:_RECENT]
    ]
    _show_tests(console, "Latest tests", ("", "U, W/(m²·K)", "File"), ends)


def _show_run(console: "Console", status: "Status") -> None:
    if progress := status.progress:
        console.print(
            f"Step {progress.step_number} of {progress.step_count}, {progress.step}: "
            f"{progress.nearness:.0%} of the way{f' ({progress.note})' if progress.note else ''}. "
            f"{progress.scans} scans so far."
        )
    if (readings := status.readings) and status.state != "stopped":
        values = (f"{name} {value:.2f} {readings.units[name]}" for name, value in readings.quantities.items())
        console.print(", ".join(values).replace("degC", "°C"))
        for error in readings.lost.values():
            console.print(f"No answer from {error}", style="yellow")


def _show_tests(console: "Console", title: str, headings: tuple[str, ...], rows: list[Any]) -> None:
    """Set to the left, and never wider than the terminal, since it is mostly names."""
    from rich.box import SIMPLE_HEAD
    from rich.table import Table
    from rich.text import Text

    table = Table("#", "Specimen", "Sequence", *headings, title=title, title_justify="left", box=SIMPLE_HEAD)
    for column in table.columns:
        column.overflow = "fold"
    for test, *cells in rows:
        table.add_row(*map(Text, (str(test.id), test.specimen, test.sequence, *cells)))
    if rows:
        console.print(table)


def _as_dict(status: "Status", past: list["Test"]) -> Any:
    from hotbox.analysis.json_values import jsonable

    def about(test: "Test") -> dict[str, Any]:
        return {key: value for key, value in vars(test).items() if not key.endswith("_text")}

    slots = [
        about(slot.test) | {"expected_start": slot.start, "expected_finish": slot.finish}
        for slot in status.schedule
    ]
    progress = (
        {key: value for key, value in vars(status.progress).items() if key != "detail"}
        if status.progress
        else {}
    )
    return jsonable(
        {
            **{key: getattr(status, key) for key in ("state", "time", "simulated", "speed", "waiting_for")},
            "unsafe": list(status.unsafe),
            "scans": progress.get("scans", 0),
            "run": progress | slots.pop(0) if status.test else None,
            "readings": vars(status.readings) if status.readings else None,
            "queue": slots,
            "history": [about(test) for test in past],
            "alarms": [vars(alarm) for alarm in status.alarms],
        }
    )

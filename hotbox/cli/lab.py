"""``hotbox lab``: the folder, its service, its queue and its run."""

import subprocess
import sys
import threading
from contextlib import closing
from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from hotbox.cli import lab_jobs, lab_reports
from hotbox.cli.groups import group
from hotbox.cli.lab_options import Folder, Number, opened
from hotbox.cli.lab_status import show_status
from hotbox.cli.options import By, Json
from hotbox.cli.show import local_time
from hotbox.errors import HotboxError, InputError
from hotbox.system.stop_signals import on_stop_signal


def init(
    folder: Folder = None,
    facility: Annotated[str | None, typer.Option(help="Drive this facility, and not the simulator.")] = None,
    speed: Annotated[float, typer.Option(help="Of the simulator, in times real time; 0 is flat out.")] = 3600,
    kind: Annotated[str, typer.Option(help="Of the simulated facility: hotbox or blanket.")] = "hotbox",
) -> None:
    """Make a lab folder."""
    from hotbox.lab.client import Lab

    with closing(Lab.create(folder, facility, speed, kind)) as lab:
        print(f"Made {'a lab' if facility else 'a simulated lab'} in {lab.folder.path}")
        print(f'Next: hotbox lab serve --lab "{lab.folder.path}"')


def serve(
    folder: Folder = None,
    unless_stopped: Annotated[
        bool,
        typer.Option("--unless-stopped", help="Do nothing after a `hotbox lab stop`, until the next boot."),
    ] = False,
) -> None:
    """Run the service until it is stopped. It carries on with an interrupted run by itself."""
    from hotbox.cli.progress import Timestamped
    from hotbox.lab import control, service

    stopping = threading.Event()
    with opened(folder) as lab, on_stop_signal(stopping.set):
        if not (unless_stopped and control.was_stopped(lab.folder)):
            service.serve(lab.folder, stopping, Timestamped())


def start(folder: Folder = None) -> None:
    """Start the service in the background."""
    with opened(folder) as lab:
        lab.start_service()
    print("The service is running.")


def install(
    folder: Folder = None,
    remove: Annotated[bool, typer.Option("--remove", help="Undo it. A service that runs goes on.")] = False,
    to: Annotated[
        Path | None,
        typer.Option(help="Only write the system's file into this folder, and show the commands."),
    ] = None,
) -> None:
    """Have the system start the service now, at each boot, and again after a crash."""
    from hotbox.lab import control

    with opened(folder) as lab:
        entry, running = control.boot_entry_of(lab.folder, to and to.resolve()), control.is_locked(lab.folder)
    if to:
        entry.write()
        print(f"Wrote {entry.file}. Nothing else was changed. These commands would do the rest:")
        for command in entry.disable if remove else [*entry.enable, entry.start]:
            print(" ", subprocess.list2cmdline(command))
    elif remove:
        entry.remove()
        print("The service no longer starts by itself.")
    else:
        if not running:
            control.set_flag(lab.folder, control.STOPPED_FLAG, False)
        entry.install(start=not running)
        print(f"Installed as {entry.file.stem}. Reboot once during a simulated test to prove it.")
        if running:
            print("The service that runs now was started by hand. Stop it and install again, or reboot.")


def status(folder: Folder = None, as_json: Json = False) -> None:
    """Show the run, the queue and any alarms."""
    with opened(folder) as lab:
        show_status(lab.status(), lab.history(), as_json)
        try:
            lab.folder.check()
        except InputError as error:
            print(f"warning: {error}\nNo test starts until that is mended.", file=sys.stderr)


def stop(folder: Folder = None) -> None:
    """Make the box safe and end the service. A run goes on when the service starts again."""
    with opened(folder) as lab:
        lab.stop_service()
    print("The service is stopped, and the box is confirmed safe.")


def log(
    folder: Folder = None, count: Annotated[int, typer.Option(min=1, help="Lines to show.")] = 50
) -> None:
    """Show who did what, and what happened."""
    with opened(folder) as lab:
        for event in lab.events(count):
            about = [
                f"test {event.test}" if event.test else "",
                event.user,
                "" if event.level == "info" else event.level.upper(),
            ]
            print(local_time(event.time), *filter(None, about), event.text, sep="  ")


def speed(
    times: Annotated[float, typer.Argument(help="Times real time; 0 is as fast as possible.")],
    folder: Folder = None,
) -> None:
    """Set the speed of a simulated lab."""
    with opened(folder) as lab:
        lab.wait_for(lab.set_speed(times))


def test_alerts(folder: Folder = None) -> None:
    """Send one alert through each channel of lab.toml."""
    from hotbox.lab.channels import Alert, channels, request

    with opened(folder) as lab:
        settings = lab.folder.settings()
    name, senders = settings.name, channels(settings.alerts, lab.folder.path)
    if url := settings.alerts.heartbeat and settings.alerts.heartbeat.url:
        senders["heartbeat"] = lambda alert: request(url)
    if not senders:
        raise InputError(
            f"{lab.folder.path / 'lab.toml'}: has no [alerts.email], [alerts.webhook] or [alerts.apprise]"
        )
    failures = []
    for channel, send in senders.items():
        try:
            send(Alert("test", name, None, f"{name}: this is a test of the alerts"))
            print(f"Sent by {channel}.")
        except HotboxError as error:
            failures.append(f"{channel}: {error}")
    if failures:
        raise HotboxError("\n".join(failures))


def add(
    sequence: Annotated[str, typer.Argument(help="A sequence file, or a name such as rp515.")],
    specimen: Annotated[str, typer.Option(help="A wall file or a shipped wall; in a real lab, any name.")],
    start: Annotated[
        str,
        typer.Option(
            help="now, previous, confirm (once it is mounted), or a local time: '2027-01-08 06:00'."
        ),
    ] = "previous",
    operator: Annotated[str, typer.Option(envvar="HOTBOX_OPERATOR", help="By default, your account.")] = "",
    notes: Annotated[str, typer.Option(help="They are internal.")] = "",
    job: Annotated[int | None, typer.Option(help="The job that it is for.")] = None,
    instead_of: Annotated[
        int | None, typer.Option(help="A queued test, whose number and place it takes.")
    ] = None,
    folder: Folder = None,
) -> None:
    """Check a test, and put it in the queue."""
    from hotbox.lab.jobs import Jobs
    from hotbox.lab.model import Start

    at_time = start not in (Start.NOW, Start.AFTER_PREVIOUS, Start.ON_CONFIRMATION)
    how, when = (Start.AT_TIME, _start_time(start)) if at_time else (Start(start), None)
    with opened(folder) as lab:
        ordered = None if job is None else Jobs(lab).get(job)
        if instead_of is None:
            number = lab.add(sequence, specimen, how, when, operator, notes)
        else:
            lab.change(number := instead_of, sequence, specimen, how, when, operator, notes)
        if ordered:
            Jobs(lab).attach(ordered.id, number)
        now = lab.status()
    for slot in now.schedule:
        if slot.test.id == number:
            print(
                f"Test {number} should run from {local_time(slot.start)} to about {local_time(slot.finish)}."
            )
    if now.state == "stopped":
        print("The service is not running: start it with `hotbox lab serve`.")


def _start_time(text: str) -> float:
    try:
        return datetime.fromisoformat(text).timestamp()
    except (ValueError, OverflowError, OSError):  # the last two for a year that the system cannot place
        raise InputError(
            f"--start: should be now, previous, confirm or a time such as '2027-01-08 06:00', but is {text!r}"
        ) from None


def move(
    number: Number, place: Annotated[int, typer.Argument(min=1, help="1 is next.")], folder: Folder = None
) -> None:
    """Move a test within the queue."""
    with opened(folder) as lab:
        lab.move(number, place)


def cancel(number: Number, folder: Folder = None) -> None:
    """Take a test out of the queue."""
    with opened(folder) as lab:
        lab.cancel(number)


def confirm(
    number: Annotated[int | None, typer.Argument(help="By default, the next test.")] = None,
    folder: Folder = None,
) -> None:
    """Say that a test's wall is mounted, so that it may start."""
    with opened(folder) as lab:
        lab.confirm(number)


def _order(folder: Path | None, action: str, text: str = "", hours: float = 0.0, by: str = "") -> None:
    from hotbox.sequencer.supervisor import Action

    with opened(folder, by) as lab:
        lab.wait_for(lab.order(Action(action), text, hours))
        print(f"The lab is {lab.status().state}.")


def pause(folder: Folder = None) -> None:
    """Hold the set points at their means. Scans and interlocks go on."""
    _order(folder, "pause")


def resume(folder: Folder = None) -> None:
    """Go on with a paused or tripped run."""
    _order(folder, "resume")


def skip(folder: Folder = None) -> None:
    """End the present step."""
    _order(folder, "skip")


def extend(hours: float, folder: Folder = None) -> None:
    """Make the present step longer."""
    _order(folder, "extend", hours=hours)


def note(text: str, by: By = "", folder: Folder = None) -> None:
    """Add an internal note to the run's record. After a run, use `hotbox lab job note`."""
    _order(folder, "note", text, by=by)


def abort(folder: Folder = None) -> None:
    """End the run for good. Its finished steps are analysed."""
    with opened(folder) as lab:
        lab.abort()
        print(f"The box is confirmed safe, and the lab is {lab.status().state}.")


def safe(folder: Folder = None) -> None:
    """Make the box safe now, with or without the service. A run can be resumed afterwards."""
    with opened(folder) as lab:
        lab.make_safe()
        print("The safe state was sent, and the box is confirmed safe.")


def acknowledge(folder: Folder = None) -> None:
    """Clear the alarms. This does not resume a run."""
    with opened(folder) as lab:
        lab.acknowledge()


COMMANDS = group(
    "lab",
    "The lab service: queue tests and leave them to run.",
    {
        "The service": (init, serve, start, install, status, stop, log, speed, test_alerts),
        "The queue": (add, move, cancel, confirm),
        "The run": (pause, resume, skip, extend, note, abort, safe, acknowledge),
        "Jobs and reports": (
            lab_jobs.letterhead,
            lab_reports.revise,
            lab_reports.revisions,
            lab_jobs.COMMANDS,
            lab_reports.COMMANDS,
        ),
    },
)

"""``hotbox gui`` and ``hotbox sim serve``: the programs that the library itself must not import."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from hotbox.cli.options import Faults, Force, Seed, WallName
from hotbox.errors import HotboxError, InputError
from hotbox.outputs import check_output, replacing


def gui(
    lab: Annotated[Path | None, typer.Option(help="The lab folder. By default, the one last used.")] = None,
    demo: Annotated[
        bool, typer.Option("--demo", help="Make a simulated lab if need be, and start a test in it.")
    ] = False,
) -> None:
    """Open the desktop app. Closing it never touches a run."""
    raise typer.Exit(_program("app")(lab, demo))


def serve(
    wall: WallName,
    write_facility: Annotated[
        Path, typer.Option(help="Write the facility file that reaches the simulator here.")
    ],
    speed: Annotated[
        float | None, typer.Option(help="Times real time. Without it, time passes whenever a run waits.")
    ] = None,
    facility: Annotated[
        str, typer.Option(help="The facility to simulate: a file or a shipped name.")
    ] = "reference",
    seed: Seed = 0,
    sensor_errors: Annotated[
        bool, typer.Option("--sensor-errors", help="Give each sensor a fixed error within its accuracy.")
    ] = False,
    faults: Faults = None,
    force: Force = False,
) -> None:
    """Serve simulated instruments on loopback sockets, until stopped."""
    from hotbox.api.run import read_faults
    from hotbox.facility.files import facility_source, wall_source

    def listening(text: str) -> None:
        with replacing(write_facility) as temporary:
            temporary.write_text(text, encoding="utf-8")
        print(f"Listening. Use --facility {write_facility}, and Ctrl+C to stop.", file=sys.stderr, flush=True)

    if speed is not None and not 0 < speed < 1e9:
        raise InputError(f"--speed: should be greater than 0, but is {speed:g}")
    check_output(write_facility, force)
    options = {"seed": seed, "speed": speed, "sensor_errors": sensor_errors, **read_faults(faults)}
    _program("simulator")(facility_source(facility), wall_source(wall), options, listening)


def _program(name: str) -> Any:
    """The function behind one of the ``hotbox.programs`` entry points."""
    from importlib.metadata import entry_points

    for found in entry_points(group="hotbox.programs", name=name):
        return found.load()
    raise HotboxError(f"the {name} is not installed; install Hotbox again with pip")

"""``hotbox demo``, ``run`` and ``resume``."""

import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hotbox.cli.options import Accuracy, Faults, Force, Json, Longest, SecondMean, Seed, Step
from hotbox.cli.show import show_result, show_warnings
from hotbox.errors import HotboxError, InputError

if TYPE_CHECKING:
    from hotbox.analysis.result import Result
    from hotbox.storage.entries import Header


def demo(
    out: Annotated[Path | None, typer.Option(help="Keep the run in this HDF5 file.")] = None,
    step: Step = "1h",
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Run the RP-515 test on a simulated mortar wall, and print its result."""
    with tempfile.TemporaryDirectory() as folder:
        run("rp515", out or Path(folder) / "demo.h5", sim="mortar", step=step, force=force, as_json=as_json)


def run(
    sequence: Annotated[
        str, typer.Argument(help="A sequence file, or a shipped name such as rp515 or steady.")
    ],
    out: Annotated[Path | None, typer.Option(help="The run's HDF5 file.")] = None,
    sim: Annotated[
        str | None, typer.Option(help="Simulate this wall: a file, or a name such as mortar.")
    ] = None,
    facility: Annotated[str | None, typer.Option(help="Drive the instruments of this facility file.")] = None,
    specimen: Annotated[str | None, typer.Option(help="A wall file that describes what is mounted.")] = None,
    accuracy: Accuracy = None,
    longest: Longest = None,
    second_mean: SecondMean = None,
    sim_facility: Annotated[
        str | None, typer.Option(help="Simulate this facility file instead of the shipped one.")
    ] = None,
    seed: Seed = 0,
    faults: Faults = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Only check, and estimate the duration.")
    ] = False,
    step: Step = "1h",
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Run a sequence, then analyse it."""
    from hotbox.api.run import describe, read_faults, start
    from hotbox.cli.progress import Terminal
    from hotbox.physics.timestep import parse_step
    from hotbox.sequencer.fast_options import FastOptions, with_options

    parse_step(step)
    if faults and not sim:
        raise InputError("--faults goes with --sim")
    header = describe(sequence, sim, facility, specimen, sim_facility, seed=seed, **read_faults(faults))
    header = replace(
        header, sequence=with_options(header.sequence, FastOptions(accuracy, longest, second_mean))
    )
    _preflight(header)
    if dry_run:
        return
    if out is None:
        raise InputError("--out: name the HDF5 file that is to hold the run")
    with Terminal() as terminal:
        result = start(out, header, terminal, force)
    _show(result, step, as_json, terminal.unsafe)


def resume(
    path: Annotated[Path, typer.Argument(metavar="RUN.h5", help="The file that `hotbox run` was given.")],
    facility: Annotated[
        str | None, typer.Option(help="Take the instruments' addresses from this file.")
    ] = None,
    step: Step = "1h",
    as_json: Json = False,
) -> None:
    """Carry an interrupted or tripped run on to its end."""
    from hotbox.api.run import resume_run
    from hotbox.cli.progress import Terminal
    from hotbox.physics.timestep import parse_step

    parse_step(step)
    with Terminal() as terminal:
        result = resume_run(path, facility, terminal)
    _show(result, step, as_json, terminal.unsafe)


def _preflight(header: "Header") -> None:
    from hotbox.sequencer.session import check

    _, forecast = check(header)
    wall = "" if header.specimen else " on a medium-heavy wall"
    print(
        f"Pre-flight passed. Expect about {forecast.expected_h:.0f} h "
        f"({forecast.expected_h / 24:.1f} days){wall}, and at most {forecast.longest_h:.0f} h.",
        file=sys.stderr,
    )
    show_warnings(forecast.warnings)


def _show(result: "Result", step: str, as_json: bool, unsafe: list[str]) -> None:
    show_result(result.at_step(step), as_json)
    if unsafe:
        raise HotboxError("\n".join(["the run has ended, but the box is not confirmed safe", *unsafe]))

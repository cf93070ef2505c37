"""The ``hotbox`` command.

Its modules import the library inside their functions, so that ``hotbox --help`` is instant.
"""

import sys
from typing import Annotated

import typer

import hotbox
from hotbox.cli import (
    calibration,
    check,
    insitu,
    insitu_plan,
    inspect,
    lab,
    plan,
    predict,
    programs,
    results,
    run,
)
from hotbox.cli.groups import Commands, add_commands, group
from hotbox.errors import HotboxError, InputError
from hotbox.system.console import print_any_letter

#: The commands, in the order and under the headings of ``--help``.
_COMMANDS: Commands = {
    "Tests": [run.demo, programs.gui, plan.plan, run.run, run.resume, lab.COMMANDS],
    "Results": [
        results.analyze,
        results.fit,
        results.wall,
        results.export,
        results.report,
        results.compare,
        predict.predict,
        results.verify,
    ],
    "On site": [insitu.insitu, insitu_plan.plan_insitu, inspect.inspect],
    "The facility": [
        check.check,
        calibration.calibrate,
        calibration.check_standard,
        calibration.calibrate_blankets,
        group("sim", "The simulated laboratory.", {None: [programs.serve]}),
    ],
}


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"hotbox {hotbox.__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Run a guarded hot-box laboratory, and turn its tests into z-transfer coefficients."""


def build_app() -> typer.Typer:
    """The application with all its commands."""
    app = typer.Typer(
        callback=_root, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False
    )
    add_commands(app, _COMMANDS)
    return app


def main(arguments: list[str] | None = None) -> None:
    """Run a command, and exit with 0 (done), 2 (bad input) or 1 (anything else)."""
    print_any_letter()
    try:
        build_app()(arguments, prog_name="hotbox")
    except (HotboxError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)

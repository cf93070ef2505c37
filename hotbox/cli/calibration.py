"""``hotbox calibrate``, ``calibrate-blankets`` and ``check-standard``."""

from pathlib import Path
from typing import Annotated

import typer

import hotbox
from hotbox.cli.log_options import with_log_options
from hotbox.cli.options import Json
from hotbox.cli.show import show_blocks, show_json, show_warnings
from hotbox.errors import InputError

NewFacility = Annotated[
    Path | None, typer.Option(help="The new facility file; by default named by version and date.")
]


@with_log_options
def calibrate(
    runs: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="RUN.h5|LOG...",
            help="Runs of 'board' on two boards, or of 'calibration', 'steady-calibration' or 'soak'.",
        ),
    ] = None,
    facility: Annotated[
        str | None, typer.Option(metavar="F.toml", help="The file to start from; by default the run's own.")
    ] = None,
    specimen: Annotated[
        list[str] | None,
        typer.Option(metavar="WALL", help="The board's wall file: once, or once for each run."),
    ] = None,
    specimen_accuracy: Annotated[
        float, typer.Option(metavar="SHARE", help="95 % limit of the board's conductivity: 0.01 is 1 %.")
    ] = 0.01,
    out: NewFacility = None,
    demo: Annotated[
        bool, typer.Option("--demo", help="Run and calibrate a simulated box that differs from its file.")
    ] = False,
    as_json: Json = False,
    *,
    log_options: "hotbox.LogOptions",
) -> None:
    """Measure a facility's constants, and write them as a new, dated facility file."""
    from hotbox.report.calibration import findings, particulars

    if demo:
        if runs or facility or specimen:
            raise InputError("--demo makes its own run, facility and specimen")
        found, truth = _demonstrate(out)
    else:
        truth = {}
        found = hotbox.calibrate(
            runs or (),
            facility,
            specimen=specimen,
            specimen_accuracy=specimen_accuracy,
            out=out,
            log_options=log_options,
        )
    kept = not demo or out is not None
    if as_json:
        show_json(found.to_dict() | ({} if kept else {"path": None}))
    else:
        blocks = findings(found.constants, found.table_4, "Before", truth)
        show_blocks("Calibration", [particulars(found.record, found.offsets), *blocks])
        if kept:
            _say_written(found.path)
    show_warnings(found.warnings)


def _demonstrate(out: Path | None) -> tuple["hotbox.Calibrated", dict[str, float]]:
    from hotbox.api.calibration_demo import demonstrate
    from hotbox.cli.progress import Terminal

    with Terminal() as terminal:
        return demonstrate(out, terminal)


def _say_written(path: Path) -> None:
    print(f"Written to {path}\nTo use it, give it as --facility to run or analyze.")


def calibrate_blankets(
    block: Annotated[Path, typer.Argument(metavar="BLOCK.h5", help="The run on the reference block.")],
    exchanged: Annotated[
        Path,
        typer.Argument(metavar="EXCHANGED.h5", help="The run on that block with the blankets exchanged."),
    ],
    together: Annotated[
        Path, typer.Argument(metavar="TOGETHER.h5", help="The run with the blankets face to face.")
    ],
    facility: Annotated[
        str | None, typer.Option(metavar="F.toml", help="The file to start from; by default the first run's.")
    ] = None,
    out: NewFacility = None,
    as_json: Json = False,
) -> None:
    """Measure both blankets from three runs of blanket-calibration, and write a new, dated facility file."""
    from hotbox.api import calibrate_blankets as api
    from hotbox.report.calibration import blankets

    calibrated = api.calibrate_blankets(block, exchanged, together, facility=facility, out=out)
    if as_json:
        show_json(calibrated.to_dict())
    else:
        show_blocks(f"Calibration of {calibrated.date}", blankets(calibrated.before, calibrated.found))
        _say_written(calibrated.path)
    show_warnings(calibrated.warnings)


def check_standard(
    path: Annotated[
        Path, typer.Argument(metavar="RUN.h5|LOG", help="Of the sequence check-standard, on a known board.")
    ],
    facility: Annotated[
        str | None, typer.Option(metavar="F.toml", help="The calibration to test. By default the run's own.")
    ] = None,
    specimen: Annotated[
        str | None, typer.Option(metavar="BOARD.toml", help="The board. By default the run's own.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Pass or fail the calibration by a day's run on a known board. The exit status is 1 if it fails."""
    from hotbox.api import check_standard as api

    found = api.check_standard(path, facility, specimen)
    if as_json:
        show_json(found.to_dict())
    else:
        show_blocks(f"Check standard: {found.board}", found.blocks())
    if not found.passed:
        raise typer.Exit(1)

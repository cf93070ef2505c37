"""The commands that make a result, and those that read one."""

from pathlib import Path
from typing import Annotated

import typer

import hotbox
from hotbox.cli import exclusions
from hotbox.cli.log_options import with_log_options
from hotbox.cli.options import (
    Annex,
    By,
    Force,
    Json,
    Method,
    Paper,
    ResultFile,
    ResultOut,
    Step,
    Units,
    WallName,
)
from hotbox.cli.show import show_blocks, show_json, show_result, show_warnings, show_written
from hotbox.errors import InputError
from hotbox.outputs import check_destination, check_output


@with_log_options
def analyze(
    path: Annotated[Path, typer.Argument(metavar="RUN.h5|LOG", help="A run file, or a hot-box log.")],
    facility: exclusions.Facility = None,
    specimen: exclusions.Specimen = None,
    out: ResultOut = None,
    method: Method = "joint",
    step: Step = "1h",
    exclude_sensor: exclusions.Sensors = None,
    exclude_step: exclusions.Steps = None,
    exclude_time: exclusions.Times = None,
    reason: exclusions.Reasons = None,
    by: By = "",
    revision: Annotated[str, typer.Option(metavar="NAME", help="A name for this re-analysis.")] = "",
    as_json: Json = False,
    force: Force = False,
    *,
    log_options: "hotbox.LogOptions",
) -> None:
    """Correct and fit a run, or another laboratory's hot-box log."""
    check_destination(out, force, path)
    result = hotbox.analyze(
        path,
        facility,
        specimen=specimen,
        method=method,
        step=step,
        log_options=log_options,
        by=by,
        revision=revision,
        **exclusions.with_reasons(exclude_sensor, exclude_step, exclude_time, reason),
    )
    _keep_and_show(result, out, force, as_json)


@with_log_options
def fit(
    path: Annotated[Path, typer.Argument(metavar="RESPONSE.csv", help="1/B and D/B over U at each period.")],
    u: Annotated[float, typer.Option("--u", help="The measured transmittance, W/(m²·K).")],
    out: ResultOut = None,
    method: Method = "joint",
    step: Step = "1h",
    as_json: Json = False,
    force: Force = False,
    *,
    log_options: "hotbox.LogOptions",
) -> None:
    """Fit coefficients to a measured frequency response."""
    check_destination(out, force, path)
    result = hotbox.fit(path, u, method=method, step=step, log_options=log_options)
    _keep_and_show(result, out, force, as_json)


def wall(
    name: WallName,
    out: ResultOut = None,
    step: Annotated[
        str | None, typer.Option(help="Time step of the coefficients, such as 15min; by default 1h.")
    ] = None,
    as_json: Json = False,
    force: Force = False,
) -> None:
    """Calculate a wall's coefficients from its layers."""
    check_destination(out, force, name)
    result = hotbox.wall(name, step=step)
    _keep_and_show(result, out, force, as_json)


def _keep_and_show(result: "hotbox.Result", out: Path | None, force: bool, as_json: bool) -> None:
    if out:
        hotbox.save_result(result, out, force)
    show_result(result, as_json)


def export(
    path: ResultFile,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The file to write. Any table may be an .xlsx.")],
    format: Annotated[
        str | None,
        typer.Option(
            help="csv, json, energyplus, trnsys, ashrae, response-factors, state-space or iso13786; "
            "workbook, the default for .xlsx; or samples or channels, for a run's quantities or sensors."
        ),
    ] = None,
    step: Annotated[
        str | None, typer.Option(help="Time step, such as 15min; by default the result's.")
    ] = None,
    name: Annotated[str | None, typer.Option(help="The wall's name; by default the result's.")] = None,
    films: Annotated[
        str | None,
        typer.Option(help="Films in place of the lab's: standard, none, or INSIDE,OUTSIDE in m²·K/W."),
    ] = None,
    lab_films: Annotated[
        str | None,
        typer.Option(help="INSIDE,OUTSIDE: the films in U, for a result of `hotbox fit`, which lacks them."),
    ] = None,
    force: Force = False,
) -> None:
    """Write a result's coefficients or equivalent layers, or a run's samples, for another program."""
    from hotbox.export.sheet import is_workbook

    if format is None and not is_workbook(out):
        raise InputError("give a --format, or a name that ends in .xlsx for a workbook of the whole result")
    notes = hotbox.export_result(
        path, out, format or "workbook", step=step, name=name, films=films, lab_films=lab_films, force=force
    )
    show_warnings(notes)
    show_written(out)


def report(
    path: ResultFile,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The file to write: .html or .pdf.")],
    job: Annotated[
        Path | None, typer.Option(metavar="JOB.toml", help="The client, the specimen and the laboratory.")
    ] = None,
    units: Units = None,
    paper: Paper = None,
    annex: Annex = False,
    force: Force = False,
) -> None:
    """Write a test report for a client, as one self-contained HTML or PDF file."""
    hotbox.write_report(path, out, job=job, units=units, paper=paper, annex=annex, force=force)
    show_written(out)


def compare(
    path: ResultFile,
    others: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[RUN.h5|WALL]...",
            help="Runs, results, wall files or shipped walls. By default the run's own specimen.",
        ),
    ] = None,
    as_json: Json = False,
) -> None:
    """Compare a result with other runs, or with a wall that is calculated between the same films."""
    from hotbox.api.compare import compare_files

    found = [compare_files(path, other) for other in others] if others else [compare_files(path)]
    if as_json:
        show_json(
            found[0].to_dict() | ({"others": [each.to_dict() for each in found[1:]]} if found[1:] else {})
        )
    else:
        for each in found:
            show_blocks(each.title, each.blocks())
    show_warnings(dict.fromkeys(warning for each in found for warning in each.warnings))


def verify(
    path: Annotated[Path, typer.Argument(help="A run file or a result file.")],
    accept: Annotated[
        Path | None,
        typer.Option(
            metavar="COPY", help="Copy a damaged file so that it opens; its results carry a warning."
        ),
    ] = None,
) -> None:
    """Check that a file is as Hotbox wrote it, and print its checksum."""
    from hotbox.storage import hdf5

    if accept:
        check_output(accept, force=False)
        hdf5.copy_without_checksum(path, accept)
        print(f"Wrote {accept}. Compare its plots and results with what you know of the test.")
        return
    with hdf5.reading(path) as file:
        for warning in hdf5.edit_warnings(file):
            raise InputError(warning)
    state = "is as it was written" if hdf5.stated_checksum(path) else "was written without a checksum"
    print(f"{path} {state}. SHA-256: {hdf5.checksum(path)}")

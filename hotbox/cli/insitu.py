"""``hotbox insitu``."""

from pathlib import Path
from typing import Annotated

import typer

import hotbox
from hotbox.cli.log_options import with_log_options
from hotbox.cli.options import Force, Json
from hotbox.cli.show import show_blocks, show_json, show_warnings, show_written
from hotbox.outputs import check_destination

Start = Annotated[str | None, typer.Option(metavar="TIME", help="The first time to use, on the log's clock.")]
End = Annotated[str | None, typer.Option(metavar="TIME", help="The last time to use.")]


@with_log_options
def insitu(
    log: Annotated[Path, typer.Argument(metavar="LOG", help="The logger's file.")],
    flux: Annotated[
        list[str], typer.Option(metavar="COL", help="The heat flux. Repeat it for several plates.")
    ],
    inside: Annotated[
        list[str], typer.Option(metavar="COL", help="The inside temperature: one, or one a plate.")
    ],
    outside: Annotated[list[str], typer.Option(metavar="COL", help="The outside temperature, likewise.")],
    method: Annotated[
        str, typer.Option(metavar="NAME", help="dynamic, summation, storage or least-squares.")
    ] = "dynamic",
    start: Start = None,
    end: End = None,
    temperatures: Annotated[
        str, typer.Option(metavar="air|surface", help="What the thermometers read.")
    ] = "air",
    wall: Annotated[
        str | None, typer.Option("--wall", metavar="WALL", help="The layers, for 'storage'.")
    ] = None,
    area: Annotated[
        list[float] | None, typer.Option(metavar="M2", help="The area that each plate stands for.")
    ] = None,
    films: Annotated[
        str | None, typer.Option(metavar="IN,OUT", help="What U adds to a surface R, if not 0.13,0.04.")
    ] = None,
    flux_accuracy: Annotated[
        float, typer.Option(metavar="%", help="The plate's calibration, at 95 %.")
    ] = 3.0,
    temperature_accuracy: Annotated[
        float, typer.Option(metavar="K", help="Each thermometer's, at 95 %.")
    ] = 0.1,
    report: Annotated[
        Path | None,
        typer.Option("--report", "--out", metavar="FILE", help="Write the report: .html or .pdf."),
    ] = None,
    description: Annotated[
        str,
        typer.Option(metavar="TEXT", help="The wall, the sensor sites and the instruments, for the report."),
    ] = "",
    as_json: Json = False,
    force: Force = False,
    *,
    log_options: "hotbox.LogOptions",
) -> None:
    """Find a wall's R-value from a field log, and whether the logging may stop."""
    from hotbox.api import insitu as api
    from hotbox.report.document_file import check_suffix
    from hotbox.report.insitu.result import describe

    if report:
        check_suffix(report)
        check_destination(report, force, log)
    result = api.insitu(
        log,
        flux,
        inside,
        outside,
        method=method.lower(),
        start=start,
        end=end,
        temperatures=temperatures.lower(),
        wall=wall,
        areas=area,
        films=films,
        flux_accuracy=flux_accuracy / 100,
        temperature_accuracy=temperature_accuracy,
        log_options=log_options,
        progress=(lambda _: None) if report else None,
    )
    if report:
        api.write_insitu_report(result, report, description=description, force=force)
        show_written(report)
    if as_json:
        show_json(result.to_dict())
    else:
        for section in reversed(describe(result)):  # so that the verdict stays on the screen
            show_blocks(log.name if section.title == "Result" else section.title, section.blocks)
    show_warnings(result.warnings)

"""``hotbox predict``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import hotbox
from hotbox.cli.log_options import with_log_options
from hotbox.cli.options import Force, Json, ResultFile
from hotbox.cli.show import show_json, show_table, show_warnings, show_written
from hotbox.errors import InputError
from hotbox.outputs import check_destination

if TYPE_CHECKING:
    from hotbox.physics.sun import Face

Temperature = Annotated[
    str | None,
    typer.Option(
        metavar="COL|°C", help="A column, or a constant; by default the column t_inside or t_outside."
    ),
]
_SUN = "The sun (needs a weather file)"
_WALL_TILT, _USUAL_ABSORPTANCE = 90.0, 0.6


@with_log_options
def predict(
    path: ResultFile,
    series: Annotated[
        Path, typer.Argument(metavar="SERIES", help="Temperatures at an even step, or a weather file (.epw).")
    ],
    inside: Temperature = None,
    outside: Temperature = None,
    step: Annotated[str | None, typer.Option(help="The rows' step, if there is no time column.")] = None,
    orientation: Annotated[
        str | None,
        typer.Option(help="Where the wall faces: south, NE, or degrees from north.", rich_help_panel=_SUN),
    ] = None,
    tilt: Annotated[
        float | None, typer.Option(help="Degrees: 0 for a flat roof; by default 90.", rich_help_panel=_SUN)
    ] = None,
    absorptance: Annotated[
        float | None, typer.Option(help="Of the outside face; by default 0.6.", rich_help_panel=_SUN)
    ] = None,
    films: Annotated[
        str | None, typer.Option(help="Films in place of the lab's: standard, none, or INSIDE,OUTSIDE.")
    ] = None,
    beside: Annotated[
        str | None, typer.Option(metavar="WALL", help="Also calculate this wall, between the same films.")
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the table as CSV or xlsx.")] = None,
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="Draw it as PNG, PDF or SVG.")] = None,
    as_json: Json = False,
    force: Force = False,
    *,
    log_options: "hotbox.LogOptions",
) -> None:
    """Predict the heat flux from the room into the wall, W/m², under given temperatures or weather."""
    from hotbox.api import predict as job
    from hotbox.export.sheet import Sheet, as_csv, write_sheet

    for each in (out, plot):
        check_destination(each, force, path, series, beside or path)
    if out and plot and out.resolve() == plot.resolve():
        raise InputError(f"{out}: --out and --plot need a file each")
    found = job.predict(
        path,
        series,
        inside=inside,
        outside=outside,
        step=step,
        face=_face(orientation, tilt, absorptance),
        films=films,
        beside=beside,
        log_options=log_options,
    )
    columns = found.table()
    sheet = Sheet("Heat flux", list(columns), zip(*columns.values(), strict=True))
    if plot:
        found.save_plot(plot)
        show_written(plot)
    if out:
        write_sheet(out, sheet)
        show_written(out)
    if as_json:
        show_json({"step_h": found.step_h, **columns, "totals": found.totals(), "warnings": found.warnings})
    elif out or plot:
        headings = ("", "Lost, kWh/m²", "Gained, kWh/m²", "Peak loss, W/m²", "Peak gain, W/m²")
        rows = zip(("Result", "Calculated wall"), found.totals().values(), strict=False)
        show_table(
            found.title, headings, ([name, *map("{:.4g}".format, each.values())] for name, each in rows)
        )
    else:
        print(as_csv(sheet), end="")
    show_warnings(found.warnings)


def _face(orientation: str | None, tilt: float | None, absorptance: float | None) -> "Face | None":
    from hotbox.physics.sun import Face

    if orientation is None and tilt != 0:
        if tilt is not None or absorptance:
            raise InputError("--tilt and --absorptance need --orientation, such as south")
        return None
    return Face.of(
        orientation or 0,
        _WALL_TILT if tilt is None else tilt,
        _USUAL_ABSORPTANCE if absorptance is None else absorptance,
    )

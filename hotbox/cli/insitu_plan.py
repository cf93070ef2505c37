"""``hotbox plan-insitu``."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import hotbox
from hotbox.cli.insitu import End
from hotbox.cli.log_options import with_log_options
from hotbox.cli.options import Json
from hotbox.cli.show import show_json, show_table, show_warnings
from hotbox.errors import InputError

if TYPE_CHECKING:
    from hotbox.analysis.insitu.plan import Plan

_CAUSES = {
    "outside_step": "Outside change, as a step",
    "outside_ramp": "Outside change, as a ramp",
    "inside_change": "Inside change",
    "outside_cycle": "Outside cycle, if stopped at the worst hour",
    "inside_cycle": "Inside cycle, if stopped at the worst hour",
}


@with_log_options
def plan_insitu(
    wall: Annotated[
        str | None, typer.Argument(metavar="[WALL]", help="A wall file or a shipped wall.")
    ] = None,
    accuracy: Annotated[float, typer.Option(metavar="%", help="The error in R that will do.")] = 5.0,
    difference: Annotated[float, typer.Option(metavar="K", help="Mean inside minus mean outside.")] = 15.0,
    outside_swing: Annotated[
        float, typer.Option(metavar="K", help="Amplitude of the daily cycle outside.")
    ] = 5.0,
    inside_swing: Annotated[
        float, typer.Option(metavar="K", help="Amplitude of the daily cycle inside.")
    ] = 1.0,
    outside_change: Annotated[
        float, typer.Option(metavar="K", help="Change of the daily mean outside.")
    ] = 5.0,
    inside_change: Annotated[float, typer.Option(metavar="K", help="Change of the daily mean inside.")] = 1.0,
    time_constant: Annotated[float | None, typer.Option(metavar="HOURS", help="Instead of WALL.")] = None,
    step_response: Annotated[
        Path | None, typer.Option(metavar="LOG", help="Instead of WALL: a log of the flux after a step.")
    ] = None,
    flux: Annotated[str | None, typer.Option(metavar="COL", help="The flux in that log.")] = None,
    start: Annotated[
        str | None, typer.Option(metavar="TIME", help="The step's time, if not the first row's.")
    ] = None,
    end: End = None,
    as_json: Json = False,
    *,
    log_options: "hotbox.LogOptions",
) -> None:
    """Say how many days to log a wall in a climate, for a wanted accuracy."""
    from hotbox.analysis.insitu.plan import Climate, Inertia, plan
    from hotbox.api.insitu import inertia_of_step_response, inertia_of_wall

    if sum(given is not None for given in (wall, time_constant, step_response)) != 1:
        raise InputError("give one of WALL, --time-constant and --step-response")
    if step_response:
        if not flux:
            raise InputError("--step-response needs --flux, the column of the heat flux")
        inertia = inertia_of_step_response(step_response, flux, start, end, log_options)
    else:
        inertia = Inertia.of_time_constant(time_constant or 0) if wall is None else inertia_of_wall(wall)
    climate = Climate(difference, outside_swing, inside_swing, outside_change, inside_change)
    found = plan(inertia, climate, accuracy / 100)
    warnings = [] if wall else ["without layers, the room's temperature is taken to be steady"]
    if found.days is None:
        warnings.append("a year of summation would not reach this accuracy")
    if as_json:
        show_json({**asdict(found), "warnings": warnings})
    else:
        _show(found)
    show_warnings(warnings)


def _show(found: "Plan") -> None:
    def days(count: int | None) -> str:
        return f"{count} days" if count else "more than a year"

    climate = found.climate
    rows = [
        ("Log for", f"{days(found.days)}, and stop at the hour of the start"),
        ("To stop at any hour", days(found.days_at_any_hour)),
        (
            "Flanders' time constant",
            f"{found.time_constant_h:.3g} h; by it alone, {days(found.flanders_days)}",
        ),
        ("Mean difference", f"{climate.difference:g} K"),
        ("Daily swing", f"±{climate.outside_swing:g} K outside, ±{climate.inside_swing:g} K inside"),
        ("Change of the mean", f"{climate.outside_change:g} K outside, {climate.inside_change:g} K inside"),
    ]
    show_table(f"Summation within {100 * found.accuracy:g} %", (), rows)
    errors = ((_CAUSES[cause], f"{100 * error:.1f} %") for cause, error in found.errors.items())
    show_table(f"Errors after {days(found.days) if found.days else 'a year'}", (), errors)

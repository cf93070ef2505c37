"""The R-value of a wall in a building, from a logger's file, and how long to log it."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from hotbox import tomlfile
from hotbox.analysis.insitu.flanders import measured_time_constant_h
from hotbox.analysis.insitu.plan import Inertia
from hotbox.analysis.insitu.record import Accuracy, Record
from hotbox.analysis.insitu.result import METHODS, InSituResult, Site
from hotbox.analysis.insitu.site import Progress, analyse_site
from hotbox.errors import InputError, about
from hotbox.logs import Column, LogFile, LogOptions, read_log
from hotbox.outputs import check_destination
from hotbox.physics.films import NONE, STANDARD, FilmsLike, parse_films
from hotbox.physics.layers import Wall
from hotbox.tomlfile import PathLike

MOST_SITES = 100
_ROLES = ("flux", "inside", "outside")
#: Σ√(R·C) squared, s, of about 5 m of masonry.
_HEAVIEST = 1e8


def insitu(
    log: PathLike | LogFile,
    flux: str | Sequence[str],
    inside: str | Sequence[str],
    outside: str | Sequence[str],
    *,
    method: str = "dynamic",
    start: str | None = None,
    end: str | None = None,
    temperatures: str = "air",
    wall: PathLike | None = None,
    areas: Sequence[float] | None = None,
    films: FilmsLike | None = None,
    flux_accuracy: float = Accuracy.flux,
    temperature_accuracy: float = Accuracy.temperature,
    log_options: LogOptions | None = None,
    progress: Progress | None = None,
) -> InSituResult:
    """Find R, its 95 % interval, and whether the logging may stop.

    Parameters
    ----------
    log
        A logger's file.
    flux, inside, outside
        Names of columns. With several plates, give one thermometer for all or one for each.
    method
        ``dynamic``, ``summation``, ``storage`` or ``least-squares``. The others are in the result too.
    start, end
        Times on the log's clock; both are included.
    temperatures
        ``air``, for which U is 1/R, or ``surface``, for which U adds ``films`` (standard by default).
    wall
        A wall file or a shipped wall's name: the layers that ``storage`` needs.
    areas
        The area that each plate stands for, in any one unit. They are equal by default.
    flux_accuracy, temperature_accuracy
        95 % limits of the plate's calibration, as a fraction, and of each thermometer, K.
    progress
        Called with the fraction done. With it the result also holds the dynamic fit's course, for plots.
    """
    _check_choices(method, temperatures, wall, films)
    accuracy = _accuracy(flux_accuracy, temperature_accuracy)
    added = parse_films(films or STANDARD, "--films") if temperatures == "surface" else NONE
    names = _site_columns(flux, inside, outside, areas)
    layers = _between_thermometers(_read_wall(wall), temperatures) if wall else None
    file = log if isinstance(log, LogFile) else read_log(log, log_options)
    rows, columns = file.rows_between(start, end), [_columns(file, *each) for each in names]
    sites = tuple(
        _site(file, rows, three, method, layers, accuracy, _part_of(progress, done, len(columns)))
        for done, three in enumerate(columns)
    )
    source = {
        "log": file.name,
        "columns": [dict(zip(_ROLES, (column.name for column in three), strict=True)) for three in columns],
        "start": file.format_time(min(site.record.time[0] for site in sites)),
        "end": file.format_time(max(site.record.time[-1] for site in sites)),
        "wall": None if wall is None else str(wall),
    }
    notes = dict.fromkeys([*file.notes, *(note for three in columns for c in three for note in c.notes)])
    weights = tuple(map(float, areas)) if areas else None
    return InSituResult(method, sites, weights, temperatures, added, accuracy, source, tuple(notes))


def _site(
    file: LogFile,
    rows: slice,
    columns: tuple[Column, ...],
    method: str,
    wall: Wall | None,
    accuracy: Accuracy,
    progress: Progress | None,
) -> Site:
    with about(f"{file.name}, {columns[0].name}"):
        record = Record.of(file.time[rows], *(column.values[rows] for column in columns))
        site = analyse_site(columns[0].name, record, wall, accuracy, progress)
        if method not in site.estimates:
            raise InputError(
                f"{len(record.time)} usable rows are too few for the {method} method; try --method summation"
            )
    lost = rows.stop - rows.start - len(record.time)
    dropped = [f"{lost} row(s) lack the flux or a temperature, and were left out"] if lost else []
    return replace(site, warnings=(*site.warnings, *dropped))


def _part_of(progress: Progress | None, done: int, count: int) -> Progress | None:
    return None if progress is None else lambda share: progress((done + share) / count)


def write_insitu_report(
    result: InSituResult, path: PathLike, *, description: str = "", force: bool = False
) -> None:
    """Write the report of C1155 section 7, as HTML or PDF by the suffix of ``path``."""
    from hotbox.report.document_file import write_document
    from hotbox.report.insitu.contents import build_insitu_report

    check_destination(path, force, result.source["log"])
    write_document(build_insitu_report(result, description), Path(path))


def inertia_of_wall(wall: PathLike) -> Inertia:
    """Between air temperatures."""
    return Inertia.of_wall(_with_site_films(_read_wall(wall)))


def inertia_of_step_response(
    log: PathLike, flux: str, start: str | None, end: str | None, log_options: LogOptions | None = None
) -> Inertia:
    """From the flux at one face, after a step in temperature at the other at ``start`` or the first row."""
    file = read_log(log, log_options)
    rows, column = file.rows_between(start, end), file.column(flux)
    with about(f"{file.name}, {column.name}"):
        return Inertia.of_time_constant(measured_time_constant_h(file.time[rows] / 3600, column.values[rows]))


def _read_wall(name: PathLike) -> Wall:
    """A wall file, or a shipped wall."""
    wall = tomlfile.parse(tomlfile.find(name, "hotbox.walls", "wall"), Wall)
    if any(
        sum(x.r for x in path.layer) * sum(x.capacity for x in path.layer) > _HEAVIEST for path in wall.paths
    ):
        raise InputError(f"{name}: is heavier than any wall; is each thickness in metres?")
    return wall


def _with_site_films(wall: Wall) -> Wall:
    """The films that the file states, or else the standard ones rather than a hot box's."""
    films = dict(zip(("inside_film", "outside_film"), STANDARD, strict=True))
    return wall.model_copy(
        update={key: film for key, film in films.items() if key not in wall.model_fields_set}
    )


def _between_thermometers(wall: Wall, temperatures: str) -> Wall:
    if temperatures == "air":
        return _with_site_films(wall)
    return wall.model_copy(update={"inside_film": 0.0, "outside_film": 0.0})


def _check_choices(method: str, temperatures: str, wall: PathLike | None, films: FilmsLike | None) -> None:
    if method not in METHODS:
        raise InputError(f"--method: should be one of {', '.join(METHODS)}, but is {method!r}")
    if temperatures not in ("air", "surface"):
        raise InputError(f"--temperatures: should be air or surface, but is {temperatures!r}")
    if method == "storage" and not wall:
        raise InputError("--method storage needs the wall's layers: give them with --wall")
    if films and temperatures == "air":
        raise InputError(
            "--films: R between air temperatures holds the films; did you mean --temperatures surface?"
        )


def _accuracy(flux: float, temperature: float) -> Accuracy:
    if not 0 <= flux <= 0.5:
        raise InputError(f"--flux-accuracy: should be from 0 to 50 %, but is {100 * flux:g}")
    if not 0 <= temperature <= 5:
        raise InputError(f"--temperature-accuracy: should be from 0 to 5 K, but is {temperature:g}")
    return Accuracy(flux, temperature)


def _site_columns(
    flux: str | Sequence[str],
    inside: str | Sequence[str],
    outside: str | Sequence[str],
    areas: Sequence[float] | None,
) -> list[tuple[str, str, str]]:
    plates, insides, outsides = (
        [each] if isinstance(each, str) else list(each) for each in (flux, inside, outside)
    )
    if not 1 <= len(plates) <= MOST_SITES:
        raise InputError(f"--flux: give from 1 to {MOST_SITES} columns, not {len(plates)}")
    for option, names in (("--inside", insides), ("--outside", outsides)):
        if len(names) == 1:
            names *= len(plates)
        if len(names) != len(plates):
            raise InputError(
                f"{option}: give one column, or one for each --flux ({len(plates)}), not {len(names)}"
            )
    if areas and (len(areas) != len(plates) or not all(0 < area < math.inf for area in areas)):
        raise InputError(f"--area: give one positive area for each --flux ({len(plates)})")
    return list(zip(plates, insides, outsides, strict=True))


def _columns(file: LogFile, flux: str, inside: str, outside: str) -> tuple[Column, ...]:
    found = (
        file.column(flux, "heat flux"),
        file.column(inside, "temperature"),
        file.column(outside, "temperature"),
    )
    if len({column.name for column in found}) < len(found):
        raise InputError(f"{file.name}: --flux, --inside and --outside should name three different columns")
    return found

"""Results from a measured response or from layers, and their files."""

from dataclasses import replace
from pathlib import Path

from hotbox.analysis.equivalent import described_as, dynamics, with_films
from hotbox.analysis.provenance import SIMULATED
from hotbox.analysis.result import Result
from hotbox.errors import InputError
from hotbox.export.formats import FORMATS, OF_COEFFICIENTS, OF_LOG, OF_RESULT, OF_STEADY
from hotbox.export.sheet import Sheet, is_workbook, write_sheet, write_workbook
from hotbox.export.text import write_text
from hotbox.logs import LogOptions
from hotbox.logs.response_file import read_response
from hotbox.outputs import check_destination
from hotbox.physics.films import NONE, FilmsLike, parse_films
from hotbox.physics.timestep import parse_step
from hotbox.storage.provenance import made_now
from hotbox.storage.result_file import load_result
from hotbox.storage.run_file import holds_scans
from hotbox.tomlfile import PathLike

_NOT_THE_PAPERS_C = (
    "method rp515 describes D/B by its c's alone, so this export has instead the closest passive D/B "
    "with the same time constants"
)


def fit(
    path: PathLike,
    u: float,
    *,
    method: str = "joint",
    step: str | float = "1h",
    log_options: LogOptions | None = None,
) -> Result:
    """Fit a measured frequency response.

    Parameters
    ----------
    path
        A response file: amplitudes over U, and phases, of 1/B and D/B at each period.
    u
        The measured transmittance, W/(m²·K).
    method
        ``joint``, or the paper's own fit, ``rp515``.
    step
        Time step of the coefficients: ``"15min"``, or a number of hours.
    log_options
        What the file leaves in doubt, such as its decimal mark.
    """
    from hotbox.analysis.response_fit import fit_response  # the other jobs here need no optimiser

    points, notes = read_response(path, log_options)
    result = fit_response(points, u, method, parse_step(step))
    return replace(
        result, name=Path(path).stem, warnings=(*notes, *result.warnings), provenance=made_now(path)
    )


def export_result(
    source: Result | PathLike,
    path: PathLike,
    format: str = "csv",
    *,
    step: str | float | None = None,
    name: str | None = None,
    films: FilmsLike | None = None,
    lab_films: FilmsLike | None = None,
    force: bool = False,
) -> tuple[str, ...]:
    """Write a result for another program, and return the warnings that go with it.

    Parameters
    ----------
    source
        A result, a result file or a run file.
    path
        The file to write. One that exists is replaced only with ``force``.
    format
        ``csv``, ``json``, ``energyplus``, ``trnsys``, ``ashrae``, ``response-factors``, ``state-space`` or
        ``iso13786``; ``workbook``, for all of the result; or, of a run file, ``samples`` (as a hot-box log)
        or ``channels`` (every sensor's scans). A table is a workbook if ``path`` ends in ``.xlsx``.
    step, name
        The time step and the wall's name, if they are not to be the result's own.
    films
        Films in place of the laboratory's: ``"standard"``, ``"none"``, or (inside, outside) in m²·K/W.
    lab_films
        The films that U includes, for a result that does not know them, such as one from `fit`.
    """
    format, path = format.lower(), Path(path)
    if format not in FORMATS:
        raise InputError(f"format: should be one of {', '.join(FORMATS)}, but is {format!r}")
    if FORMATS[format].suffix != ".csv" and is_workbook(path) != (format == "workbook"):
        raise InputError(f"{path}: for the format {format}, the name should end in {FORMATS[format].suffix}")
    check_destination(path, force, *(() if isinstance(source, Result) else (source,)))
    if format in OF_LOG:
        if (step, name, films, lab_films) != (None,) * 4:
            raise InputError(f"the format {format} holds measurements, so it takes no step, name or films")
        if isinstance(source, Result):
            raise InputError(f"the format {format} needs the path of a run file: a result holds no scans")
        write_sheet(path, sheet := OF_LOG[format](Path(source)))
        return sheet.notes
    result = _with_specimen(source if isinstance(source, Result) else load_result(source))
    result = result if name is None else replace(result, name=name)
    result = result if lab_films is None else _with_lab_films(result, lab_films)
    if format == "workbook":
        return export_workbook(
            result, path, None if isinstance(source, Result) else Path(source), step, films
        )
    if is_workbook(path) and result.model is None:
        raise InputError(
            f"the format {format} needs a dynamic test; for a steady one, use the format workbook"
        )
    result, notes = _prepared(result, format, step, films)
    export = OF_RESULT[format](result)
    if isinstance(export, Sheet):
        write_sheet(path, export)
    else:
        write_text(path, export.text)
    return (*notes, *export.notes)


def export_workbook(
    result: Result, path: Path, file: Path | None, step: str | float | None, films: FilmsLike | None
) -> tuple[str, ...]:
    """With every sensor's scans, if the result's ``file`` is a run file."""
    from hotbox.report.workbook import sheets

    shown, notes = _prepared(result, "workbook", step, films)
    scans = [OF_LOG["channels"](file)] if file and holds_scans(file) else []
    own = tuple(text for text in shown.warnings if text != SIMULATED)  # the summary begins with that
    write_workbook(path, [*sheets(replace(shown, warnings=own)), *scans])
    return notes


def _prepared(
    result: Result, format: str, step: str | float | None, films: FilmsLike | None
) -> tuple[Result, tuple[str, ...]]:
    """At that step and between those films, and what to tell the user. Every format prints the warnings."""
    notes = []
    if format not in OF_STEADY:
        dynamics(result)
    if step is not None:
        result = replace(result, step_h=parse_step(step))
        notes += [] if FORMATS[format].has_step else [f"the format {format} has no time step: it is not used"]
    if films is not None and FORMATS[format].has_films:
        result = with_films(result, parse_films(films))
    elif films is not None and parse_films(films) != NONE:
        notes.append(
            f"the format {format} holds no films, since that program adds its own: they are not used"
        )
    if format in OF_COEFFICIENTS:
        result = result.at_step(result.step_h)
    elif result.matches_c:
        result = replace(result, warnings=(*result.warnings, _NOT_THE_PAPERS_C))
    if result.simulated and format != "json":  # which has a key for it
        result = replace(result, warnings=(SIMULATED, *result.warnings))
    return result, (*result.warnings, *notes)


def _with_specimen(result: Result) -> Result:
    """A result to export, with the area shares of its specimen if it knows them."""
    wall = result.provenance.wall if result.provenance else None
    return described_as(result, wall) if wall and wall.has_layers else result


def _with_lab_films(result: Result, given: FilmsLike) -> Result:
    films = parse_films(given, "lab films")
    if result.inside_film is not None and result.outside_film is not None:
        raise InputError("lab films: this result knows its own; to put the wall between others, use --films")
    if sum(films) * result.u >= 1:
        raise InputError(f"lab films: they leave no resistance for a wall whose U is {result.u:.4g} W/(m²·K)")
    return replace(result, inside_film=films.inside, outside_film=films.outside)

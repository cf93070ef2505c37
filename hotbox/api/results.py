"""Results from a measured response or from layers, and their files."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from hotbox.analysis.log import Log
from hotbox.analysis.result import Result
from hotbox.errors import InputError
from hotbox.export.formats import OF_LOG, OF_RESULT
from hotbox.export.text import write_text
from hotbox.facility.files import load_wall
from hotbox.outputs import check_output
from hotbox.physics.layers import Wall
from hotbox.physics.modes import modal_wall
from hotbox.physics.timestep import parse_step
from hotbox.storage.response_file import read_response
from hotbox.storage.result_file import load_result, save_result
from hotbox.tomlfile import PathLike

__all__ = ["export_result", "fit", "load_result", "save_result", "wall"]


def fit(path: PathLike, u: float, *, method: str = "joint", step: str | float = "1h") -> Result:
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
    """
    from hotbox.analysis.response_fit import fit_response  # the other jobs here need no optimiser

    return replace(fit_response(read_response(path), u, method, parse_step(step)), name=Path(path).stem)


def wall(name: PathLike, *, step: str | float = "1h") -> Result:
    """Calculate a wall from its layers; ``name`` is a wall file or a shipped wall, such as ``"mortar"``."""
    step_h, layers = parse_step(step), load_wall(name)
    with about(name):
        return replace(calculate(layers), name=layers.name or Path(name).stem).at_step(step_h)


def calculate(layers: Wall) -> Result:
    """The result that a perfect test would give, with each property at its reference temperature."""
    return Result(
        name=layers.name,
        u=layers.u,
        model=modal_wall(layers),
        method="layers",
        inside_film=layers.inside_film,
        outside_film=layers.outside_film,
    )


def export_result(
    source: Result | PathLike,
    path: PathLike,
    format: str = "csv",
    *,
    step: str | float | None = None,
    name: str | None = None,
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
        ``csv`` or ``json``; or ``samples``, which writes a run file's measurements as a hot-box log.
    step, name
        The time step and the wall's name, if they are not to be the result's own.
    """
    format = format.lower()
    if format not in OF_RESULT | OF_LOG:
        raise InputError(f"format: should be one of {', '.join(OF_RESULT | OF_LOG)}, but is {format!r}")
    check_destination(path, force, *(() if isinstance(source, Result) else (source,)))
    if format in OF_LOG:
        if step is not None or name is not None:
            raise InputError(f"the format {format} holds measurements, so it takes neither step nor name")
        export, warnings = OF_LOG[format](_log_of(source, format)), []
    else:
        result = source if isinstance(source, Result) else load_result(source)
        result = result if name is None else replace(result, name=name)
        result = result if step is None else result.at_step(step)
        export, warnings = OF_RESULT[format](result), list(result.warnings)
    write_text(Path(path), export.text)
    return (*warnings, *export.notes)


def check_destination(out: PathLike | None, force: bool, *sources: PathLike) -> None:
    """Refuse an output that cannot be written, and, even with ``force``, one that is among the inputs."""
    if out is None:
        return
    if Path(out).exists() and any(Path(each).exists() and Path(out).samefile(each) for each in sources):
        raise InputError(f"{out}: is this command's input, which its output must not replace")
    check_output(Path(out), force)


@contextmanager
def about(name: PathLike) -> Iterator[None]:
    """Name the file in an error from code that sees only its contents."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _log_of(source: Result | PathLike, format: str) -> Log:
    from hotbox.storage.run_file import read_run

    if isinstance(source, Result):
        raise InputError(f"the format {format} needs the path of a run file: a result holds no measurements")
    return read_run(Path(source)).log

"""Writes a record in an export format, or as a report."""

from dataclasses import dataclass, field, replace
from pathlib import Path

from hotbox.analysis.provenance import SIMULATED
from hotbox.api.record import Progress, Record
from hotbox.api.report import write_report
from hotbox.api.results import export_result, export_workbook
from hotbox.errors import InputError
from hotbox.export.formats import FORMATS, OF_LOG, OF_STEADY, Format
from hotbox.export.formats import OF_RESULT as OF_RESULT
from hotbox.outputs import check_destination
from hotbox.physics.films import STANDARD as STANDARD
from hotbox.physics.films import FilmsLike
from hotbox.report.job import Layout, Papers
from hotbox.storage.result_file import save_result
from hotbox.storage.run_file import is_run_file

REPORTS = {
    "html": Format("Report, as a web page", ".html", has_step=False, has_films=False),
    "pdf": Format("Report, as PDF", ".pdf", has_step=False, has_films=False),
}
KINDS = FORMATS | REPORTS | {"result": Format("Hotbox result file", ".h5", has_step=False, has_films=False)}
#: Those that take no fit and no plot, unless the films are changed.
QUICK = ("csv", "json", "ashrae", "state-space", "iso13786", "result")


@dataclass(frozen=True)
class Order:
    """What to write. None leaves a choice as the result has it."""

    kind: str
    path: Path
    step_h: float | None = None
    films: FilmsLike | None = None
    name: str | None = None
    force: bool = False
    papers: Papers | None = None
    layout: Layout = field(default_factory=Layout)


def kinds_for(record: Record) -> list[str]:
    """Those that there is something to write in."""
    result = record.result

    def possible(kind: str) -> bool:
        if kind in OF_LOG:
            return record.info is not None
        if kind in REPORTS:
            return bool(record.info or result)
        if kind == "result":
            return record.analysis is not None
        return bool(
            result and (result.model or kind in ("json", "workbook") or (kind in OF_STEADY and record.has_u))
        )

    return list(filter(possible, KINDS))


def check_order(record: Record, order: Order) -> None:
    """Refuse, before any work, a file that cannot be written or must never be replaced."""
    check_destination(order.path, True, record.path)
    if is_run_file(order.path):
        raise InputError(f"{order.path}: holds a run or a result, which an export never replaces")


def write(_: Progress, record: Record, order: Order) -> list[str]:
    """Returns the notes that go with the file, but for the result's own warnings."""
    result, path = record.result, order.path
    check_destination(path, order.force, record.path)
    if order.kind in OF_LOG:
        return list(export_result(record.path, path, order.kind, force=order.force))
    if order.kind in REPORTS:
        write_report(result or record.path, path, job=order.papers, **dict(order.layout), force=order.force)
        return []
    assert result is not None
    if order.kind == "result":
        save_result(result, path, order.force)
        return []
    if order.kind == "workbook":
        notes = export_workbook(
            replace(result, name=order.name or result.name), path, record.path, order.step_h, order.films
        )
    else:
        notes = export_result(
            result, path, order.kind, step=order.step_h, name=order.name, films=order.films, force=order.force
        )
    return [note for note in notes if note not in (*result.warnings, SIMULATED)]

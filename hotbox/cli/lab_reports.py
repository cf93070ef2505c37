"""``hotbox lab revise``, ``hotbox lab revisions`` and ``hotbox lab report``."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import hotbox
from hotbox.cli import exclusions
from hotbox.cli.groups import group
from hotbox.cli.lab_options import Folder, Number, opened
from hotbox.cli.options import Annex, By, Force, Json, Method, Paper, Step, Units
from hotbox.cli.show import local_time, show_blocks, show_json, show_table, show_warnings
from hotbox.errors import InputError
from hotbox.report.wording import number

if TYPE_CHECKING:
    from hotbox.lab.reports import Report, Reports

ReportId = Annotated[int, typer.Argument(metavar="REPORT", help="As `hotbox lab report list` shows it.")]


@contextmanager
def _reports(folder: Path | None) -> Iterator["Reports"]:
    from hotbox.lab.reports import Reports

    with opened(folder) as lab:
        yield Reports(lab)


def revise(
    test: Number,
    by: By,
    name: Annotated[str, typer.Option(help="Says what the revision changes.")] = "",
    facility: exclusions.Facility = None,
    specimen: exclusions.Specimen = None,
    method: Method = "joint",
    step: Step = "1h",
    exclude_sensor: exclusions.Sensors = None,
    exclude_step: exclusions.Steps = None,
    exclude_time: exclusions.Times = None,
    reason: exclusions.Reasons = None,
    preview: Annotated[bool, typer.Option("--preview", help="Only show the effect.")] = False,
    folder: Folder = None,
) -> None:
    """Analyse a test's run again, and keep the result as a named revision beside the original."""
    from hotbox.api.compare import Comparison
    from hotbox.api.record import read_record
    from hotbox.lab.revisions import Revisions
    from hotbox.report.summary import summary

    left_out = exclusions.with_reasons(exclude_sensor, exclude_step, exclude_time, reason)
    with opened(folder) as lab:
        run = Revisions(lab).path(test)
        result = hotbox.analyze(run, facility, specimen=specimen, method=method, step=step, by=by, **left_out)
        kept = None if preview else Revisions(lab).add(test, result, name, by)
    original = read_record(run)
    if original.result and original.has_u and result.u > 0:
        effect = Comparison("The revision", result, "the original", original.result)
        show_blocks(effect.title, effect.blocks())
    else:
        show_blocks("The revision", summary(result))
    show_warnings(result.warnings)
    print(f"Kept as revision {kept.number}, in {kept.path}" if kept else "Nothing was kept.")


def revisions(test: Number, folder: Folder = None, as_json: Json = False) -> None:
    """Show a test's original result and its revisions."""
    from hotbox.lab.revisions import ORIGINAL, Revision, Revisions

    with opened(folder) as lab:
        ran, kept = lab.test(test), Revisions(lab)
        found = [
            Revision(test, ORIGINAL, "original", ran.operator, ran.ended, ran.u, kept.path(test)),
            *kept.of(test),
        ]
    if as_json:
        return show_json({"revisions": [asdict(each) | {"path": str(each.path)} for each in found]})
    rows = (
        (str(each.number), each.name, each.by, local_time(each.time) if each.time else "", number(each.u))
        for each in found
    )
    show_table(f"Test {test}", ("Revision", "Name", "By", "When", "U, W/(m²·K)"), rows)


def draft(
    test: Number,
    by: By,
    revision: Annotated[
        int | None, typer.Option(help="0 is the original result. It must be given if there are revisions.")
    ] = None,
    reason: Annotated[str, typer.Option(help="Why it replaces the report that was issued.")] = "",
    units: Units = None,
    paper: Paper = None,
    annex: Annex = False,
    folder: Folder = None,
) -> None:
    """Begin the report of a test that has a job."""
    from hotbox.api.report import layout_of
    from hotbox.lab.reports import Reports
    from hotbox.lab.revisions import ORIGINAL, Revisions

    with opened(folder) as lab:
        if revision is None and (kept := Revisions(lab).of(test)):
            choices = ", ".join(["0 (the original)", *(f"{each.number} ({each.name})" for each in kept)])
            raise InputError(f"test {test} has revisions, so choose with --revision: {choices}")
        made = Reports(lab).draft(test, by, revision or ORIGINAL, layout_of(units, paper, annex), reason)
    print(f"Drafted report {made.id}. To read it: hotbox lab report write {made.id} --out draft.pdf")


def write(
    report: ReportId,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The file to write.")],
    force: Force = False,
    folder: Folder = None,
) -> None:
    """Write a draft as it stands, as .pdf or .html, or a copy of the PDF that was issued."""
    with _reports(folder) as reports:
        reports.write(report, out, force)
        if later := reports.get(report).replaced_by:
            show_warnings([f"this report has been replaced by {later}"])
    print(f"Wrote {out}")


def review(report: ReportId, by: By, folder: Folder = None) -> None:
    """Say that you have checked a draft. Any later change to it needs a new review."""
    with _reports(folder) as reports:
        reports.review(report, by)
    print(f"Report {report} is reviewed.")


def issue(
    report: ReportId,
    by: By,
    number: Annotated[str, typer.Option(help="By default the year's next, such as 2027-001.")] = "",
    folder: Folder = None,
) -> None:
    """Issue a reviewed report under a number. It can then only be replaced."""
    with _reports(folder) as reports:
        issued = reports.issue(report, by, number)
    print(f"Issued as {issued.issue.number}, in {issued.file}")


def list_(folder: Folder = None, as_json: Json = False) -> None:
    """Show every report, newest first."""
    with _reports(folder) as reports:
        found = reports.all()
    if as_json:
        return show_json({"reports": list(map(_as_json, found))})
    rows = (
        (*map(str, (each.id, each.test, each.revision, each.stage)), each.issue.number, each.issue.replaces)
        for each in found
    )
    show_table("Reports", ("Report", "Test", "Revision", "Stage", "Number", "Replaces"), rows)


def _as_json(report: "Report") -> dict[str, Any]:
    own = {key: getattr(report, key) for key in ("id", "test", "revision", "stage", "replaced_by")}
    return own | report.issue.model_dump(mode="json") | {"file": report.file and str(report.file)}


COMMANDS = group("report", "Draft, review and issue reports.", {None: (draft, write, review, issue, list_)})

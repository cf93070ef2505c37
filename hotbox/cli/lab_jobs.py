"""``hotbox lab job`` and ``hotbox lab letterhead``."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hotbox.cli.groups import group
from hotbox.cli.lab_options import Folder, Number, opened
from hotbox.cli.options import By, Json
from hotbox.cli.show import show_json, show_table
from hotbox.errors import InputError
from hotbox.report.wording import plain

if TYPE_CHECKING:
    from hotbox.lab.jobs import Jobs, LabJob
    from hotbox.report.job import Job

JobNumber = Annotated[int, typer.Argument(metavar="JOB", help="As `hotbox lab job list` shows it.")]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="A key of a job file: specimen.mass=36.4. Repeatable."),
]


@contextmanager
def _jobs(folder: Path | None) -> Iterator["Jobs"]:
    from hotbox.lab.jobs import Jobs

    with opened(folder) as lab:
        yield Jobs(lab)


def add(
    file: Annotated[
        Path | None, typer.Argument(metavar="[JOB.toml]", help="A job file to start from.")
    ] = None,
    client: str | None = None,
    order: Annotated[str | None, typer.Option(help="The client's own reference.")] = None,
    settings: Settings = None,
    folder: Folder = None,
) -> None:
    """Take an order."""
    from hotbox.report.job import Job, read_job

    named = [f"{key}={text}" for key, text in (("client", client), ("order", order)) if text is not None]
    job = _with(read_job(file).job if file else Job(), [*named, *(settings or ())])
    if not job.client.strip():
        raise InputError("a job needs a client: give --client, or a job file that names one")
    with _jobs(folder) as jobs:
        print(f"Opened job {jobs.add(job)}.")


def edit(number: JobNumber, settings: Settings = None, folder: Folder = None) -> None:
    """Change a job. An empty value clears its key, and departures=TEXT adds a departure."""
    with _jobs(folder) as jobs:
        jobs.change(number, _with(jobs.get(number).job, settings or []))


def _with(job: "Job", settings: list[str]) -> "Job":
    from hotbox import tomlfile

    content = job.model_dump()
    for setting in settings:
        key, equals, text = setting.partition("=")
        *tables, last = key.strip().split(".")
        table: Any = content.get(".".join(tables)) if tables else content
        if (
            not equals
            or not isinstance(table, dict)
            or last in ("specimen", "conditions", "photograph", "note")
        ):
            raise InputError(f"--set: should be KEY=VALUE, such as specimen.mass=36.4, but is {setting!r}")
        if last == "departures":
            table[last] = (*table.get(last, ()), text) if text else ()
        else:
            table[last] = text if isinstance(table.get(last), str) else _number(text)
    return tomlfile.validate(content, type(job), "--set")


def _number(text: str) -> float | str | None:
    """What is no number is left for the model to read as a date, or to refuse."""
    try:
        return float(text) if text else None
    except ValueError:
        return text


def attach(number: JobNumber, test: Number, folder: Folder = None) -> None:
    """Say that a queued, running or past test is for this job."""
    with _jobs(folder) as jobs:
        jobs.attach(number, test)


def note(
    number: JobNumber,
    text: str,
    by: By,
    for_report: Annotated[
        bool, typer.Option("--for-report", help="Print it. Otherwise it is internal.")
    ] = False,
    folder: Folder = None,
) -> None:
    """Add a note, before a test or after it."""
    with _jobs(folder) as jobs:
        jobs.add_note(number, text, by, internal=not for_report)


def photo(number: JobNumber, file: Path, caption: str = "", folder: Folder = None) -> None:
    """Copy a photograph into a job."""
    with _jobs(folder) as jobs:
        jobs.add_photograph(number, file, caption)


def remove(
    number: JobNumber,
    what: Annotated[str, typer.Argument(help="note or photograph.")],
    place: Annotated[int, typer.Argument(help="Its number, as `hotbox lab job show` gives it.")],
    folder: Folder = None,
) -> None:
    """Take a note or a photograph out of a job."""
    with _jobs(folder) as jobs:
        job = jobs.get(number).job
        listed = job.note if what == "note" else job.photograph if what == "photograph" else ()
        if not 1 <= place <= len(listed):
            raise InputError(f"job {number} has no {what} {place}")
        jobs.replace(number, listed[place - 1])


def list_(folder: Folder = None, as_json: Json = False) -> None:
    """Show every job, newest first."""
    with _jobs(folder) as jobs:
        found = jobs.all()
    if as_json:
        return show_json({"jobs": list(map(_as_json, found))})
    rows = (
        (str(each.id), each.job.client, each.job.order, each.job.specimen.identity, plain(each.tests))
        for each in found
    )
    show_table("Jobs", ("Job", "Client", "Order", "Specimen", "Tests"), rows)


def show(number: JobNumber, folder: Folder = None, as_json: Json = False) -> None:
    """Show all of one job, under the keys that --set takes."""
    with _jobs(folder) as jobs:
        content = _as_json(jobs.get(number))
    if as_json:
        return show_json(content)
    rows = []
    for key, value in content.items():
        if key in ("note", "photograph"):
            rows += [(f"{key} {place}", plain(each)) for place, each in enumerate(value, 1)]
        elif isinstance(value, dict):
            rows += [(f"{key}.{inner}", plain(each)) for inner, each in value.items()]
        else:
            rows.append((key, plain(value)))
    show_table(f"Job {number}", (), rows)


def _as_json(found: "LabJob") -> dict[str, Any]:
    return {"id": found.id, "tests": list(found.tests), **found.job.model_dump(mode="json")}


def letterhead(
    name: str | None = None,
    address: Annotated[list[str] | None, typer.Option(metavar="LINE", help="Once for each line.")] = None,
    logo: Annotated[str | None, typer.Option(metavar="FILE", help="A picture, or '' for none.")] = None,
    statement: Annotated[
        str | None, typer.Option(help="Stands above the signatures of every report.")
    ] = None,
    units: Annotated[str | None, typer.Option(help="The usual ones: si, inch-pound or both.")] = None,
    paper: Annotated[str | None, typer.Option(help="The usual one: a4 or letter.")] = None,
    folder: Folder = None,
) -> None:
    """Show or set the laboratory's name, address and logo, which head its reports."""
    from hotbox import tomlfile
    from hotbox.lab import letterhead as kept

    given = {"name": name, "address": "\n".join(address) if address else None, "statement": statement}
    given |= {"units": units and units.lower(), "paper": paper and paper.lower()}
    changes: dict[str, str | None] = {key: value for key, value in given.items() if value is not None}
    changes |= {} if logo is None else {"logo": logo or None}
    with opened(folder) as lab:
        head = kept.letterhead(lab.folder)
        if changes:
            kept.set_letterhead(
                lab.folder, tomlfile.validate(dict(head) | changes, type(head), "the letterhead")
            )
        show_table("Letterhead", (), ((key, plain(value)) for key, value in kept.letterhead(lab.folder)))


COMMANDS = group(
    "job",
    "Clients' orders, with their notes and photographs.",
    {None: (add, edit, attach, note, photo, remove, list_, show)},
)

"""``hotbox inspect``."""

from pathlib import Path
from typing import Annotated, Any

import typer

import hotbox
from hotbox.cli.log_options import with_log_options
from hotbox.cli.options import Json
from hotbox.cli.show import show_json, show_table, show_warnings


@with_log_options
def inspect(
    path: Annotated[Path, typer.Argument(metavar="LOG", help="A logger's file, a CSV or an xlsx workbook.")],
    as_json: Json = False,
    *,
    log_options: "hotbox.LogOptions",
) -> None:
    """Show the columns, units, rows and time span that are found in a log."""
    from hotbox.logs import read_log
    from hotbox.logs.summary import summarise

    found = summarise(read_log(path, log_options))
    if as_json:
        show_json(found)
    else:
        show_table(str(path), (), _overview(found))
        headings = ("Column", "Unit", "Readings", "Least", "Greatest", "in")
        show_table("Columns", headings, map(_column_row, found["columns"]))
    show_warnings(found["warnings"])


def _overview(found: dict[str, Any]) -> list[tuple[str, str]]:
    rows = [
        ("Format", found["format"]),
        *((key.replace("_", " ").capitalize(), text) for key, text in found["details"].items()),
        ("Rows", f"{found['rows']:,}"),
        ("From", found["start"].replace("T", " ")),
        ("To", found["end"].replace("T", " ")),
    ]
    if found["step_s"]:
        rows += [("Span", _duration(3600 * found["duration_h"])), ("Usual step", _duration(found["step_s"]))]
        longest = f", the longest {_duration(found['longest_step_s'])}" if found["gaps"] else ""
        rows.append(("Gaps", f"{found['gaps'] or 'none'}{longest}"))
    return rows


def _column_row(column: dict[str, Any]) -> list[str]:
    if not column["readings"]:
        return [column["name"], column["unit"], "text" if column["fault"] else "0", "", "", ""]
    extremes = (f"{column[key]:.6g}" for key in ("min", "max"))
    return [column["name"], column["unit"], f"{column['readings']:,}", *extremes, column["si_unit"]]


def _duration(seconds: float) -> str:
    for unit, length in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:.4g} {unit}"
    return f"{seconds:.4g} s"

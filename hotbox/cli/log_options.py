"""The options that settle what a log leaves in doubt, for every command that reads one."""

import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

import hotbox


def _option(name: str, metavar: str, text: str, kind: Any = str | None) -> inspect.Parameter:
    option = typer.Option(metavar=metavar, help=text, rich_help_panel="Reading the file (seldom needed)")
    annotation = Annotated[kind, option]
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)


_OPTIONS = (
    _option("date_order", "dmy|mdy|ymd", "The order of day, month and year."),
    _option("decimal", "point|comma", "The decimal mark."),
    _option("separator", "NAME", "comma, semicolon, tab, space, or the character itself."),
    _option("encoding", "NAME", "The text encoding, such as cp1250."),
    _option("timezone", "ZONE", "The zone of the logger's clock: Europe/Zagreb, or +01:00."),
    _option("time_column", "COL", "The column of times."),
    _option("sheet", "NAME", "A workbook's sheet, a TDMS group, or a Campbell array."),
    _option("unit", "COL=UNIT", "A column's unit, such as T1=degF. Repeatable.", list[str] | None),
    _option("missing", "CELL", "A further code for a failed reading. Repeatable.", list[str] | None),
)


def with_log_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command these options. It receives them as one ``LogOptions``.

    The command declares ``*, log_options: "hotbox.LogOptions"``.
    """

    def run(**arguments: Any) -> None:
        given = {option.name: arguments.pop(option.name) for option in _OPTIONS}
        fields: dict[str, Any] = {
            name: tuple(value) if isinstance(value, list) else value for name, value in given.items() if value
        }
        command(**arguments, log_options=hotbox.LogOptions(**fields))

    own = [each for each in inspect.signature(command).parameters.values() if each.name != "log_options"]
    run.__signature__ = inspect.Signature([*own, *_OPTIONS])  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in (*own, *_OPTIONS)}
    run.__name__, run.__doc__ = command.__name__, command.__doc__
    return run

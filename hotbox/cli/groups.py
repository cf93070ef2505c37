"""Makes commands of functions. A function's name is its command's, less a trailing underscore."""

from collections.abc import Callable, Mapping, Sequence

import typer

#: By their heading in ``--help``; None is the usual one.
Commands = Mapping[str | None, Sequence[Callable[..., None] | typer.Typer]]


def group(name: str, about: str, commands: Commands) -> typer.Typer:
    """Commands under one word."""
    made = typer.Typer(name=name, help=about, no_args_is_help=True)
    add_commands(made, commands)
    return made


def add_commands(app: typer.Typer, commands: Commands) -> None:
    """In their order."""
    for panel, listed in commands.items():
        for each in listed:
            if isinstance(each, typer.Typer):
                app.add_typer(each, rich_help_panel=panel)
            else:
                app.command(each.__name__.rstrip("_").replace("_", "-"), rich_help_panel=panel)(each)

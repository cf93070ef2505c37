"""What the ``hotbox lab`` commands share."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from hotbox.lab.client import Lab

Folder = Annotated[
    Path | None,
    typer.Option(
        "--lab", help="The lab folder. By default HOTBOX_LAB, this folder if it is one, or your own."
    ),
]
Number = Annotated[int, typer.Argument(help="The test's number, as `hotbox lab status` shows it.")]


@contextmanager
def opened(folder: Path | None, user: str = "") -> Iterator["Lab"]:
    """What is done is recorded under ``user``, or else under the account."""
    from hotbox.lab.client import Lab

    with closing(Lab(folder, user)) as lab:
        yield lab

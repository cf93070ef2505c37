"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

Json = Annotated[bool, typer.Option("--json", help="Print one JSON object instead of tables.")]
Force = Annotated[bool, typer.Option("--force", help="Replace the output file if it exists.")]
Step = Annotated[str, typer.Option("--step", help="Time step of the coefficients, such as 1h or 15min.")]
ResultOut = Annotated[Path | None, typer.Option("--out", help="Keep the result in this HDF5 file.")]
Method = Annotated[
    str, typer.Option("--method", help="'joint' (stable, passive, fits framed walls) or the paper's 'rp515'.")
]

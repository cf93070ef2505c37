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
WallName = Annotated[
    str, typer.Argument(metavar="WALL", help="A wall file, or a shipped wall such as mortar.")
]
ResultFile = Annotated[Path, typer.Argument(metavar="RESULT.h5", help="A result file or a run file.")]
Seed = Annotated[int, typer.Option(min=0, help="Seed of the simulated noise.")]
Faults = Annotated[Path | None, typer.Option(help="A file of faults for the simulator.")]
Units = Annotated[
    str | None, typer.Option(help="si, inch-pound or both. By default the laboratory's usual ones, or si.")
]
Paper = Annotated[
    str | None, typer.Option(help="a4 or letter. By default the laboratory's usual one, or a4.")
]
Annex = Annotated[bool, typer.Option("--annex", help="Add files, instruments, events and internal notes.")]
By = Annotated[str, typer.Option(metavar="NAME", envvar="HOTBOX_OPERATOR", help="Your name, for the record.")]
Accuracy = Annotated[
    float | None,
    typer.Option(metavar="PERCENT", help="For fast: what noise may leave in U and 1/B; twice that in D/B."),
]
Longest = Annotated[
    float | None, typer.Option(metavar="HOURS", help="For fast: the longest time, before the warm-up.")
]
SecondMean = Annotated[
    float | None,
    typer.Option(metavar="CELSIUS", help="For fast: a second mean temperature, for R's dependence on it."),
]

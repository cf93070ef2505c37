"""``hotbox plan``."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hotbox.cli.options import Accuracy, Force, Json, Longest, SecondMean, WallName
from hotbox.cli.show import show_json, show_table, show_warnings
from hotbox.errors import InputError
from hotbox.outputs import check_destination, replacing

if TYPE_CHECKING:
    from hotbox.api.plan import Duration, Outlook


def plan(
    wall: WallName,
    facility: Annotated[
        str | None, typer.Option(help="Your facility file, instead of the reference.")
    ] = None,
    sequence: Annotated[
        list[str] | None,
        typer.Option(help="Rehearse this sequence, a file or a shipped name, instead. It may be repeated."),
    ] = None,
    accuracy: Accuracy = None,
    longest: Longest = None,
    second_mean: SecondMean = None,
    out: Annotated[Path | None, typer.Option(help="Keep the short test's sequence in this file.")] = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Say how long each sequence will take on a wall, and how the accuracy of fast grows with time."""
    from rich.console import Console

    from hotbox.api import plan as planner
    from hotbox.sequencer.fast_options import FastOptions

    check_destination(out, force)
    with Console(stderr=True).status("rehearsing the tests on the simulator"):
        outlook = planner.plan(wall, facility, FastOptions(accuracy, longest, second_mean), sequence or ())
    if out:
        if outlook.short_test is None:
            raise InputError("--out keeps the sequence of the short test, and no such test can run here")
        with replacing(out) as temporary:
            temporary.write_text(outlook.short_test.text, encoding="utf-8")
    if as_json:
        show_json(_as_json(outlook))
    else:
        _show(outlook)
    show_warnings(
        [f"{each.sequence}: {note}" for each in outlook.durations if each.rehearsed for note in each.notes]
    )


def _as_json(outlook: Outlook) -> dict[str, Any]:
    """Beside the list of all sequences, `fast` and `rp515` have keys of their own."""
    durations = {each.sequence: asdict(each) for each in outlook.durations}
    short = durations.get(outlook.short_test.name if outlook.short_test else "fast", {})
    return {
        "name": outlook.name,
        "sequences": list(durations.values()),
        "rp515_h": durations.get("rp515", {}).get("hours"),
        "fast_h": short.get("hours"),
        "warm_up_h": short.get("warm_up_h"),
        "converges": bool(short.get("hours") and short["converges"]),
        "accuracy": [asdict(each) for each in outlook.accuracy],
        "warnings": short.get("notes", ()),
    }


def _show(outlook: Outlook) -> None:
    durations = [(each.sequence, _in_words(each)) for each in outlook.durations]
    show_table(f"{outlook.name}: from room temperature until the box may be opened", (), durations)
    if not outlook.accuracy:
        return
    show_table(
        "The 95 % limits that noise leaves in fast, at 48 to 6 h (simulated)",
        ("Hours measured", "U", "1/B over U", "D/B"),
        (
            (
                f"{each.hours:g}",
                _limit(each.u, ".2%"),
                _limit(each.inv_b, ".4f"),
                _limit(each.d_over_b, ".2%"),
            )
            for each in outlook.accuracy
        ),
    )


def _in_words(duration: Duration) -> str:
    if duration.hours is None:
        cause = duration.notes[0].removeprefix(f"{duration.sequence}: ")
        return "the rehearsal stopped early" if duration.rehearsed else f"cannot run here: {cause}"
    text = f"about {duration.hours:.0f} h ({duration.hours / 24:.1f} days)"
    if not duration.rehearsed:
        return f"{text}, by forecast"
    text += f", of which {duration.warm_up_h:.1f} h is warm-up"
    return text if duration.converges else f"{text}; it does not converge in that time"


def _limit(value: float, form: str) -> str:
    return format(value, form) if value < 0.5 else "open"

"""Changes to a facility's quantities, as values to put into its file. No Qt."""

import re
from itertools import groupby
from typing import Any

from gui.pages.editor.draft import table_in, tables_in
from gui.pages.editor.statements import Place

Entry = dict[str, Any]
"""One sensor, in the full form."""
POWER = "power_w"
_MOST_CHANNELS = 1000
_OF_THE_WIRE = ("offset", "instrument", "sensor")
_LISTS = {"channels": "channel", "weights": "area", "offsets": "offset"}
#: The simulator's parts that go when the quantity which measured them does.
_SIMULATED_PARTS: dict[str, dict[str, Any]] = {"coil_flow": {"coil": None}, "fans_w": {"fans_w": 0}}


def parse_channels(text: str) -> list[int | str]:
    """From ``101-104, 110`` or ``VOLT, CURR``. Only commas and semicolons part names that have spaces."""
    channels: list[int | str] = []
    is_numbers = not re.search(r"[^\d\s,;:–-]", text)
    for part in re.split(r"[,;]|(?<=\d)\s+(?=\d)" if is_numbers else "[,;]", text):
        ends = re.fullmatch(r"\s*([0-9]{1,9})\s*[-–:]\s*([0-9]{1,9})\s*", part)
        if ends and not 0 <= int(ends[2]) - int(ends[1]) < _MOST_CHANNELS:
            raise ValueError(f"{part.strip()} should run from a low channel to a higher one, as 101-106 does")
        if ends:
            channels += range(int(ends[1]), int(ends[2]) + 1)
        elif part := part.strip():
            channels.append(as_channel(part))
    return channels


def as_channel(text: str) -> int | str:
    """A number, unless that would change how it is written."""
    return int(text) if re.fullmatch(r"0|[1-9][0-9]{0,8}", text) else text


def channels_text(entries: list[Entry]) -> str:
    """The inverse of `parse_channels`."""
    parts = []
    numbered = enumerate(each.get("channel", "") for each in entries)
    for _, run in groupby(
        numbered, lambda each: each[1] - each[0] if isinstance(each[1], int) else str(each)
    ):
        names = [str(channel) for _, channel in run]
        parts += [f"{names[0]}-{names[-1]}"] if len(names) > 2 else names
    return ", ".join(parts)


def entries_of(quantity: dict[str, Any]) -> list[Entry]:
    """Its sensors, in whichever form the file lists them."""
    lists = {own: found for key, own in _LISTS.items() if isinstance(found := quantity.get(key), list)}
    entries = tables_in(quantity, "sensors") or [{} for _ in lists.get("channel", ())]
    return [each | {k: v[n] for k, v in lists.items() if n < len(v)} for n, each in enumerate(entries)]


def with_entries(name: str, entries: list[Entry]) -> dict[Place, Any]:
    """In the short form, if that can say it all."""
    place, is_short = ("quantities", name), all(set(each) == {"channel"} for each in entries)
    kept = {"channels": [each["channel"] for each in entries]} if is_short else {"sensors": entries}
    return {(*place, key): kept.get(key) for key in (*kept, *_LISTS, "sensors")}


def on_channels(entries: list[Entry], channels: list[int | str]) -> list[Entry]:
    """A channel that stays keeps its sensor. A new one takes the label and place of one that has gone."""
    wanted = set(map(str, channels))
    kept = {str(each.get("channel")): each for each in entries if str(each.get("channel")) in wanted}
    spare = [each for each in entries if str(each.get("channel")) not in wanted]
    fresh = {"area": 1} if any("area" in each for each in entries) else {}
    made = []
    for channel in channels:
        old = kept.get(str(channel)) or {
            key: value for key, value in (spare.pop(0) if spare else fresh).items() if key not in _OF_THE_WIRE
        }
        made.append({"channel": channel} | old | {"channel": channel})
    return made


def without(data: dict[str, Any], name: str, table: str = "quantities") -> dict[Place, Any]:
    """Remove a value, with all that is worked out from it. The metered power only loses a term."""
    values: dict[Place, Any] = {(table, name): None}
    for other, formula in table_in(data, "derived").items():
        if isinstance(formula, dict) and name in _terms(formula):
            if other == POWER and name in table_in(formula, "sum"):
                values["derived", POWER, "sum", name] = None
            elif other != name:
                values |= without(_lacking(data, name), other, "derived")
    if name in table_in(data, "warm_up", "until"):
        values["warm_up", "until", name] = None
    if signal := table_in(data, "simulation", "reads").get(name):
        values["simulation", "reads", name] = None
        values |= {("simulation", key): value for key, value in _SIMULATED_PARTS.get(str(signal), {}).items()}
    return values


def _lacking(data: dict[str, Any], name: str) -> dict[str, Any]:
    return data | {"derived": {key: each for key, each in data["derived"].items() if key != name}}


def _terms(formula: dict[str, Any]) -> list[str]:
    product = formula.get("product")
    return [
        *table_in(formula, "sum"),
        *table_in(formula, "mean"),
        *(product if isinstance(product, list) else ()),
    ]


def formula_text(name: str, formula: dict[str, Any]) -> str:
    """As ``power_w = heater + fans − coil``."""
    terms = table_in(formula, "sum")
    if terms:
        signed = (f"{'+' if f == 1 else '−' if f == -1 else f'+ {f} ×'} {term}" for term, f in terms.items())
        text = " ".join(signed).removeprefix("+ ")
    else:
        names = list(map(str, _terms(formula)))
        text = f"mean of {', '.join(names)}" if "mean" in formula else " × ".join(names)
    text = f"{formula['scale']} × ({text})" if "scale" in formula else text
    return f"{name} = {text}" + (f" + {formula['offset']}" if "offset" in formula else "")

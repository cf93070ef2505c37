"""What an order holds: for the form that takes it, and for the page that shows it."""

from collections.abc import Iterator
from datetime import date
from functools import reduce
from typing import Any, Literal, NamedTuple

from hotbox.api.document import Section, Value, facts
from hotbox.api.models import Job


class Item(NamedTuple):
    """One of a `Job`'s values. A ``list`` has an entry to a line. A number's hint is its unit."""

    place: tuple[str, ...]
    caption: str
    kind: Literal["line", "lines", "list", "number", "date"] = "line"
    hint: str = ""

    def of(self, job: Job) -> Any:
        """As the job has it."""
        return reduce(getattr, self.place, job)


GROUPS = {
    "The order": (
        Item(("client",), "Client"),
        Item(("client_address",), "Address", "lines"),
        Item(("order",), "Client's order", hint="The client's own number for it"),
        Item(("method",), "Method", "lines", "As the report is to word it"),
        Item(("departures",), "Departures", "list", "From the method, one to a line"),
        Item(("operator",), "Operator", hint="If not the one who queues the test"),
    ),
    "The specimen": (
        Item(("specimen", "identity"), "Identity", hint="As it is marked"),
        Item(("specimen", "description"), "Description", "lines"),
        Item(("specimen", "width"), "Width", "number", "m"),
        Item(("specimen", "height"), "Height", "number", "m"),
        Item(("specimen", "thickness"), "Thickness", "number", "m"),
        Item(("specimen", "mass"), "Mass", "number", "kg"),
        Item(("specimen", "received"), "Received", "date", "YYYY-MM-DD"),
        Item(("specimen", "conditioning"), "Conditioning", "lines"),
    ),
    "The conditions": (
        Item(("conditions", "ordered"), "As ordered", "lines", "Such as 21 °C and −18 °C"),
        Item(("conditions", "orientation"), "Orientation", hint="Such as vertical"),
        Item(("conditions", "air_speed_warm"), "Air speed, warm", "number", "m/s"),
        Item(("conditions", "air_speed_cold"), "Air speed, cold", "number", "m/s"),
        Item(("conditions", "humidity_warm"), "Humidity, warm", "number", "%"),
        Item(("conditions", "humidity_cold"), "Humidity, cold", "number", "%"),
    ),
}


def sections(job: Job) -> Iterator[Section]:
    """All that has been filled in."""
    for title, items in GROUPS.items():
        rows = [
            (item.caption if number == 0 else "", value)
            for item in items
            for number, value in enumerate(_shown(item, item.of(job)))
        ]
        if rows:
            yield Section(title, (facts(rows),))


def _shown(item: Item, value: Any) -> list[str | Value]:
    if value is None:
        return []
    if item.kind == "number":
        return [Value(value, item.hint, ".5g")]
    if isinstance(value, date):
        return [value.isoformat()]
    return [line for line in (value if item.kind == "list" else value.splitlines()) if line]

"""One column of a file."""

from dataclasses import dataclass

from hotbox.arrays import Floats


@dataclass(frozen=True, eq=False)
class Column:
    """Its values are in ``si_unit``, with NaN for a reading that is missing or failed."""

    name: str
    unit: str
    """As the file or the user gave it; empty if neither did."""
    si_unit: str
    """``°C``, ``W/m²`` and so on; the same as ``unit`` if that is not known."""
    quantity: str | None
    """``temperature``, ``heat flux``, ``power``, ``voltage`` or ``time``, where the unit shows it."""
    values: Floats
    notes: tuple[str, ...] = ()
    """What was dropped or converted in this column alone."""

"""How one value is written on the wire, and where it stands in a reply."""

from functools import partial
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from hotbox.instruments import templates
from hotbox.instruments.profile import Scaling
from hotbox.instruments.templates import Value

BARE = "{value}"
Shape = Annotated[str, AfterValidator(partial(templates.check, may_use=("value", "channel")))]


class Coding(Scaling):
    """The text of a number, and its place in a reply."""

    shape: Shape = BARE
    """The whole reply, in which ``*`` stands for any text."""
    hex_digits: Annotated[int, Field(strict=True, ge=1, le=8)] | None = None
    """It is a signed whole number of so many hexadecimal digits."""

    @model_validator(mode="after")
    def _holds_a_value(self) -> Self:
        if self.shape.count(BARE) != 1:
            raise ValueError("shape needs one {value}, without a format")
        return self

    def decoded(self, text: str) -> float:
        """Our number for the instrument's text. Raises `ValueError`."""
        if not self.hex_digits:
            return self.ours(float(text))
        span = 16**self.hex_digits
        return self.ours((int(text, 16) + span // 2) % span - span // 2)

    def encoded(self, value: float, whole: bool = False) -> Value:
        """The instrument's number for ours. Raises `ValueError` if it does not fit."""
        number = self.theirs(value)
        if not self.hex_digits:
            return round(number) if whole else number
        span = 16**self.hex_digits
        if not -span // 2 <= round(number) < span // 2:
            raise ValueError(f"should fit {self.hex_digits} hexadecimal digits, but is {value:g}")
        return f"{round(number) % span:0{self.hex_digits}X}"

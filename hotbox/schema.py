"""The base of every model that is read from a TOML file."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

# Strict, so that `thickness = true` is an error and not one metre.
Number = Annotated[float, Field(strict=True)]
Positive = Annotated[float, Field(strict=True, gt=0)]
NonNegative = Annotated[float, Field(strict=True, ge=0)]


class Model(BaseModel):
    """Frozen, and intolerant of unknown keys: a misspelt key must never fall back to a default."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, populate_by_name=True)

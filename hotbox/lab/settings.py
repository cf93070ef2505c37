"""``lab.toml``."""

from typing import Annotated, Literal

from pydantic import Field

from hotbox.schema import Model, NonNegative

Occasion = Literal["trip", "wait", "finish"]
OCCASIONS: tuple[Occasion, ...] = ("trip", "wait", "finish")


class SimulatorSettings(Model):
    """A lab that has these drives no hardware. ``speed`` is times real time; 0 is as fast as possible."""

    speed: NonNegative = 3600.0
    seed: Annotated[int, Field(ge=0)] = 0
    facility: str | None = None
    """What the box really is, if that is to differ from what the lab believes."""
    faults: str | None = None


class Email(Model):
    """The password is never in this file: it names an environment variable or a file that holds it."""

    host: str
    port: Annotated[int, Field(gt=0, lt=65536)] = 587
    security: Literal["starttls", "ssl", "none"] = "starttls"
    sender: str
    to: Annotated[tuple[str, ...], Field(min_length=1)]
    username: str | None = None
    password_env: str | None = None
    password_file: str | None = None


class Webhook(Model):
    """Gets a POST of one JSON object."""

    url: str


class AlertSettings(Model):
    """Off unless a channel is given."""

    on: tuple[Occasion, ...] = OCCASIONS
    email: Email | None = None
    webhook: Webhook | None = None


class Settings(Model):
    """Paths are relative to the lab folder."""

    name: str = "Hot-box laboratory"
    facility: str = "facility.toml"
    simulator: SimulatorSettings | None = None
    alerts: AlertSettings = AlertSettings()

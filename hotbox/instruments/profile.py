"""Instrument profiles: a model's commands, declared in TOML."""

from pathlib import Path
from typing import Self

from pydantic import Field, model_validator

from hotbox import tomlfile
from hotbox.schema import Model, NonNegative


class Setting(Model):
    """A value that is written and read back. ``{value}`` and the instrument's parameters are filled in."""

    write: str
    read: str
    tolerance: NonNegative = 0.001


class ModeProfile(Model):
    """The setting that takes a mode's set point, and the settings that put the instrument in that mode."""

    setting: str
    enter: dict[str, float | str] = Field(default_factory=dict)


class Sensor(Model):
    """A kind of input. Without a ``read`` of its own for each ``{channel}``, it is part of the scan."""

    read: str | None = None
    configure: tuple[str, ...] = ()


class Scan(Model):
    """One query that returns all ``{channels}``, in rising order."""

    configure: tuple[str, ...]
    read: str


class Profile(Model):
    """How to talk to one model of instrument."""

    description: str = ""
    identify: str = "*IDN?"
    identity: str
    """Text that the reply to ``identify`` must contain."""
    termination: str = "\n"
    joiner: str | None = None
    """What joins a setting and its read-back into one line, where the instrument allows that."""
    settings: dict[str, Setting] = Field(default_factory=dict)
    modes: dict[str, ModeProfile] = Field(default_factory=dict)
    sensors: dict[str, Sensor] = Field(default_factory=dict)
    scan: Scan | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for name, mode in self.modes.items():
            for setting in (mode.setting, *mode.enter):
                if setting not in self.settings:
                    raise ValueError(f"modes, {name}: there is no [settings.{setting}]")
        for name, sensor in self.sensors.items():
            if sensor.read is None and self.scan is None:
                raise ValueError(f"sensors, {name}: needs a read of its own, or a [scan] table")
        return self


def load_profile(name: str, folder: Path | None) -> Profile:
    """A shipped profile, or a file whose path is relative to the facility file's ``folder``."""
    path = folder / name if folder and (folder / name).is_file() else name
    return tomlfile.parse(tomlfile.find(path, "hotbox.instruments.profiles", "profile"), Profile)

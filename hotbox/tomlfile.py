"""Finds, decodes and validates users' TOML files."""

import codecs
import difflib
import os
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import resources
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from hotbox.errors import InputError

M = TypeVar("M", bound=BaseModel)
PathLike = str | os.PathLike[str]
MAX_BYTES = 2_000_000


@dataclass(frozen=True)
class Source:
    """A file's text, with the name that messages call it by."""

    name: str
    text: str
    folder: Path | None = None


def shipped_names(package: str) -> list[str]:
    """The names of the TOML files that a data package ships."""
    files = resources.files(package).iterdir()
    return sorted(file.name.removesuffix(".toml") for file in files if file.name.endswith(".toml"))


def find(name: PathLike, package: str, what: str) -> Source:
    """Read ``name`` as a path or, failing that, as one of the files shipped in ``package``."""
    path = Path(name)
    if path.is_file():
        return read(path)
    shipped = shipped_names(package)
    key = str(name).lower().replace("_", "-").replace(" ", "-")
    if key in shipped:
        return Source(key, resources.files(package).joinpath(f"{key}.toml").read_text(encoding="utf-8"))
    raise InputError(f"{name}: no such file, and no shipped {what} has that name ({', '.join(shipped)})")


def read(path: Path) -> Source:
    """Read a TOML file in any of the encodings that editors save."""
    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"{path}: larger than the limit of {MAX_BYTES // 10**6} MB for a TOML file")
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    text = _decode(data).replace("\r\n", "\n").replace("\r", "\n")
    return Source(str(path), text, path.resolve().parent)


def _decode(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", errors="replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")


def table(source: Source) -> dict[str, Any]:
    """The file as plain dictionaries."""
    try:
        return tomllib.loads(source.text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{source.name}: not valid TOML: {error}") from None


def parse(source: Source, model: type[M]) -> M:
    """Validate a file against ``model``; the error lists each fault with its place."""
    data = table(source)
    try:
        return model.model_validate(data)
    except ValidationError as error:
        found = error.errors()
        # A list whose every item has a fault is also said to be empty.
        emptied = {fault["loc"][:n] for fault in found for n in range(len(fault["loc"]))}
        found = [fault for fault in found if fault["type"] != "too_short" or fault["loc"] not in emptied]
        faults = (f"{source.name}: {describe(fault, model)}" for fault in found)
        raise InputError("\n".join(faults)) from None


def describe(fault: ErrorDetails, model: type[BaseModel]) -> str:
    """One validation fault as ``layer 2, thickness: the cause``."""
    if fault["type"] == "extra_forbidden":
        near = difflib.get_close_matches(str(fault["loc"][-1]), set(_keys(model, set())), n=1)
        cause = "unknown key" + (f" (did you mean '{near[0]}'?)" if near else "")
    elif fault["type"] == "missing":
        cause = "this key is required"
    elif fault["type"] == "value_error":
        cause = fault["msg"].removeprefix("Value error, ")
    else:
        cause = fault["msg"].removeprefix("Input ")
        if not isinstance(fault["input"], dict | list):
            cause += f", but is {fault['input']!r}"
    place = "".join(f" {part + 1}" if isinstance(part, int) else f", {part}" for part in fault["loc"])
    return f"{place.removeprefix(', ')}: {cause}" if place else cause


def _keys(annotation: Any, seen: set[type]) -> Iterator[str]:
    """Every key that may stand anywhere in a model."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel) and annotation not in seen:
        seen.add(annotation)
        for name, field in annotation.model_fields.items():
            yield field.alias or name
            yield from _keys(field.annotation, seen)
        for variant in annotation.__subclasses__():
            yield from _keys(variant, seen)
    for argument in get_args(annotation):
        yield from _keys(argument, seen)

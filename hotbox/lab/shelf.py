"""Numbered TOML files in a lab folder, which the app and the command line may change at the same time.

They lie outside ``lab.db``, so that they outlive damage to it, and so that a lab needs no migration for them.
"""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Generic, TypeVar

import tomlkit
from filelock import FileLock, Timeout
from pydantic import BaseModel

from hotbox import tomlfile
from hotbox.errors import HotboxError, InputError
from hotbox.outputs import replacing
from hotbox.report.photographs import for_page
from hotbox.storage.hdf5_values import storable

M = TypeVar("M", bound=BaseModel)
_PATIENCE_S = 60


class Shelf(Generic[M]):
    """The files ``0001.toml`` and so on of one folder, each of which is one ``what``."""

    def __init__(self, path: Path, model: type[M], what: str) -> None:
        self.path, self._model, self._what = path, model, what

    def numbers(self) -> list[int]:
        """In order."""
        return numbers_in(self.path, ".toml")

    def read(self, number: int) -> M:
        """Raises `InputError` if there is none, or if it has been spoiled."""
        if number not in self.numbers():
            raise InputError(f"{self.path.parent}: has no {self._what} {number}")
        source = tomlfile.read(self.file(number))
        if not source.text.strip():  # it would pass for one whose every key has its default
            raise InputError(
                f"{source.name}: is empty; restore this {self._what} from a backup, or delete the file"
            )
        return tomlfile.parse(source, self._model)

    def write(self, number: int, content: M) -> None:
        """Whole or not at all."""
        if not content.model_dump(exclude_defaults=True):
            raise InputError(f"{self._what} {number} would be left with nothing in it")
        write_model(self.file(number), content)

    def add(self, content: M) -> int:
        """Under the next number, which is returned. The caller is `changing` the shelf."""
        self.write(number := max(self.numbers(), default=0) + 1, content)
        return number

    def file(self, number: int) -> Path:
        """Whether or not it exists."""
        return self.path / f"{number:04d}.toml"


def numbers_in(folder: Path, suffix: str) -> list[int]:
    """Of the files that are named as ``0001`` is. A copy that someone has left beside them is not one."""
    stems = (file.stem for file in folder.glob(f"*{suffix}"))
    return sorted(int(stem) for stem in stems if stem.isdecimal() and stem == f"{int(stem):04d}")


@contextmanager
def changing(folder: Path) -> Iterator[None]:
    """Make the folder, and keep other programs from changing it meanwhile."""
    folder.mkdir(parents=True, exist_ok=True)
    try:
        with FileLock(folder / ".lock", timeout=_PATIENCE_S):
            yield
    except Timeout:
        raise HotboxError(f"{folder}: another program is changing it; try again") from None


def write_model(path: Path, content: BaseModel) -> None:
    """As TOML, unless it could not be read again."""
    text = storable(tomlkit.dumps(content.model_dump(mode="json", exclude_defaults=True)))
    tomlfile.parse(tomlfile.Source(str(path), text), type(content))
    if len(text.encode()) > tomlfile.MAX_BYTES:
        raise InputError(f"{path}: would hold more than {tomlfile.MAX_BYTES / 1e6:g} MB of text")
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8")


def keep_picture(picture: Path, lab: Path, beside: Path) -> Path:
    """Copy a sound picture into the lab, named by its content, and return its path from ``beside``."""
    kept = lab / "pictures"
    if picture.parent.resolve() != kept or not picture.is_file():
        for_page(picture)
        content = picture.read_bytes()
        picture = kept / f"{hashlib.sha256(content).hexdigest()[:16]}{picture.suffix.lower()}"
        kept.mkdir(exist_ok=True)
        with replacing(picture) as temporary:
            temporary.write_bytes(content)
    return Path(*[".."] * len(beside.relative_to(lab).parts), kept.name, picture.name)

"""Copies of the settings that last worked, so that a typo stops neither the safe state nor an alert."""

import re
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path

import tomlkit

from hotbox import tomlfile
from hotbox.errors import HotboxError
from hotbox.facility.files import parse_facility
from hotbox.instruments.binding import load_profile
from hotbox.instruments.station import Station
from hotbox.lab.folder import LAST_GOOD, Folder
from hotbox.lab.settings import Settings, SimulatorSettings, parse_settings
from hotbox.outputs import replacing
from hotbox.storage.journal import Journal
from hotbox.storage.run_file import read_run_info
from hotbox.system.files import copy_permissions
from hotbox.tomlfile import Source


def keep_settings(folder: Folder) -> Settings:
    """Read ``lab.toml``, and keep a copy if it is sound. If not, raise `InputError`."""
    source = tomlfile.read(file := folder.path / "lab.toml")
    found = parse_settings(source)
    if source.text.strip():  # it is empty for a moment while an editor saves it
        _keep(folder, "lab.toml", source.text, file)
    return found


def keep_facility(folder: Folder, source: Source) -> None:
    """Keep a copy of a sound facility file, and of its own profiles."""
    document = tomlkit.parse(source.text)
    with suppress(HotboxError):
        for name, instrument in document.get("instruments", {}).items():
            if source.folder and (profile := source.folder / instrument["profile"]).is_file():
                instrument["profile"] = f"profile-{name}.toml"
                _keep(folder, instrument["profile"], _anchored(profile, source.folder), profile)
        _keep(folder, "facility.toml", tomlkit.dumps(document), Path(source.name))


def _anchored(profile: Path, folder: Path) -> str:
    """Its text, naming its Python driver where that lies, beside whatever the driver imports."""
    document = tomlkit.parse(tomlfile.read(profile).text)
    if load_profile(str(profile.absolute()), None).files:
        document["driver"] = str(folder.absolute() / str(document["driver"]))
    return tomlkit.dumps(document)


def _keep(folder: Folder, name: str, text: str, original: Path) -> None:
    copy, data = folder.path / LAST_GOOD / name, text.encode()
    with suppress(OSError):  # on a full disk the older copy stays
        if not copy.is_file() or copy.read_bytes() != data:
            copy.parent.mkdir(exist_ok=True)
            with replacing(copy) as temporary:
                temporary.touch()
                if original.is_file():  # it may hold secrets
                    copy_permissions(original, temporary)
                temporary.write_bytes(data)


def settings(folder: Folder) -> Settings:
    """The lab's own if they can be read, or else their copy. It never raises."""
    text = ""
    for file in (folder.path / "lab.toml", folder.path / LAST_GOOD / "lab.toml"):
        with suppress(HotboxError, OSError):
            source = tomlfile.read(file)
            text = text or source.text
            if source.text.strip():
                return parse_settings(source)
    simulated = re.search(r"^\s*\[simulator]", text, re.MULTILINE)
    return Settings(simulator=SimulatorSettings() if simulated else None)


def facilities(folder: Folder) -> Iterator[Source]:
    """The lab's facility file and its copy, if they are sound; failing both, that of the latest run."""
    files = folder.path / settings(folder).facility, folder.path / LAST_GOOD / "facility.toml"
    found = False
    for file in (*files, *sorted(folder.path.glob("runs/*.h5*"), reverse=True)):
        if found and file not in files:
            return
        with suppress(HotboxError, OSError):
            source = tomlfile.read(file) if file in files else _facility_of_run(file, folder)
            Station(parse_facility(source), source)
            found = True
            yield source


def _facility_of_run(file: Path, folder: Folder) -> Source:
    if file.suffix == ".journal":
        with closing(Journal.open(file.with_suffix(""))) as journal:
            return journal.header.facility
    source = read_run_info(file).header.facility
    return Source(source.name, source.text, folder.path)

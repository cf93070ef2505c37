"""A lab's jobs: each a client's order, with its photographs, its notes and the tests that were run for it."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path

from hotbox.errors import InputError
from hotbox.lab.client import Lab
from hotbox.lab.shelf import Shelf, changing, keep_picture
from hotbox.report.job import MOST_PHOTOGRAPHS, Job, Note, Photograph


class _Kept(Job):
    tests: tuple[int, ...] = ()


@dataclass(frozen=True)
class LabJob:
    """A job under its number, with the numbers of its tests."""

    id: int
    job: Job
    tests: tuple[int, ...]


def today() -> date:
    """By the computer's clock and zone."""
    return datetime.now().astimezone().date()


def named(by: str) -> str:
    """A person's name, which no account's can stand in for."""
    if not by.strip():
        raise InputError("give the name of the person who does this")
    return by.strip()


class Jobs:
    """The folder ``jobs`` of a lab."""

    def __init__(self, lab: Lab) -> None:
        self._lab, self._shelf = lab, Shelf(lab.folder.path / "jobs", _Kept, "job")

    def all(self) -> list[LabJob]:
        """Newest first."""
        return [self.get(number) for number in reversed(self._shelf.numbers())]

    def get(self, number: int) -> LabJob:
        """Its photographs have whole paths."""
        kept = self._shelf.read(number).found_in(self._shelf.path)
        return LabJob(number, kept.bare(), kept.tests)

    def of_test(self, test: int) -> LabJob | None:
        """The job that a test was run for, if any."""
        return next((each for each in self.all() if test in each.tests), None)

    def add(self, job: Job) -> int:
        """Take an order, and return its number. Photographs are checked, and copied into the lab."""
        with changing(self._shelf.path):
            number = self._shelf.add(self._to_keep(job, ()))
        self._lab.record("job", f"opened job {number} for {job.client or 'no client'}")
        return number

    def change(self, number: int, job: Job) -> None:
        """Put ``job`` in place of what was there. A report that has been issued stays as it is."""
        self._edit(number, lambda _: job, f"changed job {number}")

    def replace(self, number: int, old: Note | Photograph, *new: Note | Photograph) -> None:
        """Change or remove a note or a photograph, unless it has gone. The rest stays as it is now."""

        def edit(job: Job) -> Job:
            listed = list(getattr(job, key := "note" if isinstance(old, Note) else "photograph"))
            if old in listed:
                at = listed.index(old)
                listed[at : at + 1] = new
            return job.model_copy(update={key: tuple(listed)})

        self._edit(number, edit, f"changed job {number}")

    def attach(self, number: int, test: int) -> None:
        """Say that a queued, running or past test is for this job, and for no other."""
        self._lab.test(test)
        with changing(self._shelf.path):
            target, before = self.get(number), self.of_test(test)
            if before == target:
                return
            self._lab.folder.mark_test_of_a_job(test)
            if before:
                rest = tuple(each for each in before.tests if each != test)
                self._shelf.write(before.id, self._to_keep(before.job, rest))
            self._shelf.write(number, self._to_keep(target.job, (*target.tests, test)))
        self._lab.record("job", f"is for job {number}", test)

    def add_note(self, number: int, text: str, by: str, internal: bool = True) -> None:
        """At any time, before a test or after it."""
        if not text.strip():
            raise InputError("the note is empty")
        note = Note(text=text, by=named(by), date=today(), internal=internal)
        said = f"added a note to job {number}"
        self._edit(number, lambda job: job.model_copy(update={"note": (*job.note, note)}), said, note.by)

    def add_photograph(self, number: int, file: Path, caption: str = "") -> None:
        """Raises `InputError` for one that is huge or broken."""
        new, said = Photograph(file=file, caption=caption), f"added a photograph to job {number}"
        self._edit(number, lambda job: job.model_copy(update={"photograph": (*job.photograph, new)}), said)

    def _edit(self, number: int, edit: Callable[[Job], Job], said: str, user: str = "") -> None:
        with changing(self._shelf.path):
            found = self.get(number)
            self._shelf.write(number, self._to_keep(edit(found.job), found.tests))
        self._lab.record("job", said, user=user)

    def _to_keep(self, job: Job, tests: tuple[int, ...]) -> _Kept:
        if len(job.photograph) > MOST_PHOTOGRAPHS:
            raise InputError(f"a job may have {MOST_PHOTOGRAPHS} photographs")
        lab = self._lab.folder.path
        photographs = tuple(
            Photograph(file=keep_picture(each.file, lab, self._shelf.path), caption=each.caption)
            for each in job.photograph
        )
        return _Kept(**dict(job) | {"photograph": photographs, "tests": tests})

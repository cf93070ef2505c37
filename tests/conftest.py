import json
import os
from dataclasses import dataclass
from pathlib import Path

import pytest

from hotbox.cli import main


@pytest.fixture(scope="session")
def data():
    """The folder of reference data, which is not part of the project."""
    folder = os.environ.get("HOTBOX_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("HOTBOX_DATA does not name the folder of reference data")
    return Path(folder)


@dataclass
class Finished:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(capsys):
    """Runs a ``hotbox`` command in this process."""

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        return Finished(stopped.value.code or 0, *capsys.readouterr())

    return run

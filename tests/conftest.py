import json
import os
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import pytest

from hotbox.cli import main
from tests.support.qt import why_qt_is_missing

# Before numpy loads: the matrices are small, and the workers share the cores.
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_addoption(pluginmanager):
    """pytest-qt would stop the whole run where Qt cannot be imported; tests/gui then skips itself."""
    if why_qt_is_missing():
        pluginmanager.set_blocked("pytest-qt")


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


@pytest.fixture(scope="session")
def short_run(tmp_path_factory):
    """The file of a shortened rp515 on the steel-stud wall. Tests must not change it."""
    from tests.support.runs import SHORT_RP515, laboratory, sequence

    path = tmp_path_factory.mktemp("run") / "short.h5"
    laboratory("steel-stud").run(sequence(SHORT_RP515), path)
    return path


@pytest.fixture
def lab(tmp_path):
    """A simulated lab that runs flat out, with a short and an endless sequence. It has no service yet."""
    from hotbox.lab.client import Lab
    from tests.support.runs import hold

    with closing(Lab.create(tmp_path / "my lab", speed=0)) as lab:
        for name, hours in (("short", 7), ("endless", 9000)):
            (lab.folder.path / "sequences" / f"{name}.toml").write_text(hold(hours))
        yield lab

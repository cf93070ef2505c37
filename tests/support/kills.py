"""Kills a run again and again, and checks what each kill leaves."""

import subprocess
import sys
from contextlib import closing

import h5py
import numpy as np

from hotbox.storage.journal import Journal, has_journal

HOTBOX = [sys.executable, "-m", "hotbox"]


def committed(path):
    """The times and the air temperatures of the scans that are durable."""
    if path.exists():
        with h5py.File(path) as file:
            found = file["samples/time"][()], file["samples/t_air"][()]
    if has_journal(path):
        with closing(Journal.open(path)) as journal:
            time, quantities, _ = journal.columns()
            found = time, quantities[:, journal.layout.quantities.index("t_air")]
    return np.column_stack(found)


def assert_begins_with(later, earlier):
    assert np.all(np.diff(later[:, 0]) > 0)
    np.testing.assert_array_equal(later[: len(earlier)], earlier)


def kill_after(command, wait):
    """Start a command, and SIGKILL it once ``wait(process)`` returns. False if it had ended by then."""
    streams = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*HOTBOX, *map(str, command)], **streams) as process:
        wait(process)
        ended = process.poll() is not None
        process.kill()
    return not ended


def says(text):
    """A ``wait`` for a line on standard error."""

    def wait(process):
        assert any(text in line for line in process.stderr)

    return wait

import subprocess
import threading

import pytest

from hotbox.lab import service
from hotbox.lab.control import wait_until
from hotbox.sequencer.supervisor import Supervisor
from tests.support.kills import HOTBOX


@pytest.fixture
def serve():
    """Starts a lab's service in a thread."""
    started = []

    def start(lab):
        stopping = threading.Event()
        thread = threading.Thread(target=service.serve, args=(lab.folder, stopping, Supervisor()))
        started.append((stopping, thread))
        thread.start()
        wait_until(lab.serving, "the service did not start")

    yield start
    for stopping, thread in started:
        stopping.set()
        thread.join()


@pytest.fixture
def serve_apart():
    """Starts a lab's service as a process, which a test may kill."""
    processes = []

    def start(lab):
        processes.append(subprocess.Popen([*HOTBOX, "lab", "serve", "--lab", lab.folder.path]))
        wait_until(lab.serving, "the service did not start")
        return processes[-1]

    yield start
    for process in processes:
        process.kill()
        process.wait()

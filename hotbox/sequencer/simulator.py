"""Starts the simulator as a child process, which ends when this one does."""

import json
import os
import subprocess
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from hotbox.errors import HotboxError, InputError
from hotbox.system.processes import detached, python_command
from hotbox.tomlfile import Source

# Its matrices are small, so threads only cost time.
_ENVIRONMENT = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "PYTHONUTF8": "1"}


class Simulator:
    """A running simulator. ``facility`` is the file that reaches it."""

    def __init__(
        self, facility: Source, wall: Source, options: Mapping[str, Any], state: dict[str, Any] | None = None
    ) -> None:
        # Detached, it survives Ctrl+C, and so can still be sent the safe state.
        self._process = subprocess.Popen(
            python_command("hardware_sim"),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | _ENVIRONMENT,
            **detached(),
        )
        request = {"facility": [facility.name, facility.text], "wall": [wall.name, wall.text]}
        try:
            text = self._ask(request | {"options": dict(options), "state": state})
        except BaseException:
            self.close()
            raise
        self.facility = Source(facility.name, text, facility.folder)

    def _ask(self, request: dict[str, Any]) -> str:
        assert self._process.stdin and self._process.stdout
        self._process.stdin.write(json.dumps(request).encode() + b"\n")
        self._process.stdin.flush()
        reply = json.loads(self._process.stdout.readline() or "{}")
        if "error" in reply:
            raise InputError(reply["error"])
        if "facility" not in reply:
            raise HotboxError("the simulator did not start")
        return str(reply["facility"])

    def close(self) -> None:
        """Stop it, by closing its input."""
        with suppress(subprocess.TimeoutExpired, OSError):
            self._process.communicate(timeout=10)
        self._process.kill()
        self._process.wait()

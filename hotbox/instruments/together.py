"""Talks to instruments on different lines at the same time, so that a slow one keeps no other waiting."""

import threading
import time
from collections.abc import Callable, Sequence
from typing import TypeVar

from hotbox.instruments.device import AnyDevice
from hotbox.instruments.link import Line

T = TypeVar("T")
_SLOW_S, _SLOW_ROUNDS = 0.1, 2
_GLANCE_S = 0.25  # on Windows, Ctrl+C does not end a wait that has no limit


class Together:
    """A ``simulated`` laboratory is asked in turn, unless it proves slow.

    It answers sooner than a thread starts, and its seeded noise depends on the order of the questions.
    """

    def __init__(self, simulated: bool) -> None:
        self._simulated, self._slow_rounds = simulated, 0
        self._threads: list[threading.Thread] = []

    def each(self, devices: Sequence[AnyDevice], action: Callable[[AnyDevice], T]) -> list[T]:
        """What ``action`` gives for each device."""
        start = time.monotonic()
        if len(devices) < 2 or (self._simulated and self._slow_rounds < _SLOW_ROUNDS):
            results = list(map(action, devices))
        else:
            results = self._side_by_side(devices, action)
        self._slow_rounds = self._slow_rounds + 1 if time.monotonic() - start > _SLOW_S else 0
        return results

    def finish(self) -> None:
        """Wait for what an interrupt has left running. Each exchange has its deadline."""
        for thread in self._threads:
            while thread.is_alive():
                thread.join(_GLANCE_S)
        self._threads = []

    def _side_by_side(self, devices: Sequence[AnyDevice], action: Callable[[AnyDevice], T]) -> list[T]:
        lines: dict[Line, list[AnyDevice]] = {}
        for device in devices:
            lines.setdefault(device.line, []).append(device)
        results, errors = dict[str, T](), dict[str, BaseException]()

        def work(line: list[AnyDevice]) -> None:
            for device in line:
                try:
                    results[device.name] = action(device)
                except BaseException as error:
                    errors[device.name] = error
                    return

        for line in lines.values():
            self._threads.append(threading.Thread(target=work, args=(line,), name="scan", daemon=True))
            self._threads[-1].start()
        self.finish()
        for device in devices:  # in their own order, so that the same fault always names the same one
            if device.name in errors:
                raise errors[device.name]
        return [results[device.name] for device in devices]

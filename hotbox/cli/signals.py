"""Turns a shutdown, a closed terminal and Ctrl+C into an orderly stop."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any


@contextmanager
def on_stop_signal(action: Callable[[], None]) -> Iterator[None]:
    """Call ``action`` on the first signal. Later ones are ignored, so that none cuts the safe state short."""

    def handle(*_: Any) -> None:
        for number in numbers:
            signal.signal(number, signal.SIG_IGN)
        action()

    named = (getattr(signal, name, None) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"))
    known = [number for number in named if number and threading.current_thread() is threading.main_thread()]
    # Under nohup, a closed terminal is meant to be ignored.
    numbers = [each for each in known if each.name != "SIGHUP" or signal.getsignal(each) != signal.SIG_IGN]
    before = {number: signal.signal(number, handle) for number in numbers}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)

"""Sends alerts and signs of life from threads of their own, so that no server can hold up a run."""

import math
import threading
import time
from collections.abc import Callable
from datetime import date, datetime
from pathlib import Path

from hotbox.errors import HotboxError
from hotbox.lab.channels import Alert, Sender, channels, request
from hotbox.lab.settings import OCCASIONS, Settings

_PAUSES_S = (30, 300, 1800)
_CLOSING_S = 45.0


class Alerts:
    """``failed`` is told, in another thread, of each try that fails. ``settings`` may be replaced."""

    def __init__(self, settings: Settings, folder: Path, failed: Callable[[str], None]) -> None:
        self.settings, self._folder, self._failed = settings, folder, failed
        self._threads: list[threading.Thread] = []
        self._closing = threading.Event()
        self._pinged_at, self._ping_failure = -math.inf, ""
        self._message_day: date | None = None

    def send(self, occasion: str, text: str, test: int | None) -> None:
        """Returns at once, and never raises."""
        settings = self.settings
        if occasion in settings.alerts.on or occasion not in OCCASIONS:
            alert = Alert(occasion, settings.name, test, f"{settings.name}: {text}")
            for name, sender in channels(settings.alerts, self._folder).items():
                self._start(self._deliver, name, sender, alert)

    def beat(self, now: datetime, summary: Callable[[], str]) -> None:
        """Give the signs of life that are due. The control loop calls this, so they stop if it hangs."""
        heartbeat = self.settings.alerts.heartbeat
        if heartbeat is None:
            return
        if heartbeat.url and time.monotonic() - self._pinged_at >= 60 * heartbeat.every_minutes:
            self._pinged_at = time.monotonic()
            self._start(self._ping, heartbeat.url)
        if heartbeat.daily_at is not None and now.time() >= heartbeat.daily_at.replace(tzinfo=None):
            if self._message_day != now.date():
                self.send("heartbeat", summary(), None)
            self._message_day = now.date()

    def close(self) -> None:
        """Give each waiting alert a last try."""
        self._closing.set()
        deadline = time.monotonic() + _CLOSING_S
        for thread in self._threads:
            thread.join(max(deadline - time.monotonic(), 0))

    def _start(self, work: Callable[..., None], *arguments: object) -> None:
        """A thread for each, or a channel that is down would keep the others waiting behind its retries."""
        thread = threading.Thread(target=work, args=arguments, name="alert", daemon=True)
        self._threads = [*filter(threading.Thread.is_alive, self._threads), thread]
        thread.start()

    def _deliver(self, name: str, sender: Sender, alert: Alert) -> None:
        for pause_s in (*_PAUSES_S, None):
            last = pause_s is None or self._closing.is_set()
            try:
                return sender(alert)
            except HotboxError as error:
                self._failed(f"the alert by {name} failed: {error}")
            if last:
                return
            self._closing.wait(pause_s)

    def _ping(self, url: str) -> None:
        before, self._ping_failure = self._ping_failure, ""
        try:
            request(url)
        except HotboxError as error:
            self._ping_failure = f"the heartbeat failed: {error}"
            if self._ping_failure != before:
                self._failed(self._ping_failure)

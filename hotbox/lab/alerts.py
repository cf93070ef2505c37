"""Sends alerts by e-mail and webhook, from threads of their own, so that no server can hold up a run."""

import base64
import json
import os
import smtplib
import ssl
import threading
import urllib.error
import urllib.request
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass
from email.message import EmailMessage
from email.utils import formatdate, make_msgid
from functools import partial
from pathlib import Path
from urllib.parse import unquote, urlsplit

from hotbox.errors import HotboxError
from hotbox.lab.folder import Folder
from hotbox.lab.settings import Email, Webhook

_TIMEOUT_S = 15
_PAUSES_S = (30, 300, 1800)


@dataclass(frozen=True)
class Alert:
    """The JSON of a webhook. Chat services show its ``text``."""

    occasion: str
    lab: str
    test: int | None
    text: str


def channels(folder: Folder) -> dict[str, Callable[[Alert], None]]:
    """A sender for each channel that the lab has set up. It raises `HotboxError`, with no secret in it."""
    settings, found = folder.settings().alerts, dict[str, Callable[[Alert], None]]()
    if settings.email:
        found["e-mail"] = partial(_mail, settings.email, folder.path)
    if settings.webhook:
        found["webhook"] = partial(_post, settings.webhook)
    return found


class Alerts:
    """``failed`` is told, in another thread, of each try that fails."""

    def __init__(self, folder: Folder, failed: Callable[[str], None]) -> None:
        self._folder, self._failed = folder, failed
        self._pool, self._closing = ThreadPoolExecutor(8, "alert"), threading.Event()

    def send(self, occasion: str, text: str, test: int | None) -> None:
        """Returns at once, and never raises."""
        try:
            settings, senders = self._folder.settings(), channels(self._folder)
        except HotboxError as error:
            return self._failed(f"no alert was sent: {error}")
        alert = Alert(occasion, settings.name, test, f"{settings.name}: {text}")
        for name, sender in senders.items() if occasion in settings.alerts.on else ():
            self._pool.submit(self._deliver, name, sender, alert)

    def _deliver(self, name: str, sender: Callable[[Alert], None], alert: Alert) -> None:
        for pause_s in (*_PAUSES_S, 0):
            try:
                return sender(alert)
            except HotboxError as error:
                self._failed(f"the {name} alert failed: {error}")
            if self._closing.wait(pause_s):
                return

    def close(self) -> None:
        """Give each waiting alert one try."""
        self._closing.set()
        self._pool.shutdown()


def _mail(email: Email, folder: Path, alert: Alert) -> None:
    try:
        message = EmailMessage()
        headers = {
            "Subject": " ".join(alert.text.split())[:150],
            "From": email.sender,
            "To": ", ".join(email.to),
        }
        for key, value in (
            headers | {"Date": formatdate(), "Message-ID": make_msgid(domain="hotbox")}
        ).items():
            message[key] = value
        message.set_content(alert.text, cte="quoted-printable")
        with _mail_server(email) as server:
            if email.security == "starttls":
                server.starttls(context=ssl.create_default_context())
            if email.username:
                server.login(email.username, _password(email, folder))
            server.send_message(message)
    except smtplib.SMTPAuthenticationError:  # a server's own words may repeat what it was sent
        raise HotboxError(f"{email.host} refused the user name or the password") from None
    except UnicodeError:
        raise HotboxError("the host, user name or password has a character that mail cannot carry") from None
    except (OSError, ValueError) as error:
        raise HotboxError(f"{email.host}: {error}") from None


def _mail_server(email: Email) -> smtplib.SMTP:
    if email.security == "ssl":
        return smtplib.SMTP_SSL(
            email.host, email.port, timeout=_TIMEOUT_S, context=ssl.create_default_context()
        )
    return smtplib.SMTP(email.host, email.port, timeout=_TIMEOUT_S)


def _password(email: Email, folder: Path) -> str:
    if email.password_file:
        return (folder / email.password_file).read_text(encoding="utf-8-sig").strip()
    if email.password_env in os.environ:
        return os.environ[str(email.password_env)]
    raise HotboxError("give a password_file, or set the environment variable that password_env names")


def _post(webhook: Webhook, alert: Alert) -> None:
    """The address itself is often the secret, so no message repeats it."""
    try:
        url, headers = urlsplit(webhook.url), {"Content-Type": "application/json"}
        if url.scheme not in ("http", "https"):
            raise HotboxError("its url should start with http:// or https://")
        login, _, host = url.netloc.rpartition("@")
        if login:
            headers["Authorization"] = f"Basic {base64.b64encode(unquote(login).encode()).decode()}"
        request = urllib.request.Request(
            url._replace(netloc=host).geturl(), json.dumps(asdict(alert)).encode(), headers
        )
        urllib.request.urlopen(request, timeout=_TIMEOUT_S).close()
    except HotboxError:
        raise
    except urllib.error.HTTPError as error:
        raise HotboxError(f"the server answered with status {error.code}") from None
    except urllib.error.URLError as error:
        raise HotboxError(f"the server cannot be reached ({error.reason})") from None
    except Exception as error:
        raise HotboxError(f"the url or the server's reply is not valid ({type(error).__name__})") from None

"""The ways in which an alert leaves the computer. An address is often a secret, so no message repeats one."""

import base64
import json
import os
import smtplib
import ssl
import urllib.error
import urllib.request
from collections.abc import Callable
from dataclasses import asdict, dataclass
from email.message import EmailMessage
from email.utils import formatdate, make_msgid
from functools import partial
from pathlib import Path
from urllib.parse import unquote, urljoin, urlsplit

from hotbox import tomlfile
from hotbox.errors import HotboxError
from hotbox.lab.settings import AlertSettings, Email

_TIMEOUT_S = 15
_REDIRECTS, _MOST_REDIRECTS = (301, 302, 303, 307, 308), 5


@dataclass(frozen=True)
class Alert:
    """The JSON of a webhook. Chat services show its ``text``."""

    occasion: str
    lab: str
    test: int | None
    text: str


Sender = Callable[[Alert], None]


def channels(settings: AlertSettings, folder: Path) -> dict[str, Sender]:
    """A sender for each channel that is set up. It blocks, and raises `HotboxError` if it fails."""
    found: dict[str, Sender] = {}
    if settings.email:
        found["e-mail"] = partial(_mail, settings.email, folder)
    if settings.webhook:
        found["webhook"] = partial(_post, settings.webhook.url)
    if apprise := settings.apprise:
        urls = list(apprise.urls)
        try:
            lines = tomlfile.read(folder / apprise.urls_file).text.splitlines() if apprise.urls_file else []
            urls += [url for url in map(str.strip, lines) if url and not url.startswith("#")]
        except HotboxError as error:
            found["Apprise"] = partial(_fail, str(error))
        found |= {f"Apprise address {n}": partial(_notify, url) for n, url in enumerate(urls, 1)}
    return found


def _fail(why: str, alert: Alert) -> None:
    raise HotboxError(why)


def _notify(url: str, alert: Alert) -> None:
    import apprise  # which takes most of a second

    # If it followed a redirect, its POST would become a GET, and the alert would pass for sent.
    services = apprise.Apprise(asset=apprise.AppriseAsset(app_id="Hotbox", http_redirects=False))
    if not services.add(url):
        raise HotboxError("Apprise does not know this kind of address, or a part of it is missing")
    kind = apprise.NotifyType.FAILURE if alert.occasion == "trip" else apprise.NotifyType.INFO
    if not services.notify(alert.text, alert.lab, kind, body_format=apprise.NotifyFormat.TEXT):
        raise HotboxError("the service cannot be reached, or it refused or redirected the message")


def _mail(email: Email, folder: Path, alert: Alert) -> None:
    try:
        message = EmailMessage()
        message["Subject"] = " ".join(alert.text.split())[:150]
        message["From"], message["To"] = email.sender, ", ".join(email.to)
        message["Date"], message["Message-ID"] = formatdate(), make_msgid(domain="hotbox")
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


def _post(url: str, alert: Alert) -> None:
    request(url, json.dumps(asdict(alert)).encode())


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """urllib would follow one with a GET, and drop the alert."""

    def redirect_request(self, *_: object) -> None:
        return None


def request(url: str, body: bytes | None = None) -> None:
    """POST some JSON, or GET without a body. After a redirect it is sent again as it was."""
    try:
        first = urlsplit(url)
        login, _, host = first.netloc.rpartition("@")
        url = first._replace(netloc=host).geturl()
        for _hop in range(_MOST_REDIRECTS):
            target, headers = urlsplit(url), {"Content-Type": "application/json"}
            if target.scheme not in ("http", "https"):
                raise HotboxError("its url should start with http:// or https://")
            if (first.scheme, target.scheme) == ("https", "http"):
                raise HotboxError("the server redirects to an address that is not encrypted")
            if login and target.netloc == host:
                headers["Authorization"] = f"Basic {base64.b64encode(unquote(login).encode()).decode()}"
            if not (location := _send(urllib.request.Request(url, body, headers))):
                return
            url = urljoin(url, location)
        raise HotboxError("the server redirects again and again")
    except HotboxError:
        raise
    except urllib.error.URLError as error:
        raise HotboxError(f"the server cannot be reached ({error.reason})") from None
    except Exception as error:
        raise HotboxError(f"the url or the server's reply is not valid ({type(error).__name__})") from None


def _send(message: urllib.request.Request) -> str:
    """Where the server redirects to, if it does."""
    try:
        urllib.request.build_opener(_NoRedirects).open(message, timeout=_TIMEOUT_S).close()
    except urllib.error.HTTPError as error:
        with error:
            if error.code not in _REDIRECTS or not error.headers["Location"]:
                raise HotboxError(f"the server answered with status {error.code}") from None
            return str(error.headers["Location"])
    return ""

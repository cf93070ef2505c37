"""Against a mail server and an HTTP server of the test's own, on loopback."""

import email
import email.policy
import json
import queue
import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from hotbox.lab.control import wait_until
from hotbox.lab.model import Start

PASSWORD, TOKEN = "correct-horse-battery", "token-in-the-url"
pytestmark = pytest.mark.filterwarnings(
    "ignore:Requiring AUTH while not requiring TLS", "ignore:Session.login_data"
)


class Mailbox(queue.Queue):
    async def handle_DATA(self, server, session, envelope):
        self.put(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"


@pytest.fixture
def mail():
    with socket.create_server(("127.0.0.1", 0)) as spare:
        port = spare.getsockname()[1]

    def check(server, session, envelope, mechanism, given):
        return AuthResult(success=given.password == PASSWORD.encode(), handled=False)

    options = {"authenticator": check, "auth_required": True, "auth_require_tls": False}
    server = Controller(Mailbox(), "127.0.0.1", port, **options)
    server.start()
    yield server
    server.stop()


@pytest.fixture
def hook():
    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            server.posts.put(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(server.status)
            self.end_headers()

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.posts, server.status = queue.Queue(), 204
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def alerting(lab, mail, hook, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setenv("MAIL_PASSWORD", PASSWORD)
    with (lab.folder.path / "lab.toml").open("a", encoding="utf-8") as file:
        file.write(
            f'[alerts.email]\nhost = "127.0.0.1"\nport = {mail.port}\nsecurity = "none"\n'
            'sender = "box@example.org"\nto = ["lab@example.org"]\n'
            'username = "box"\npassword_env = "MAIL_PASSWORD"\n'
            f'[alerts.webhook]\nurl = "http://127.0.0.1:{hook.server_port}/{TOKEN}"\n'
        )
    return lab


def test_a_wait_a_finish_and_a_trip_each_send_an_alert(alerting, serve, mail, hook):
    alerting.add("short", "polystyrene", Start.ON_CONFIRMATION)
    alerting.add("endless", "polystyrene")
    serve(alerting)
    assert hook.posts.get(timeout=60)["occasion"] == "wait"
    alerting.confirm()
    finish = hook.posts.get(timeout=60)
    assert finish["occasion"] == "finish" and "may be opened. U = 0.32" in finish["text"]
    wait_until(lambda: alerting.status().state == "running", "the second test did not start")
    alerting.make_safe()
    assert hook.posts.get(timeout=60)["occasion"] == "trip"
    subjects = " ".join(mail.handler.get(timeout=60)["Subject"] for _ in range(3))
    assert "is mounted" in subjects and "W/(m²·K)" in subjects and "made the box safe" in subjects


def test_failed_alerts_harm_nothing_and_give_no_secret_away(alerting, serve, hook, monkeypatch, cli):
    hook.status = 500
    monkeypatch.setenv("MAIL_PASSWORD", PASSWORD + "-mistyped")
    alerting.add("short", "polystyrene")
    serve(alerting)
    wait_until(lambda: sum(entry.kind == "alert" for entry in alerting.log()) == 2, "no failures were logged")
    alerting.stop_service()
    assert alerting.history()[0].state == "finished"
    tried = cli("lab", "test-alerts", "--lab", alerting.folder.path)
    assert (
        tried.status == 1
        and "refused the user name or the password" in tried.err
        and "status 500" in tried.err
    )
    files = [each for each in alerting.folder.path.rglob("*") if each.is_file() and each.name != "lab.toml"]
    everything = tried.err.encode() + b"".join(each.read_bytes() for each in files)
    assert PASSWORD.encode() not in everything and TOKEN.encode() not in everything

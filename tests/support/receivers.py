"""A real mail server and a real webhook receiver on loopback, which keep what they are sent."""

import email
import email.policy
import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from aiosmtpd.controller import Controller

from tests.support.servers import free_port


class Mailbox:
    def __init__(self):
        self.port = free_port()
        self.messages = []
        self.refused = set()

    def url(self, to="ops@example.org"):
        return f"mailto://127.0.0.1:{self.port}?from=gateway@example.org&to={to}"

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address in self.refused:
            return "452 mailbox full"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        self.messages.append(
            email.message_from_bytes(envelope.content, policy=email.policy.default)
        )
        return "250 OK"


@contextmanager
def mail_server():
    mailbox = Mailbox()
    server = Controller(
        mailbox, "127.0.0.1", mailbox.port, ready_timeout=60, server_hostname="localhost"
    )
    server.start()
    try:
        yield mailbox
    finally:
        server.stop()


class _Hook(BaseHTTPRequestHandler):
    def do_POST(self):
        notice = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        is_taken = self.server.accepts(notice)
        (self.server.notices if is_taken else self.server.refused).append(notice)
        self.send_response(200 if is_taken else 503)
        self.end_headers()

    def log_message(self, *_):
        pass


class Webhook(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Hook)
        self.url = f"json://127.0.0.1:{self.server_port}/hook"
        self.notices = []
        self.refused = []
        self.accepts = lambda notice: True

    @property
    def titles(self):
        return [notice["title"] for notice in self.notices]


@contextmanager
def webhook():
    with Webhook() as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()

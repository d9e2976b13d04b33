"""A server that answers as other versions of InfluxDB are documented to."""

import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from typing import NamedTuple
from urllib.parse import parse_qsl, urlsplit


class Request(NamedTuple):
    path: str
    query: dict
    authorization: str | None
    lines: list


class ScriptedInflux(HTTPServer):
    """``answer(request)`` gives a status, a body and headers. Lines answered 204 are stored."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.requests = []
        self.stored = set()
        self.answer = accept

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()


def accept(_request):
    return 204, "", {}


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        url = urlsplit(self.path)
        lines = self.rfile.read(int(self.headers["Content-Length"] or 0)).decode().splitlines()
        request = Request(
            url.path, dict(parse_qsl(url.query)), self.headers["Authorization"], lines
        )
        self.server.requests.append(request)
        status, body, headers = self.server.answer(request)
        if status is None:  # hang up
            return
        if status == 204:
            self.server.stored.update(lines)
        self.send_response(status)
        for name, value in {"Content-Length": len(body), **headers}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body.encode())

    do_GET = do_POST

    def log_message(self, *_):
        pass

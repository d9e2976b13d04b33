"""Real servers on free loopback ports. A test that needs an absent one is skipped."""

import getpass
import json
import os
import shutil
import socket
import subprocess
import time
import urllib.parse
import urllib.request

import pytest


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for(condition, what, seconds=90):
    """Return the condition's first true value. The limit only stops a hang; it times nothing."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.05)
    return value


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def program(name):
    found = shutil.which(name, path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")
    if found is None:
        pytest.skip(f"{name} is not installed")
    return found


class Server:
    """A child process that can be killed and started again on the same port and files."""

    def __init__(self, command, scheme, port, folder):
        self.command = [str(word) for word in command]
        self.port = port
        self.url = f"{scheme}://127.0.0.1:{port}"
        self.log = folder / "server.log"
        self.process = None

    def start(self):
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(self.command, stdout=log, stderr=log)
        try:
            wait_for(self._is_up, f"{self.command[0]} to listen")
        except BaseException:
            self.kill()
            raise

    def kill(self):
        self.process.kill()
        self.process.wait()

    def _is_up(self):
        assert self.process.poll() is None, self.log.read_text()
        return is_listening(self.port)

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.kill()


def mosquitto(folder, settings="allow_anonymous true"):
    folder.mkdir(parents=True, exist_ok=True)
    port = free_port()
    config = folder / "mosquitto.conf"
    config.write_text(f"user {getpass.getuser()}\nlistener {port} 127.0.0.1\n{settings}\n")
    return Server([program("mosquitto"), "-c", config], "mqtt", port, folder)


def influxdb(folder):
    folder.mkdir(parents=True, exist_ok=True)
    port = free_port()
    config = folder / "influxdb.conf"
    config.write_text(f"""
reporting-disabled = true
reporting-enabled = false
bind-address = "127.0.0.1:{free_port()}"
[meta]
dir = "{folder}/meta"
[data]
dir = "{folder}/data"
wal-dir = "{folder}/wal"
query-log-enabled = false
[monitor]
store-enabled = false
[http]
bind-address = "127.0.0.1:{port}"
log-enabled = false
""")
    return Server([program("influxd"), "run", "-config", config], "http", port, folder)


def influxql(server, query, database="pipedrift"):
    """Return a query's rows as dicts, read without any of pipedrift's code."""
    form = urllib.parse.urlencode({"db": database, "q": query, "epoch": "s"}).encode()
    with urllib.request.urlopen(f"{server.url}/query", form, timeout=60) as response:
        (result,) = json.load(response)["results"]
    if "database not found" in result.get("error", ""):
        return []
    assert "error" not in result, result["error"]
    return [
        {**series.get("tags", {}), **dict(zip(series["columns"], row, strict=True))}
        for series in result.get("series", [])
        for row in series.get("values", [])
    ]

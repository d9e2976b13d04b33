"""`pipedrift demo`, started and stopped as a user does it."""

import json
import os
import signal
import subprocess
import urllib.request
from contextlib import contextmanager
from datetime import UTC, datetime
from functools import partial

from tests.support.servers import wait_for


def fetch(url):
    with urllib.request.urlopen(url, timeout=120) as reply:
        text = reply.read().decode()
        return json.loads(text) if "json" in reply.headers["content-type"] else text


def wait_for_live_readings(url, segments):
    """Wait until each segment's assessment has a reading taken after this call."""
    now = datetime.now(UTC)

    def is_live(segment):
        end = fetch(f"{url}/api/segments/{segment}")["end"]
        return end and datetime.fromisoformat(end) > now

    for segment in segments:
        wait_for(partial(is_live, segment), f"a live reading of {segment}", seconds=300)


@contextmanager
def demo(command, folder):
    """Yield the printed address. Leaving presses Ctrl-C, and checks that it stopped cleanly."""
    scratch = folder / "scratch"
    scratch.mkdir()
    with (folder / "messages.txt").open("w+") as messages:
        process = subprocess.Popen(
            [*command, "demo", "--port", "0"],
            cwd=folder,
            env={**os.environ, "TMPDIR": str(scratch)},
            stdout=subprocess.PIPE,
            stderr=messages,
            text=True,
            start_new_session=True,
        )
        try:
            line = process.stdout.readline()
            assert line.startswith("Open http://127.0.0.1:"), (folder / "messages.txt").read_text()
            yield line.split()[1]
            os.killpg(process.pid, signal.SIGINT)  # a terminal sends it to the whole group
            assert process.wait(120) == 0
        finally:
            process.kill()
            process.communicate()
    assert "Traceback" not in (folder / "messages.txt").read_text()
    assert list(scratch.iterdir()) == []

"""The `pipedrift` command, run as a user runs it."""

import subprocess
import sys

PIPEDRIFT = [sys.executable, "-m", "pipedrift"]


def pipedrift(*arguments, **options):
    result = subprocess.run(
        [*PIPEDRIFT, *map(str, arguments)], capture_output=True, text=True, timeout=300, **options
    )
    assert "Traceback" not in result.stderr, result.stderr
    return result

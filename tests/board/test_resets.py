"""What the chip knows after a reset."""

import pytest


def test_the_flash_log_survives_a_reset(emulator):
    opening = "from pipedrift_node.flashlog import FlashLog; log = FlashLog('trial')"
    with emulator.repl() as repl:
        repl.run(opening)
        repl.run("""
for n in range(10):
    log.append({"t": 1797729000 + 60 * n, "dt": 60, "flags": 0, "p1": 612345.5 + n, "q": 0.0712})
""")
    emulator.press_reset()
    with emulator.repl() as repl:
        repl.run(opening)
        records = repl.value("log.read(0, 100)")
        repl.remove("trial")
    assert [(record["seq"], record["t"]) for record in records] == [
        (n + 1, 1797729000 + 60 * n) for n in range(10)
    ]
    assert [record["p1"] for record in records] == pytest.approx(
        [612345.5 + n for n in range(10)], abs=0.1
    )


@pytest.fixture
def without_main(emulator):
    with emulator.repl() as repl:
        repl.run("os.rename('main.py', 'parked')")
    yield
    with emulator.repl() as repl:
        repl.run("os.rename('parked', 'main.py')")


@pytest.mark.parametrize(
    ("action", "cause"),
    [("", "watchdog"), ("board.reset()", "other"), (None, "power")],
)
def test_the_cause_of_a_reset_is_told_truly(emulator, without_main, action, cause):
    opening = "from pipedrift_node import boards; board = boards.detect()"
    emulator.press_reset()
    if action is not None:
        emulator.run_until_reset(f"{opening}; board.start_watchdog(); {action}")
    assert emulator.type(f"{opening}; board.reset_cause()") == repr(cause)

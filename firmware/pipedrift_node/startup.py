"""Runs the node for ever. Whatever goes wrong ends in a reset, never at the REPL."""

import gc
import os
import sys

from .node import Node

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .board import Board

HOLD_FILE = "hold"
_HOLD_S = 120
_PAUSE_AFTER_CRASH_S = 5


def run(board: "Board | None" = None, make_node: "Callable[[Board], Node]" = Node) -> None:
    if board is None:
        from .boards import detect

        board = detect()
    # The watchdog cannot be stopped, so an installer asks for a boot that starts without it.
    if HOLD_FILE in os.listdir():
        os.remove(HOLD_FILE)
        _pause(board, _HOLD_S)
    board.start_watchdog()
    node = None
    try:
        node = make_node(board)
        gc.threshold(-1)  # main.py's would slow a TLS handshake towards the watchdog's limit
        while True:
            node.step()
    except Exception as error:  # noqa: BLE001
        sys.print_exception(error)
        _pause(board, _PAUSE_AFTER_CRASH_S)  # keeps a crash loop from wearing out the flash
        if node:
            node.restart(f"crash: {error!r}"[:120])
        board.reset()


def _pause(board: "Board", seconds: int) -> None:
    for _ in range(seconds):
        board.feed_watchdog()
        board.idle(1000, False)

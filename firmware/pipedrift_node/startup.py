"""Runs the node for ever. Whatever goes wrong ends in a reset, never at the REPL."""

import gc
import sys

from .node import Node

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .board import Board

_PAUSE_AFTER_CRASH_MS = 5000


def run(board: "Board | None" = None, make_node: "Callable[[Board], Node]" = Node) -> None:
    if board is None:
        from .boards import detect

        board = detect()
    board.start_watchdog()
    node = None
    try:
        node = make_node(board)
        node.break_reset_loop()
        gc.threshold(-1)  # main.py's would slow a TLS handshake towards the watchdog's limit
        while True:
            node.step()
    except Exception as error:  # noqa: BLE001
        sys.print_exception(error)
        board.feed_watchdog()
        board.idle(_PAUSE_AFTER_CRASH_MS, False)  # time to read it, or to interrupt a crash loop
        if node:
            node.restart(f"crash: {error!r}"[:120])
        board.reset()

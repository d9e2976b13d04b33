import gc

# Without this, the garbage of loading leaves the heap in small pieces for good.
gc.threshold(1024)

from pipedrift_node.startup import run  # noqa: E402

run()

"""Real firmware nodes, Mosquitto, a gateway and InfluxDB, and things that go wrong with them."""

import random
import resource
import shutil
import sqlite3
import time
from collections import Counter
from contextlib import ExitStack, closing, contextmanager, suppress

from pipedrift.simulation.node import DEFAULT_MEASURE, SimulatedNode, Step
from tests.support import servers
from tests.support.gateway import GatewayProcess, segment
from tests.support.servers import influxql, wait_for

KINDS = ("node", "broker", "gateway", "database", "disk")
CLOCKS = {"right": 1_700_006_400, "unset": 1_609_459_200, "ahead": 4_000_000_000}

_SCRIPT = [Step(60, 6e5 + 500 * minute, 5.5e5, 0.07) for minute in range(97)]


class Plant(ExitStack):
    """``disk`` is a small file system to fill. Without one, a limit on file size stands in."""

    def __init__(self, folder, seed, disk=None):
        super().__init__()
        self.random = random.Random(seed)
        self.folder = folder
        self._disk = disk
        self._flashed = {}  # the last seq in flash, by node and log

    def __enter__(self):
        with ExitStack() as stack:
            self.broker = stack.enter_context(servers.mosquitto(self.folder / "broker"))
            self.database = stack.enter_context(servers.influxdb(self.folder / "database"))
            self.gateway = stack.enter_context(self.new_gateway())
            self.nodes = {name: stack.enter_context(self._new_node(name)) for name in CLOCKS}
            self.push(stack.pop_all())
        return self

    def new_gateway(self):
        return GatewayProcess(
            self.folder / "gateway",
            segment=[segment(name) for name in CLOCKS],
            mqtt={"url": self.broker.url},
            influxdb={"url": self.database.url},
            storage={"path": str((self._disk or self.folder) / "data")},
        )

    def inflict(self, kind):
        """Break one thing at a random moment, and mend it a little later."""
        time.sleep(self.random.uniform(0, 0.7))
        if kind == "disk":
            self.fill_disk()
            return
        node = self.random.choice(list(self.nodes.values()))
        victim = node if kind == "node" else getattr(self, kind)
        victim.kill()
        time.sleep(self.random.uniform(0, 1))
        victim.start()

    def fill_disk(self):
        with self._no_room():
            self.gateway.wait_for_check("journal", ok=False)
            time.sleep(self.random.uniform(0, 1))
        self.gateway.wait_for_check("journal")

    def wait_for_traffic(self):
        before = self.progress()
        wait_for(lambda: self.progress() > before, "records to flow")

    def progress(self):
        return self._ask_journal("SELECT count(*) FROM record")[0][0]

    def wipe(self, name):
        """Erase a node's log once it is delivered. The script starts over, so times repeat."""
        self._catch_up([name])
        self.nodes[name].kill()
        shutil.rmtree(self.nodes[name].flash / "log")
        self.nodes[name].start()
        wait_for(lambda: self.nodes[name].logged()[1] > 3, "the wiped node to take records")

    def finish(self):
        """Stop the nodes once they have delivered, and return what reached their flash."""
        self._catch_up(self.nodes)
        for node in self.nodes.values():
            node.kill()
        return {(*log, seq) for log, last in self._flashed.items() for seq in range(1, last + 1)}

    def in_journal(self):
        query = "SELECT node, name, seq FROM record JOIN log ON log = id"
        return Counter(self._ask_journal(query))

    def in_database(self):
        rows = influxql(self.database, "SELECT * FROM reading")
        return Counter((row["node"], row["log"], row["seq"]) for row in rows)

    def has_delivered(self, name, log, seq):
        query = "SELECT 1 FROM record JOIN log ON log = id WHERE node = ? AND name = ? AND seq >= ?"
        return self._ask_journal(query, name, log, seq)

    def _catch_up(self, names):
        for name in names:
            log, last = wait_for(lambda name=name: self._logged(name), "a record in flash")
            self._flashed[name, log] = last
        for key in [(*log, last) for log, last in self._flashed.items()]:
            wait_for(lambda key=key: self.has_delivered(*key), f"record {key}", seconds=300)

    def _logged(self, name):
        with suppress(FileNotFoundError):  # the node may be deleting what was acked
            log, last = self.nodes[name].logged()
            return last and (log, last)

    def _new_node(self, name):
        return SimulatedNode(
            *(name, "127.0.0.1", self.broker.port, self.folder / name, _SCRIPT),
            measure=DEFAULT_MEASURE | {"sample_ms": 5000},
            speed=600,
            start=CLOCKS[name],
            repeat=True,
        )

    def _ask_journal(self, query, *parameters):
        with closing(sqlite3.connect(self.gateway.data / "journal.sqlite", timeout=60)) as journal:
            return journal.execute(query, parameters).fetchall()

    @contextmanager
    def _no_room(self):
        if self._disk:
            with suppress(OSError), (self._disk / "filler").open("wb", buffering=0) as filler:
                while True:
                    filler.write(bytes(1 << 16))
            yield
            (self._disk / "filler").unlink()
        else:
            pid, limit = self.gateway.process.pid, resource.RLIMIT_FSIZE
            usual = resource.prlimit(pid, limit, (0, resource.getrlimit(limit)[1]))
            yield
            resource.prlimit(pid, limit, usual)

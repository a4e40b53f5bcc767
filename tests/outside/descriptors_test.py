"""Callers cannot use up the file descriptors that a server needs for its own work."""

import re
import socket
import urllib.request
from pathlib import Path

from resp import OK, Connection
from support import FNF, PATIENCE, SERVING, Case, accepts, eventually

FULL = (b"-", b"ERR max number of clients reached")
PONG = (b"+", b"PONG")


def limited(limit, *command, which="-n"):
    return "sh", "-c", f'ulimit {which} {limit} && exec "$@"', "sh", *command


def open_files(process):
    return len(list(Path(f"/proc/{process.pid}/fd").iterdir()))


class ScarceDescriptors(Case):
    def crowd_the_gateway(self, process):
        """Returns the connections that are served."""
        callers = [self.enterContext(Connection(self.port)) for _ in range(320)]
        limit = int(callers[0].call("CONFIG", "GET", "maxclients")[1][1][1])
        self.assertIn(limit, range(128, 256))
        self.assertEqual([caller.call("PING") for caller in callers[:limit]], [PONG] * limit)
        self.assertEqual([caller.read() for caller in callers[limit:]], [FULL] * (320 - limit))
        process.await_output("the limit of 256 open files")
        self.assertLess(process.output().count("max number of clients"), 10)
        return callers[:limit]

    def test_a_full_gateway_refuses_callers_and_still_reaches_the_replicas(self):
        self.init()
        command = limited(256, FNF, "gateway", "cluster", "--listen", self.address)
        served = self.crowd_the_gateway(self.spawn(*command).await_output(SERVING))
        self.nodes()
        self.assertEqual(served[-1].call("SET", "k", "v"), OK)
        served[0].socket.sendall(b"QUIT\r\n")
        self.assertEqual(served[0].input.read(), b"+OK\r\n")
        served[0].__exit__()
        eventually(lambda: b"connected_clients:%d" % len(served) not in served[1].call("INFO")[1])
        with Connection(self.port) as newcomer:
            self.assertEqual(newcomer.call("GET", "k"), (b"$", b"v"))

    def test_so_does_the_gateway_of_dev(self):
        ports = ("--base-port", self.base_port, "--listen", self.address)
        process = self.spawn(*limited(256, FNF, "dev", "cluster", *ports)).await_output(SERVING)
        self.assertEqual(self.crowd_the_gateway(process)[-1].call("SET", "k", "v"), OK)

    def test_a_replica_works_with_idle_callers_on_all_its_ports(self):
        self.init()
        replica = self.spawn(*limited(256, FNF, "node", "cluster", "--id", 0))
        eventually(lambda: accepts(self.base_port + 2))
        for port in range(self.base_port, self.base_port + 3):
            for _ in range(280):
                self.enterContext(socket.create_connection(("127.0.0.1", port), PATIENCE))
            self.assertLess(open_files(replica), 200)
        for port in ("replicas'", "clients'", "metrics"):
            eventually(lambda port=port: re.search(f"{port} port.*open files", replica.output()))
        # Replica 3 stays down, so that nothing commits without replica 0.
        self.node(1)
        self.node(2)
        self.execute(FNF, "kv", "cluster", "set", "k", "v", "--timeout", PATIENCE)
        with urllib.request.urlopen(f"http://127.0.0.1:{self.base_port + 2}/metrics") as page:
            self.assertIn(b"fnf_", page.read())
        self.assertNotIn("Too many open files", replica.output())

    def test_a_limit_that_is_too_low_is_named_unless_it_can_be_raised(self):
        self.init()
        node = (FNF, "node", "cluster", "--id", 0)
        gateway = (FNF, "gateway", "cluster", "--listen", self.address)
        for command, port in [(node, self.base_port + 2), (gateway, self.port)]:
            refusal = self.execute(*limited(32, *command), status=2, timeout=PATIENCE)
            needed = re.search(r"limit on open files is 32, .* at least (\d+)", refusal)[1]
            for enough in (limited(needed, *command), limited(32, *command, which="-Sn")):
                process = self.spawn(*enough)
                eventually(lambda port=port: accepts(port))
                process.terminate()
                self.assertEqual(process.wait(), 0)

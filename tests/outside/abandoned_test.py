"""A command that its client gave up on takes effect before later ones, or never."""

import signal
import socket
import struct
from contextlib import contextmanager

from resp import OK, Connection, encode
from support import Case, eventually

NIL = (b"$", None)
PONG = (b"+", b"PONG")


def close(connection):
    connection.__exit__()


def reset(connection):
    connection.socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    close(connection)


def half_close(connection):
    connection.socket.shutdown(socket.SHUT_WR)


def leave_open(_connection):
    pass


@contextmanager
def paused(*processes):
    for process in processes:
        process.send_signal(signal.SIGSTOP)
    try:
        yield
    finally:
        for process in processes:
            process.send_signal(signal.SIGCONT)


class Abandoning:
    settings = ()
    leader = 1  # A replica that leads some of the gateway's requests.

    def connect(self):
        return self.enterContext(Connection(self.port))

    def start(self, *gateway_flags, settings=()):
        self.init("--order", self.order, *self.settings, *settings)
        self.replicas = self.nodes()
        self.server = self.gateway(*gateway_flags)
        eventually(lambda: self.connect().call("GET", "k") == NIL)

    def deliver(self, connection, *commands):
        """Returns once the gateway has read the commands, without waiting for their replies."""
        connection.send(commands)
        with Connection(self.port) as later:
            self.assertEqual(later.call("PING"), PONG)
        return connection

    def assert_all_new(self, keys):
        self.connect().pipeline([("GET", key) for key in keys])  # Gives late writes their chance.
        values = self.connect().pipeline([("GET", key) for key in keys])
        self.assertEqual(
            [key for key, (_, value) in zip(keys, values, strict=True) if value != b"new"], []
        )

    def test_a_later_write_stands_while_a_replica_is_paused(self):
        self.start()
        writes = [
            lambda key: [("SET", key, "old")],
            lambda key: [("MSET", f"{key}other", "old", key, "old")],
            lambda key: [("MULTI",), ("SET", key, "old"), ("EXEC",)],
        ]
        keys = [f"{{key{number}}}" for number in range(48)]
        with paused(self.replicas[self.leader]):
            for number, key in enumerate(keys):
                first = self.connect()
                if number % 5 < 2:
                    self.deliver(first, ("INCR", f"{key}ahead"))
                self.deliver(first, *writes[number % 3](key))
                [close, reset, half_close, leave_open][number // 12](first)
            seconds = [self.deliver(self.connect(), ("SET", key, "new")) for key in keys]
            self.assertEqual([second.read() for second in seconds], [OK] * len(keys))
        self.assert_all_new(keys)

    def test_the_last_retry_is_told_the_final_count(self):
        self.start()
        keys = [f"count{number}" for number in range(16)]
        lasts = []
        with paused(*self.replicas[:2]):
            for key in keys:
                for _ in range(2):
                    close(self.deliver(self.connect(), ("INCRBY", key, 100)))
                lasts.append(self.deliver(self.connect(), ("INCRBY", key, 100)))
        told = [last.read()[1] for last in lasts]
        self.assertEqual([self.connect().call("GET", key)[1] for key in keys], told)

    def test_a_write_of_unknown_outcome_comes_before_commands_on_every_key(self):
        self.start("--timeout", 1, settings=("--set", "progress_timeout_ms=20000"))
        firsts = [self.connect() for _ in range(16)]
        for number, first in enumerate(firsts):  # Until the gateway has reached every leader.
            eventually(lambda first=first, number=number: first.call("GET", number) == NIL)
        with paused(self.replicas[self.leader]):
            for number, first in enumerate(firsts):
                first.send([("SET", number, "old")])
            replies = [first.read()[1] for first in firsts]
            self.assertIn(b"ERR outcome unknown", b"".join(replies))
            # If the paused replica is not the primary, other leaders still serve.
            flusher = firsts[replies.index(b"OK") if b"OK" in replies else 0]
            flushed = flusher.call("FLUSHDB") == OK
        if not flushed:
            eventually(lambda: flusher.call("FLUSHDB") == OK)
        for first in firsts:
            size = eventually(lambda one=first: (got := one.call("DBSIZE"))[0] == b":" and got)
            self.assertEqual(size, (b":", b"0"))

    def test_a_connection_that_closed_before_it_was_accepted_comes_first(self):
        self.start()
        keys = [f"key{number}" for number in range(16)]
        pooled = [self.deliver(self.connect()) for _ in keys]
        with paused(self.server):
            for key, second in zip(keys, pooled, strict=True):
                with Connection(self.port) as first:
                    first.send([("SET", key, "old")])
                second.send([("SET", key, "new")])
        self.assertEqual([second.read() for second in pooled], [OK] * len(keys))
        self.assert_all_new(keys)

    def test_what_waits_for_an_absent_cluster_is_dropped_with_its_connection(self):
        self.init("--order", self.order)
        self.gateway()
        patient = self.deliver(self.connect(), ("INCR", "n"))
        for abandon in (close, reset, half_close):
            connection = self.deliver(self.connect(), ("INCRBY", "n", 10))
            abandon(self.deliver(connection, ("INCRBY", "n", 100)))
        connection.socket.settimeout(20)
        for _ in range(2):
            self.assertRegex(connection.read()[1], b"^ERR not executed: its connection was closed")
        self.nodes()
        self.assertEqual(patient.read(), (b":", b"1"))
        self.assertEqual(patient.call("GET", "n"), (b"$", b"1"))

    def test_what_waits_for_a_stalled_cluster_is_dropped_with_its_connection(self):
        self.start()
        with paused(*self.replicas[:2]):
            sent = self.deliver(self.connect(), ("INCR", "n"))
            close(self.deliver(sent, ("INCRBY", "n", 100)))
            unsent = self.deliver(self.connect(), ("INCRBY", "n", 100))
            half_close(unsent)
            self.assertRegex(unsent.read()[1], b"^ERR not executed: its connection was closed")
        self.assertEqual(self.connect().call("GET", "n"), (b"$", b"1"))

    def test_a_client_that_half_closes_gets_every_reply(self):
        self.start()
        connection = self.connect()
        connection.socket.sendall(encode("INCR", "n") * 10_000 + b"QUIT\r\n")
        half_close(connection)
        expected = b"".join(b":%d\r\n" % count for count in range(1, 10_001)) + b"+OK\r\n"
        self.assertEqual(connection.input.read(), expected)
        piped = self.execute("redis-cli", "-p", self.port, "--pipe", input="INCR n\n" * 10_000)
        self.assertIn("errors: 0, replies: 10000", piped)


class AbandoningInTotalOrder(Abandoning, Case):
    order = "total"
    leader = 0  # The first primary, to which a light load goes.


class AbandoningWhenSpreadOverLeaders(Abandoning, Case):
    order = "total"
    settings = ("--set", "batch_requests_max=1")  # Two requests are then a heavy load.


class AbandoningInPartitionedOrder(Abandoning, Case):
    order = "partitioned"

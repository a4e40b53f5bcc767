import os
import resource
import signal
import socket
import time
from concurrent.futures import ThreadPoolExecutor

import redis
from resp import OK, Connection, encode, hscan
from support import FNF, SANITIZED, SERVING, Case, eventually, peak_mebibytes

SHORT_TIMEOUTS = ("--set", "progress_timeout_ms=500", "--set", "epoch_timeout_ms=700")


class GatewayAccess(Case):
    def test_another_address_than_loopback_needs_a_password(self):
        self.init()
        refusal = self.execute(FNF, "gateway", "cluster", "--listen", "0.0.0.0:1", status=2)
        self.assertIn("needs a password", refusal)

    def test_the_password_comes_from_a_file_or_the_environment(self):
        self.init()
        (self.folder / "secret").write_bytes(b"\xef\xbb\xbfopen sesame\r\n")
        given = {**os.environ, "FNF_PASSWORD": "open sesame"}
        for flags, options in [(("--password-file", "secret"), {}), ((), {"env": given})]:
            gateway = self.gateway(*flags, **options)
            with Connection(self.port) as connection:
                self.assertRegex(connection.call("PING")[1], b"^NOAUTH")
                self.assertEqual(connection.call("AUTH", "open sesame"), OK)
            gateway.terminate()
            self.assertEqual(gateway.wait(), 0)

    def test_mistakes_are_named(self):
        self.init()
        self.execute(FNF, "init", "noop", "--app", "noop")
        (self.folder / "empty").write_text("\n")
        self.gateway()
        for arguments, cause in [
            (("cluster", "--listen", self.address), f"cannot listen on {self.address}"),
            (("cluster", "--listen", "6379"), "HOST:PORT"),
            (("cluster", "--password-file", "empty"), "empty must hold one line"),
            (("cluster", "--password-file", "absent"), "cannot read absent"),
            (("noop", "--listen", self.address), "runs noop"),
            (("nowhere",), "nowhere"),
        ]:
            self.assertIn(cause, self.execute(FNF, "gateway", *arguments, status=2))

    def test_a_protocol_error_closes_only_its_own_connection(self):
        self.dev()
        with Connection(self.port) as good, Connection(self.port) as bad:
            bad.socket.sendall(b"SET k v\r\n*2\r\n$3\r\nGET\r\n$9999999\r\n" + bytes(9999999))
            self.assertEqual(bad.read(), OK)
            self.assertRegex(bad.read()[1], b"^ERR Protocol error: invalid bulk length")
            self.assertIsNone(bad.read())
            self.assertEqual(good.call("GET", "k"), (b"$", b"v"))


class GatewayWithTools(Case):
    def test_redis_py_reads_client_info(self):
        self.init()
        self.gateway()
        with redis.Redis("127.0.0.1", self.port, client_name="me") as client:
            info = client.client_info()
        self.assertEqual((info["name"], info["multi"], info["tot-mem"]), ("me", -1, 0))

    def test_redis_cli_shows_statistics(self):
        self.init()
        self.gateway()
        stat = self.spawn("stdbuf", "-oL", "redis-cli", "-p", self.port, "--stat", "-i", 0.05)
        eventually(lambda: stat.output().count("\n") > 4)
        # Keys, memory, clients, blocked clients, commands, their increase, and connections.
        self.assertRegex(stat.output().splitlines()[4], r"^0 +[\d.]+[MG] +1 +0 +\d+ \(\+1\) +1 *$")

    def test_redis_cli_scans_in_few_round_trips(self):
        self.dev()
        connection = self.enterContext(Connection(self.port))
        keys = [f"key{number}" for number in range(3000)]
        connection.pipeline([("SET", key, "v") for key in keys])
        before = sum(status["led_requests"] for status in self.statuses())
        self.assertCountEqual(self.execute("redis-cli", "-p", self.port, "--scan").split(), keys)
        self.assertLess(sum(status["led_requests"] for status in self.statuses()) - before, 20)

    def test_hscan_reads_a_large_hash_through_two_gateways(self):
        self.dev()
        self.address = f"127.0.0.1:{self.port + 1}"
        self.gateway()
        pair = [self.enterContext(Connection(port)) for port in (self.port, self.port + 1)]
        fields = {b"a shared beginning %d" % number: os.urandom(10_000) for number in range(500)}
        pair[0].pipeline([("HMSET", "h", *field) for field in fields.items()])
        self.assertRegex(pair[0].call("HGETALL", "h")[1], b"reply_bytes_max")
        self.assertTrue(hscan(pair, "h") == fields)

    def test_localhost_is_both_loopbacks(self):
        try:
            socket.create_server(("::1", 0), family=socket.AF_INET6).close()
        except OSError:
            self.skipTest("it needs IPv6")
        self.init()
        self.address = f"localhost:{self.port}"
        self.gateway()
        for host in ("127.0.0.1", "::1"):
            self.assertEqual(
                self.execute("redis-cli", "-h", host, "-p", self.port, "ping"), "PONG\n"
            )

    def test_the_default_address_serves_with_and_without_ipv6(self):
        if os.geteuid() != 0:
            self.skipTest("it needs root, for a network namespace")
        self.init()
        for setup, hosts in [
            ("true", ("127.0.0.1", "::1")),
            ("ip -6 addr flush lo", ("127.0.0.1",)),
        ]:
            script = f'ip link set lo up && {setup} && exec "$0" gateway cluster'
            gateway = self.spawn("unshare", "--net", "sh", "-c", script, FNF).await_output(SERVING)
            for host in hosts:
                ping = (
                    "nsenter",
                    "--net",
                    "--target",
                    gateway.pid,
                    "redis-cli",
                    "-h",
                    host,
                    "ping",
                )
                self.assertEqual(self.execute(*ping), "PONG\n")


class GatewayThroughFaults(Case):
    def test_pipelined_commands_keep_their_order_through_epochs_and_kills(self):
        self.init(*SHORT_TIMEOUTS)
        nodes = self.nodes()
        self.gateway()
        connection = self.enterContext(Connection(self.port))
        count = 0
        for victim in (0, 1):
            for kills in (False, True, False):
                connection.send([("INCR", f"key{at % 20}") for at in range(2000)])
                if kills:
                    nodes[victim].kill()
                    nodes[victim].wait()
                for _ in range(2000):
                    self.assertEqual(connection.read(), (b":", b"%d" % (count // 20 + 1)))
                    count += 1
            self.node(victim)
        self.assertGreater(self.epoch(), 1)

    def test_it_waits_for_the_cluster_and_then_says_what_it_knows(self):
        self.init(*SHORT_TIMEOUTS)
        impatient = self.gateway("--timeout", 0.5)
        connection = self.enterContext(Connection(self.port))
        self.assertRegex(connection.call("INCR", "n")[1], b"^ERR not executed: .*0 of 4 replicas")
        nodes = self.nodes()
        eventually(lambda: connection.call("GET", "n") == (b"$", None))
        for node in nodes[:2]:
            node.send_signal(signal.SIGSTOP)
        self.assertRegex(connection.call("INCR", "m")[1], b"^ERR outcome unknown: ")
        impatient.terminate()
        impatient.wait()

        self.gateway()
        connection = self.enterContext(Connection(self.port))
        connection.send([("INCR", "n")])
        for node in nodes:
            node.kill()
            node.wait()
        self.nodes()
        self.assertEqual(connection.read(), (b":", b"1"))


class GatewayUnderLoad(Case):
    def hold_back(self, order):
        pids = self.dev("--order", order)
        other = self.enterContext(Connection(self.port))
        value = os.urandom(100_000)
        self.assertEqual(other.pipeline([("SET", at, value) for at in range(50)]), [OK] * 50)
        requests = b"".join(encode("GET", at % 50) for at in range(50_000))
        greedy = [self.enterContext(Connection(self.port)) for _ in range(20)]
        unsent = {connection.socket: b"" for connection in greedy}
        waits = []

        def push():
            """Returns whether the gateway took anything."""
            taken = 0
            for sock, rest in unsent.items():
                sock.setblocking(False)
                try:
                    count = sock.send(rest or requests)
                except BlockingIOError:
                    continue
                unsent[sock] = (rest or requests)[count:]
                taken += count
            return taken > 0

        refusals = 0
        while refusals < 20:
            refusals = 0 if push() else refusals + 1
            began = time.monotonic()
            self.assertEqual(other.call("INCR", "n"), (b":", b"%d" % (len(waits) + 1)))
            waits.append(time.monotonic() - began)
            self.assertLess(len(waits), 5000, "they were never held back")
        peaks = [peak_mebibytes(pid) for pid in pids]
        print(f"{order}: peak MiB {peaks}, longest wait {max(waits):.2f} s")
        if not SANITIZED:
            self.assertLess(max(peaks), 512)
        greedy[0].socket.settimeout(60)
        for _ in range(300):
            self.assertEqual(greedy[0].read(), (b"$", value))

    def test_clients_that_never_read_are_held_back_in_total_order(self):
        self.hold_back("total")

    def test_clients_that_never_read_are_held_back_in_partitioned_order(self):
        self.hold_back("partitioned")

    def test_a_long_pipeline_goes_on_once_others_free_the_memory(self):
        self.init()
        self.gateway()
        echo = encode("ECHO", bytes(100_000))
        hogs = [self.enterContext(Connection(self.port)) for _ in range(2)]
        for hog in hogs:
            hog.socket.settimeout(0.5)
            self.assertRaises(
                TimeoutError, lambda hog=hog: [hog.socket.sendall(echo) for _ in range(2000)]
            )
        with Connection(self.port) as patient, ThreadPoolExecutor() as pool:
            sent = pool.submit(patient.socket.sendall, echo * 400)
            self.assertRaises(TimeoutError, sent.result, 0.5)
            for hog in hogs:
                hog.__exit__()
            sent.result()

    def test_connections_without_the_password_are_closed_first(self):
        self.init()
        self.gateway(env={**os.environ, "FNF_PASSWORD": "secret"})
        _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
        if most < 11_000:
            self.skipTest("it needs 11,000 file descriptors")
        resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))
        first = self.enterContext(Connection(self.port))
        self.assertEqual(first.call("AUTH", "secret"), OK)
        strangers = [self.enterContext(Connection(self.port)) for _ in range(10_000)]
        self.assertEqual(strangers[-1].call("AUTH", "secret"), OK)
        self.assertIsNone(strangers[0].read())
        self.assertEqual(first.call("PING"), (b"+", b"PONG"))

    def leaders_of_sixteen_connections(self, value):
        before = [status["led_requests"] for status in self.statuses()]
        for _ in range(16):
            with Connection(self.port) as connection:
                self.assertEqual(connection.call("MSET", "a", value, "b", 2), OK)
        after = [status["led_requests"] for status in self.statuses()]
        return sum(now > then for now, then in zip(after, before, strict=True))

    def test_only_a_heavy_load_spreads_over_every_leader_in_total_order(self):
        self.dev("--set", "batch_bytes_max=1024", "--set", "epoch_timeout_ms=600000")
        self.assertEqual(self.leaders_of_sixteen_connections("light"), 1)
        self.assertEqual(self.leaders_of_sixteen_connections("heavy" * 1000), 4)

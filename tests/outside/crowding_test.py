"""Strangers and one client cannot crowd out another client. Waits are printed, and not judged."""

import contextlib
import os
import re
import resource
import shutil
import socket
import ssl
import threading
import time
from concurrent.futures import ThreadPoolExecutor

from resp import Connection
from support import FNF, PATIENCE, SANITIZED, Case, peak_mebibytes

SECONDS = float(os.environ.get("FNF_CROWD_SECONDS", "4"))
PKCS8_ED25519 = bytes.fromhex("302e020100300506032b657004220420")


class Crowding(Case):
    def setUp(self):
        super().setUp()
        _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
        if most < 4096:
            self.skipTest("it needs 4,096 file descriptors")
        resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))
        self.init()
        key = self.execute(FNF, "keygen", "greedy/client.key").strip()
        file = self.folder / "cluster/cluster.toml"
        file.write_text(file.read_text().replace("clients = [", f'clients = ["{key}",'))
        shutil.copy(file, self.folder / "greedy")
        self.replicas = self.nodes()
        self.gateway()
        self.stop = threading.Event()
        self.pool = self.enterContext(ThreadPoolExecutor())
        self.addCleanup(self.stop.set)

    def measure(self, title, busy):
        waits = []
        with Connection(self.port) as other:
            while busy() or not waits:
                began = time.monotonic()
                self.assertEqual(other.call("INCR", f"n{len(waits)}"), (b":", b"1"))
                waits.append(time.monotonic() - began)
        began = time.monotonic()
        self.assertEqual(self.execute(FNF, "kv", "cluster", "get", "n0"), "1\n")
        newcomer = time.monotonic() - began
        peaks = [peak_mebibytes(replica.pid) for replica in self.replicas]
        print(
            f"{title}: {len(waits)} requests, longest {max(waits):.2f} s, "
            f"new client {newcomer:.2f} s, peak MiB {peaks}"
        )
        if not SANITIZED:
            self.assertLess(max(peaks), 512)

    def keep_calling(self):
        """Keeps 2,000 connections open, half of them with garbage, and renews them every 2 s."""
        callers = [None] * 2000
        while not self.stop.is_set():
            for at, old in enumerate(callers):
                if old:
                    old.close()
                callers[at] = socket.create_connection(("127.0.0.1", self.base_port + at // 2 % 12))
                with contextlib.suppress(OSError):
                    callers[at].send(
                        b"\x16\x03\x01"[: at % 3 * 3] + os.urandom(200) if at % 2 else b""
                    )
            self.stop.wait(2)
        for caller in callers:
            caller.close()

    def flood(self, *flags):
        callers = self.pool.submit(self.keep_calling)
        flood = self.spawn(
            FNF, "bench", "greedy", "--seconds", SECONDS, "--timeout", PATIENCE, *flags
        )
        self.measure(" ".join(map(str, flags)), lambda: flood.poll() is None)
        self.assertEqual(flood.returncode, 0)
        print("  the flood:", re.search(r"\d+ requests/s", flood.output())[0])
        self.stop.set()
        callers.result(PATIENCE)

    def test_a_flood_of_small_requests(self):
        self.flood("--payload", 128, "--outstanding", 200_000)

    def test_a_flood_of_large_requests(self):
        self.flood("--payload", 100_000, "--outstanding", 2000)

    def test_one_key_that_leaves_many_large_frames_unfinished(self):
        seed = bytes.fromhex((self.folder / "greedy/client.key").read_text().split()[-1])
        (self.folder / "key.der").write_bytes(PKCS8_ED25519 + seed)
        self.execute("openssl", "pkey", "-inform", "DER", "-in", "key.der", "-out", "key.pem")
        self.execute(
            "openssl", "req", "-x509", "-key", "key.pem", "-subj", "/CN=x", "-out", "cert.pem"
        )
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
        context.load_cert_chain(self.folder / "cert.pem", self.folder / "key.pem")
        context.set_alpn_protocols(["fnf/1"])

        def hoard():
            with contextlib.ExitStack() as held:
                for _ in range(600):
                    plain = socket.create_connection(("127.0.0.1", self.base_port + 1), PATIENCE)
                    with contextlib.suppress(OSError):
                        held.enter_context(context.wrap_socket(plain)).sendall(
                            (1_100_000).to_bytes(4) + bytes(1_000_000)
                        )

        hoarder = self.pool.submit(hoard)
        self.measure("unfinished frames", lambda: not hoarder.done())
        hoarder.result()
        self.assertGreater(self.statuses()[0]["rejects"]["over_key_limit"], 0)

"""Today's program and package against the real release 1: its data, clients, replicas and users.

`make test-long` builds release 1 first, with scripts/build-release-1.sh.
"""

import itertools
import json
import os
import signal
import sys
import unittest

from docs_test import Reader
from random_commands import Commands
from resp import OK, Connection
from support import BUILD, FNF, PATIENCE, RELEASE_1, ROOT, SANITIZED, Case, eventually

RELEASE_1_COMMIT = "6d75804"
BOTH_RELEASES = (RELEASE_1, FNF)
# What a replica logs when it cannot use its own data.
SIGNS_OF_LOSS = "forgotten its votes|state transfer|asking for their state|damaged"
NEEDS_PLAIN_BUILD = unittest.skipIf(SANITIZED, "a sanitizer's objects do not suit the package")


def integer(number):
    return b":", b"%d" % number


def write_values(connection, prefix):
    """Stores strings and hashes. Returns the reply that each command to read them must get."""
    writes, reads = [], {}
    for number in range(32):
        key = f"{prefix}:string:{number}"
        value = b"\0\xff\r\n" + os.urandom(10 * number)
        writes.append(("SET", key, value))
        reads["GET", key] = (b"$", value)
    for number in range(8):
        key = f"{prefix}:hash:{number}"
        pairs = [word for field in range(number + 1) for word in (b"f%d" % field, os.urandom(20))]
        writes.append(("HSET", key, *pairs, "dropped", "x"))
        writes.append(("HDEL", key, "dropped"))
        reads["HGETALL", key] = (b"*", [(b"$", word) for word in pairs])
    deleted = f"{prefix}:deleted"
    writes += [("HSET", deleted, "field", "x"), ("DEL", deleted)]
    reads["HGETALL", deleted] = (b"*", [])
    errors = [reply for reply in connection.pipeline(writes) if reply[0] == b"-"]
    assert not errors, errors
    return reads


class TwoReleases:
    def setUp(self):
        super().setUp()
        self.assertTrue(RELEASE_1.exists(), "run scripts/build-release-1.sh first")

    def create(self, program, order, certificates, *settings):
        flags = [f"--set={setting}" for setting in (f"certificates={certificates}", *settings)]
        self.init("--order", order, *flags, program=program)

    def start_replicas(self, programs):
        return [self.node(number, program) for number, program in enumerate(programs)]

    def connect(self, program):
        """Returns a new gateway, and a connection to it."""
        return self.gateway(program=program), self.enterContext(Connection(self.port))

    def kv(self, program, *words, **options):
        return self.execute(program, "kv", "cluster", *words, "--timeout", PATIENCE, **options)

    def verify(self, program, receipt):
        return json.loads(self.execute(program, "verify", "cluster", receipt, "--json"))

    def change_keys(self, program, flag, key):
        file = "change" + flag
        self.execute(program, "clients", "propose", "cluster", file, flag, key)
        for signer in (0, 3):
            self.execute(program, "clients", "sign", "cluster", "--id", signer, file, flag, key)
        submit = ("clients", "submit", "cluster", file, "--timeout", PATIENCE)
        self.assertIn("is in effect", self.execute(program, *submit))

    def await_keys(self, program, keys):
        listing = (program, "clients", "list", "cluster")
        eventually(lambda: set(self.execute(*listing).split()) == keys)

    def await_agreement(self, replicas=4):
        """Returns the count of executed requests and the digest, once the replicas share them."""

        def agreed():
            rows = self.statuses()[:replicas]
            views = {(row["executed_requests"], row["state_digest"]) for row in rows}
            return all(row["reachable"] for row in rows) and len(views) == 1 and views.pop()

        return eventually(agreed)

    def await_newest_level(self):
        def risen():
            rows = json.loads(self.execute(FNF, "status", "cluster", "--json"))["replicas"]
            return all(row["reachable"] and row["protocol_level"] == 2 for row in rows)

        eventually(risen)

    def assert_replies(self, connection, expected):
        replies = connection.pipeline(list(expected))
        self.assertEqual(dict(zip(expected, replies, strict=True)), expected)

    def extract_release_1(self, path):
        """Copies a file or folder of release 1's sources into the test's folder."""
        archive = self.folder / "release-1.tar"
        self.execute("git", "archive", "--output", archive, RELEASE_1_COMMIT, path, cwd=ROOT)
        self.execute("tar", "-xf", archive)
        return self.folder / path


class StoredData(TwoReleases):
    """Release 1 writes, and today's program takes over its folders."""

    def prune_journals(self, connection):
        """Writes until no journal has the requests so far, which leaves them only in the states."""
        segments = list(self.folder.glob("cluster/replica-*/data/journal-*"))
        self.assertGreaterEqual(len(segments), 4)

        def pruned():
            self.assertEqual(connection.call("SET", "filler", os.urandom(20000)), OK)
            return not any(segment.exists() for segment in segments)

        eventually(pruned)

    def test_after_a_clean_stop(self):
        self.take_over_after(signal.SIGTERM, status=0)

    def test_after_a_kill(self):
        self.take_over_after(signal.SIGKILL, status=-signal.SIGKILL)

    def take_over_after(self, stop_signal, status):
        self.create(RELEASE_1, self.order, self.certificates, "journal_bytes=65536")
        old_replicas = self.start_replicas([RELEASE_1] * 4)
        gateway, connection = self.connect(RELEASE_1)
        stored = write_values(connection, "pruned")
        first_key = self.execute(RELEASE_1, "keygen", "cluster/client.key").strip()
        added_key = self.execute(RELEASE_1, "keygen", "added.key").strip()
        self.change_keys(RELEASE_1, "--add", added_key)
        self.prune_journals(connection)
        stored |= write_values(connection, "recent")
        stored["DBSIZE",] = integer(2 * (32 + 8) + 2)  # With the filler and the counter.
        self.assertEqual(self.kv(RELEASE_1, "incr", "n", "--receipt", "old.receipt"), "1\n")
        self.end(gateway)
        before = self.await_agreement()
        for replica in old_replicas:
            replica.send_signal(stop_signal)
        self.assertEqual([replica.wait(PATIENCE) for replica in old_replicas], [status] * 4)

        # While one replica is away the cluster stays at release 1's level, and so do its digests.
        replicas = self.start_replicas([FNF] * 3)
        eventually(lambda: self.await_agreement(3) == before)
        replicas.append(self.node(3, FNF))
        self.assert_replies(self.connect(FNF)[1], stored)
        self.assertEqual(self.kv(FNF, "incr", "n", "--receipt", "new.receipt"), "2\n")
        for receipt in ("old.receipt", "new.receipt"):
            self.assertEqual(self.verify(FNF, receipt), self.verify(RELEASE_1, receipt))

        self.await_keys(FNF, {first_key, added_key})
        self.revoke_first_key(first_key, added_key)
        self.await_agreement()
        for replica in replicas:
            self.assertNotRegex(replica.output(), SIGNS_OF_LOSS)

    def revoke_first_key(self, first_key, added_key):
        (self.folder / "added.key").replace(self.folder / "cluster/client.key")
        self.change_keys(FNF, "--revoke", first_key)
        self.await_keys(FNF, {added_key})
        self.assertEqual(self.kv(FNF, "incr", "n"), "3\n")


class LongDataPartitionedBls(StoredData, Case):
    order, certificates = "partitioned", "bls"


class LongDataPartitionedEd25519(StoredData, Case):
    order, certificates = "partitioned", "ed25519"


class LongDataTotalBls(StoredData, Case):
    order, certificates = "total", "bls"


class LongDataTotalEd25519(StoredData, Case):
    order, certificates = "total", "ed25519"


class ForeignClients(TwoReleases):
    """`creator` makes a cluster, `server` runs it, and `program` is every client."""

    def test_in_partitioned_order_with_threshold_signatures(self):
        self.use_cluster("partitioned", "bls")

    def test_in_total_order_with_plain_signatures(self):
        self.use_cluster("total", "ed25519")

    def use_cluster(self, order, certificates):
        self.create(self.creator, order, certificates)
        self.start_replicas([self.server] * 4)
        if self.server == FNF:
            self.await_newest_level()
        self.use_kv()
        self.use_receipts()
        self.use_gateway()
        self.use_bench()
        self.use_key_changes()
        self.use_status()

    def use_kv(self):
        self.assertEqual(self.kv(self.program, "set", "k", "v"), "OK\n")
        self.assertEqual(self.kv(self.program, "get", "k"), "v\n")
        self.assertIn("not an integer", self.kv(self.program, "incr", "k", status=2))
        self.assertEqual(self.kv(self.program, "del", "k"), "1\n")
        self.kv(self.program, "get", "k", status=1)
        large = "x" * 1_000_000
        self.assertEqual(self.kv(self.program, "set", "large", "--stdin", input=large), "OK\n")
        self.assertEqual(self.kv(self.program, "get", "large").strip(), large)

    def use_receipts(self):
        self.assertEqual(self.kv(self.program, "incr", "proved", "--receipt", "proof"), "1\n")
        self.assertEqual(self.verify(RELEASE_1, "proof"), self.verify(FNF, "proof"))

    def use_gateway(self):
        _, connection = self.connect(self.program)
        self.assert_replies(connection, write_values(connection, "gateway"))
        counts = connection.pipeline([("INCR", "n")] * 200)
        self.assertEqual(counts, [integer(count + 1) for count in range(200)])
        transaction = [("WATCH", "n"), ("MULTI",), ("INCRBY", "n", 100), ("EXEC",)]
        self.assertEqual(connection.pipeline(transaction)[-1], (b"*", [integer(300)]))
        self.assertRegex(connection.call("HGET", "n", "field")[1], b"^WRONGTYPE")

        keys, cursor = set(), None
        while cursor != b"0":
            reply = connection.call("SCAN", cursor or 0, "MATCH", "gateway:hash:*", "COUNT", 1000)
            (_, cursor), (_, found) = reply[1]
            keys |= {key for _, key in found}
        self.assertEqual(keys, {b"gateway:hash:%d" % number for number in range(8)})

    def use_bench(self):
        bench = (self.program, "bench", "cluster", "--json", "--seconds", 1, "--outstanding", 64)

        def answered():
            report = json.loads(self.execute(*bench, "--timeout", PATIENCE))
            self.assertEqual(report["errors"], 0)
            return report["requests"] > 0

        eventually(answered)

    def use_key_changes(self):
        first_key = self.execute(self.program, "keygen", "cluster/client.key").strip()
        added_key = self.execute(self.program, "keygen", "added.key").strip()
        self.change_keys(self.program, "--add", added_key)
        self.await_keys(self.program, {first_key, added_key})

    def use_status(self):
        executed, _ = self.await_agreement()
        self.assertGreater(executed, 0)
        status = (self.program, "status", "cluster")
        eventually(lambda: json.loads(self.execute(*status, "--json"))["problem"] is None)
        eventually(lambda: [row["key_changes"] for row in self.statuses()] == [1] * 4)
        self.assertRegex(self.execute(*status), r"^ID +STATE")


class LongOldClientsOfAnUpgradedCluster(ForeignClients, Case):
    creator, server, program = RELEASE_1, FNF, RELEASE_1


class LongOldClientsOfANewCluster(ForeignClients, Case):
    creator, server, program = FNF, FNF, RELEASE_1


class LongNewClientsOfAnOldCluster(ForeignClients, Case):
    creator, server, program = RELEASE_1, RELEASE_1, FNF


class LongOldReceiptVerifiers(TwoReleases, Case):
    """A program that is linked with release 1's library gets receipts from today's replicas."""

    def test_from_an_upgraded_cluster(self):
        self.verify_both_kinds(RELEASE_1, "bls")

    def test_from_a_new_cluster(self):
        self.verify_both_kinds(FNF, "ed25519")

    def verify_both_kinds(self, creator, certificates):
        source, package = ROOT / "tests/outside/receipt_client", RELEASE_1.parents[1]
        self.execute("cmake", "-S", source, "-B", "out", f"-DCMAKE_PREFIX_PATH={package}")
        self.execute("cmake", "--build", "out")
        # Epochs end so often that a closing soon finds a slot that is prepared but not committed.
        self.create(creator, "total", certificates, "app=noop", "epoch_timeout_ms=100")
        self.start_replicas([FNF] * 4)
        self.await_newest_level()
        self.execute("out/receipt_client", "cluster")

        script = self.extract_release_1("examples/verify_receipt.py")
        for receipt, by_closing in [("votes.receipt", False), ("closing.receipt", True)]:
            proved = self.verify(RELEASE_1, receipt)
            self.assertEqual(proved["by_closing"], by_closing)
            self.assertEqual(self.verify(FNF, receipt), proved)
            self.execute(sys.executable, script, "cluster/cluster.toml", receipt)


class LongMixedCluster(TwoReleases, Case):
    """Two replicas of each release, so that every quorum has both."""

    def test_in_partitioned_order_with_plain_signatures(self):
        self.serve("partitioned", "ed25519")

    def test_in_total_order_with_threshold_signatures(self):
        self.serve("total", "bls")

    def serve(self, order, certificates):
        self.create(RELEASE_1, order, certificates, "epoch_timeout_ms=500")
        replicas = self.start_replicas(BOTH_RELEASES * 2)
        commands = Commands(1, order == "partitioned")
        for program in BOTH_RELEASES:
            gateway, connection = self.connect(program)
            # Replicas compare their results, errors included, so this tries every command.
            for _ in range(20):
                connection.pipeline([words for _ in range(100) for words in commands.stretch()])
            self.count_under_every_primary(connection)
            self.end(gateway)
            self.await_agreement()

        for replica in replicas:
            self.assertIsNone(replica.poll(), replica.output())
            self.assertNotRegex(replica.output(), "no correct replica sends|differ from ours")

    def count_under_every_primary(self, connection):
        keys = [f"counter:{number}" for number in range(32)]
        connection.pipeline([("DEL", key) for key in keys])
        primaries, rounds = set(), itertools.count(1)

        def count_once():
            expected = [integer(next(rounds))] * len(keys)
            self.assertEqual(connection.pipeline([("INCR", key) for key in keys]), expected)
            primaries.update(row["primary"] for row in self.statuses() if row["reachable"])
            return len(primaries) == 4

        eventually(count_once)


@NEEDS_PLAIN_BUILD
class LongOldExamples(TwoReleases, Case):
    """Release 1's examples, unchanged, against today's installed package."""

    PROJECT = """cmake_minimum_required(VERSION 3.25)
project(examples LANGUAGES CXX)
find_package(fnf REQUIRED)
add_executable(counter examples/counter.cc)
target_link_libraries(counter PRIVATE fnf::fnf)
add_subdirectory(examples/bank bank)
"""

    def test_they_compile_and_run(self):
        self.extract_release_1("examples")
        (self.folder / "CMakeLists.txt").write_text(self.PROJECT)
        prefix = self.folder / "prefix"
        self.execute("cmake", "--install", BUILD, "--prefix", prefix)
        self.execute("cmake", "-B", "out", "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={prefix}")
        self.execute("cmake", "--build", "out", "-j", 2)

        self.assertEqual(self.execute("out/counter", "counted", self.base_port + 20), "1\n2\n3\n")
        self.execute("out/bank/bank_test")
        self.program = self.folder / "out/bank/bank"
        self.init()
        self.nodes()
        for request, reply in [
            ("open a 70", "ok\n"),
            ("open b 30", "ok\n"),
            ("transfer a b 25", "ok\n"),
            ("balance b", "55\n"),
            ("total", "100\n"),
        ]:
            call = (self.program, "call", "cluster", request, "--timeout", PATIENCE)
            self.assertEqual(self.execute(*call), reply)


@NEEDS_PLAIN_BUILD
class LongOldTutorial(Reader, TwoReleases, Case):
    def test_it_can_still_be_followed(self):
        self.follow(self.extract_release_1("docs/tutorial.md"))

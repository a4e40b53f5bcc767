"""Clusters that the real release 1 made, upgraded in service."""

import itertools
import re
import shutil
import threading
import time
from concurrent.futures import ThreadPoolExecutor

from release_1_test import NEEDS_PLAIN_BUILD, SIGNS_OF_LOSS, TwoReleases, integer
from resp import Connection
from support import BUILD, FNF, PATIENCE, RELEASE_1, Case, eventually

HSCAN = ("HSCAN", "hash", 0)


class Upgrading(TwoReleases):
    def column(self, name):
        return [row[name] for row in self.statuses()]

    def await_health(self):
        eventually(lambda: all(row["reachable"] and not row["trouble"] for row in self.statuses()))

    def replace(self, replicas, number, program):
        self.end(replicas[number])
        self.assertEqual(replicas[number].returncode, 0, replicas[number].output())
        self.assertNotRegex(replicas[number].output(), "no correct replica sends|differ from ours")
        replicas[number] = self.node(number, program)
        self.await_health()


class Counters:
    """Connections that each increment keys of their own, and check every reply."""

    def __init__(self, case, connections=4, keys=16):
        self.stopping = threading.Event()
        self.rounds = [0] * connections
        self.longest_pause = 0
        pool = case.enterContext(ThreadPoolExecutor(connections))
        case.addCleanup(self.stopping.set)
        self.users = [pool.submit(self.count, case, user, keys) for user in range(connections)]

    def count(self, case, user, keys):
        commands = [("INCR", f"counter:{user}:{key}") for key in range(keys)]
        with Connection(case.port) as connection:
            for count in itertools.count(1):
                began = time.monotonic()
                case.assertEqual(connection.pipeline(commands), [integer(count)] * keys)
                self.longest_pause = max(self.longest_pause, time.monotonic() - began)
                self.rounds[user] = count
                if self.stopping.is_set():
                    return count * keys

    def await_progress(self):
        wanted = max(self.rounds) + 5
        eventually(lambda: min(self.rounds) >= wanted or any(user.done() for user in self.users))
        for user in self.users:
            if user.done():
                user.result()

    def stop(self):
        self.stopping.set()
        return sum(user.result(PATIENCE) for user in self.users)


class RollingUpgrade(Upgrading):
    def test_one_replica_at_a_time_under_load_with_one_going_back(self):
        self.create(RELEASE_1, self.order, self.certificates)
        replicas = self.start_replicas([RELEASE_1] * 4)
        # Release 1's gateway carries the load throughout. Today's runs beside it.
        _, old_gateway = self.connect(RELEASE_1)
        address = f"127.0.0.1:{self.port + 1}"
        self.spawn(FNF, "gateway", "cluster", "--listen", address).await_output("Serving")
        new_gateway = self.enterContext(Connection(self.port + 1))
        old_gateway.call("HSET", "hash", "field", "value")
        refusal = old_gateway.call(*HSCAN)
        self.assertEqual(refusal[0], b"-")
        counters = Counters(self)

        programs = [RELEASE_1] * 4
        for number, program in [(0, FNF), (1, FNF), (2, FNF), (1, RELEASE_1), (3, FNF)]:
            programs[number] = program
            self.replace(replicas, number, program)
            counters.await_progress()
            self.assertEqual(new_gateway.call(*HSCAN), refusal)
            self.assertEqual(self.column("protocol_level"), [1] * 4)
            old = [version == "0.1.0" for version in self.column("version")]
            self.assertEqual(old, [program == RELEASE_1 for program in programs])

        self.replace(replicas, 1, FNF)
        last_upgrade = time.monotonic()
        eventually(lambda: self.column("protocol_level") == [2] * 4)
        rise = time.monotonic() - last_upgrade
        self.assertEqual(self.column("app_version"), [2] * 4)
        counters.await_progress()
        page = [(b"$", b"0"), (b"*", [(b"$", b"field"), (b"$", b"value")])]
        self.assertEqual(new_gateway.call(*HSCAN), (b"*", page))
        increments = counters.stop()
        self.await_agreement()
        for replica in replicas:
            self.assertNotRegex(replica.output(), SIGNS_OF_LOSS)
        print(
            f"{increments} increments, longest pause {counters.longest_pause:.2f} s, "
            f"level 2 {rise:.2f} s after the last replica was healthy"
        )


class LongRollingPartitionedBls(RollingUpgrade, Case):
    order, certificates = "partitioned", "bls"


class LongRollingPartitionedEd25519(RollingUpgrade, Case):
    order, certificates = "partitioned", "ed25519"


class LongRollingTotalBls(RollingUpgrade, Case):
    order, certificates = "total", "bls"


class LongRollingTotalEd25519(RollingUpgrade, Case):
    order, certificates = "total", "ed25519"


class LongLeftBehind(Upgrading, Case):
    """Release 1 cannot run level 2, and must never try."""

    REFUSAL = "the cluster runs protocol level 2, and its program supports only level 1"

    def local_settings(self, number):
        return self.folder / f"cluster/replica-{number}/local.toml"

    def test_its_peers_refuse_it_and_say_why_until_it_is_upgraded(self):
        self.create(RELEASE_1, "partitioned", "ed25519", "progress_timeout_ms=500")
        for number in range(3):
            self.local_settings(number).write_text("upgrade_without = [3]\n")
        replicas = [self.node(3, RELEASE_1), *self.start_replicas([FNF] * 3)]
        eventually(lambda: self.column("protocol_level") == [2, 2, 2, 1])
        eventually(lambda: all(self.REFUSAL in peer.output() for peer in replicas[1:]))
        self.assertEqual(self.kv(RELEASE_1, "incr", "n"), "1\n")
        self.assertEqual(self.column("executed_requests")[3], 0)

        self.end(replicas[0])
        self.node(3, FNF)
        self.assertEqual(self.await_agreement()[0], 1)

    def test_it_refuses_the_data_of_a_cluster_that_has_risen(self):
        self.create(RELEASE_1, "total", "ed25519", "progress_timeout_ms=500")
        replicas = self.start_replicas([FNF] * 4)
        self.await_newest_level()
        self.kv(FNF, "incr", "n")
        self.await_agreement()
        self.end(replicas[3])
        go_back = (RELEASE_1, "node", "cluster", "--id", 3)
        self.assertIn("has format 2, newer than", self.execute(*go_back, status=2))
        shutil.rmtree(self.folder / "cluster/replica-3/data/state")
        self.assertIn("is not a message", self.execute(*go_back, status=2))
        self.node(3, FNF)
        self.assertEqual(self.await_agreement()[0], 1)

    def test_it_cannot_join_a_new_cluster(self):
        self.create(FNF, "partitioned", "ed25519")
        first = self.node(0, FNF)
        self.assertEqual(self.column("protocol_level")[0], 2)
        self.node(1, RELEASE_1)
        first.await_output(self.REFUSAL)

    def test_a_new_cluster_that_it_started_alone_is_noticed_and_can_be_mended(self):
        self.create(FNF, "partitioned", "ed25519")
        replicas = self.start_replicas([RELEASE_1] * 4)
        self.kv(RELEASE_1, "incr", "n")
        self.await_agreement()
        self.end(replicas[0])
        refusal = self.execute(FNF, "node", "cluster", "--id", 0, status=2)
        self.assertIn("remove the line `ceremony`", refusal)
        file = self.folder / "cluster/cluster.toml"
        file.write_text(re.sub("(?m)^ceremony = .*", "", file.read_text()))
        self.node(0, FNF)
        self.assertEqual(self.kv(FNF, "incr", "n"), "2\n")
        self.assertEqual(self.await_agreement()[0], 2)

    def test_its_closings_may_hold_a_vote_for_the_rise(self):
        self.create(RELEASE_1, "total", "bls", "epoch_timeout_ms=300")
        # Replica 0 alone votes, at every change of epoch.
        self.local_settings(0).write_text("upgrade_without = [3]\n")
        replicas = self.start_replicas([FNF, FNF, FNF, RELEASE_1])
        self.await_health()
        wanted = self.epoch() + 5
        eventually(lambda: min(self.column("epoch")) >= wanted)
        self.assertEqual(self.column("protocol_level"), [1] * 4)
        # Now it must read those votes from its journal, and every quorum needs it.
        self.replace(replicas, 3, RELEASE_1)
        self.end(replicas[1])
        wanted = self.epoch() + 3
        eventually(lambda: (self.column("epoch")[3] or 0) >= wanted)
        self.assertEqual(self.kv(RELEASE_1, "incr", "n"), "1\n")
        self.assertNotIn("no correct replica sends", replicas[3].output())


@NEEDS_PLAIN_BUILD
class LongBankUpgrade(Upgrading, Case):
    def call(self, request, **options):
        command = (self.program, "call", "cluster", request, "--timeout", PATIENCE)
        return self.execute(*command, **options).strip()

    def test_a_new_operation_and_then_a_wiped_replica(self):
        source, package = self.extract_release_1("examples/bank"), RELEASE_1.parents[1]
        self.execute("cmake", "-S", source, "-B", "out", f"-DCMAKE_PREFIX_PATH={package}")
        self.execute("cmake", "--build", "out", "--target", "bank")
        old_bank, self.program = self.folder / "out/bank", BUILD / "bin/bank"
        self.init(program=old_bank)
        replicas = self.start_replicas([old_bank] * 4)
        for name in "abc":
            self.assertEqual(self.call(f"open {name} 100"), "ok")

        for number in range(4):
            # Replayed under version 2, this would succeed.
            self.assertNotIn("close NAME", self.call("close a c", status=2))
            self.assertEqual(self.call("transfer a b 10"), "ok")
            self.replace(replicas, number, self.program)
        eventually(lambda: self.column("app_version") == [2] * 4)
        self.assertEqual(self.call("close b c"), "ok")

        self.end(replicas[2])
        shutil.rmtree(self.folder / "cluster/replica-2/data")
        wiped = self.node(2).await_output("votes again from")
        self.await_agreement()
        self.assertNotIn("state transfer", wiped.output(), "it must have replayed every request")
        self.end(replicas[0])
        self.assertEqual([self.call(f"balance {name}") for name in "ac"], ["60", "240"])
        self.assertIn("there is no account b", self.call("balance b", status=2))
        self.assertIsNone(wiped.poll(), wiped.output())

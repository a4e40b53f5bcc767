"""What happens to a replica's data folder while it runs."""

import contextlib
import shutil
import signal

from resp import OK, Connection
from support import FNF, PATIENCE, Case, eventually

MEGABYTE = b"v" * 1_000_000
SHORT_EPOCHS = ("--set", "epoch_timeout_ms=3000")


def replace_with_a_copy(path):
    moved = path.rename(path.with_name("moved"))
    (shutil.copytree if moved.is_dir() else shutil.copy)(moved, path)


class VanishingFiles(Case):
    def data(self, number):
        return self.folder / "cluster" / f"replica-{number}" / "data"

    def assert_stops_with(self, node, cause):
        self.assertEqual(node.wait(PATIENCE), 2)
        self.assertRegex(node.output(), cause + " while it was in use")

    def test_an_idle_replica_stops(self):
        self.init()
        nodes = self.nodes()
        self.execute(FNF, "kv", "cluster", "set", "key", "value", "--timeout", PATIENCE)
        self.data(0).rename(self.folder / "elsewhere")
        replace_with_a_copy(max(self.data(1).glob("journal-*")))
        shutil.rmtree(self.data(2) / "state")
        replace_with_a_copy(self.data(3) / "state")
        self.assert_stops_with(nodes[0], "replica-0/data was deleted or moved away")
        self.assert_stops_with(nodes[1], r"data/journal-\d+ was (replaced|deleted or moved away)")
        self.assert_stops_with(nodes[2], "data/state.* was deleted or moved away")
        self.assert_stops_with(nodes[3], "data/state was (replaced|deleted or moved away)")

    def test_no_write_commits_on_the_vote_of_a_replica_without_its_folder(self):
        self.init()
        nodes = [self.node(number) for number in range(3)]
        self.execute(FNF, "kv", "cluster", "set", "key", "before", "--timeout", PATIENCE)
        nodes[2].send_signal(signal.SIGSTOP)
        shutil.rmtree(self.data(2))
        write = self.spawn(FNF, "kv", "cluster", "set", "key", "after", "--timeout", 2)
        nodes[2].send_signal(signal.SIGCONT)
        self.assertNotEqual(write.wait(PATIENCE), 0, write.output())
        self.assert_stops_with(nodes[2], "replica-2/data was deleted or moved away")


class Space:
    """A cluster with a gateway, whose replicas' states are measured on the disk."""

    def start(self, *flags):
        self.init(*flags)
        self.replicas = self.nodes()
        self.gateway()
        self.redis = self.enterContext(Connection(self.port))

    def state_megabytes(self):
        sizes = [0] * 4
        for number in range(4):
            for file in self.folder.glob(f"cluster/replica-{number}/data/state/*"):
                with contextlib.suppress(FileNotFoundError):
                    sizes[number] += file.stat().st_size / 1e6
        return sizes

    def store(self, commands):
        for command in commands:
            self.assertIn(self.redis.call(*command), [OK, (b":", b"1")])
        eventually(lambda: min(self.state_megabytes()) > 15)

    def assert_space_comes_back(self):
        with contextlib.suppress(AssertionError):
            eventually(lambda: max(self.state_megabytes()) < 5)
        self.assertLess(max(self.state_megabytes()), 5)


class SpaceOfValues(Space, Case):
    def test_it_comes_back_when_they_are_deleted_or_replaced(self):
        self.start(*SHORT_EPOCHS)
        self.store(("SET", key, MEGABYTE) for key in range(60))
        self.redis.pipeline([("DEL", key) if key % 2 else ("SET", key, "") for key in range(60)])
        self.assert_space_comes_back()


class LongSpace(Space, Case):
    def test_it_comes_back_under_the_default_settings(self):
        self.start()
        self.store(("SET", key, MEGABYTE) for key in range(200))
        self.redis.pipeline([("DEL", key) for key in range(200)])
        self.assert_space_comes_back()

    def test_it_comes_back_after_a_crash(self):
        self.start(*SHORT_EPOCHS)
        self.store(("SET", key, MEGABYTE) for key in range(100))
        self.redis.pipeline([("DEL", key) for key in range(100)])
        for replica in self.replicas:
            replica.kill()
            replica.wait()
        self.nodes()
        self.assert_space_comes_back()


class LongSpaceOfHashesAndDatabases(Space, Case):
    def check(self, order):
        self.start("--order", order, *SHORT_EPOCHS)
        eventually(lambda: all(status["app_version"] == 2 for status in self.statuses()))
        self.store(("HSET", "hash", field, MEGABYTE) for field in range(100))
        self.assertEqual(self.redis.call("DEL", "hash"), (b":", b"1"))
        self.assert_space_comes_back()
        self.store(("SET", f"{{{key % 2}}}{key}", MEGABYTE) for key in range(100))
        self.assertEqual(self.redis.call("FLUSHDB"), OK)
        self.assert_space_comes_back()

    def test_it_comes_back_in_total_order(self):
        self.check("total")

    def test_it_comes_back_in_partitioned_order(self):
        self.check("partitioned")

"""Follows docs/setup.md and docs/client-keys.md, with each party on a host of its own."""

import json
import os
import threading
from concurrent.futures import ThreadPoolExecutor

import manual
from hosts import Network
from support import FNF, PATIENCE, Case, eventually

OPERATORS = ["op0", "op1", "op2", "op3"]
HOSTS = ["zero.test", "10.77.0.11", "fd77::12", "three.test"]
NAMES = "10.77.0.10 zero.test\nfd77::13 three.test\n"


class Operators(Case):
    def setUp(self):
        super().setUp()
        if os.geteuid() != 0 or not os.path.exists("/dev/net/tun"):
            self.skipTest("it needs root, and tun devices")
        self.network = Network(self, round_trip=0.1)
        self.network.names.write_text(NAMES)
        (self.folder / "board").mkdir()
        self.shells, self.replicas, self.printed = {}, {}, []
        for number, who in enumerate([*OPERATORS, "client"]):
            self.add_party(who, number, 10 + number)

    def add_party(self, who, number, address):
        home = self.folder / f"{who}-{address}"
        home.mkdir()
        (home / "board").symlink_to(self.folder / "board")
        enter = self.network.add_host(f"10.77.0.{address}", f"fd77::{address}")
        variables = [
            f"PATH={FNF.parent}:{os.environ['PATH']}",
            f"ID={number}",
            f"HOST={HOSTS[number % 4]}",
        ]
        self.shells[who] = [*enter, "env", "-C", home, *variables, "bash", "-c"]

    def shell(self, who, command, **options):
        return self.execute(*self.shells[who], command, **options)

    def start(self, who, command="exec fnf node site --id $ID"):
        self.replicas[who] = self.spawn(*self.shells[who], command).await_output("serving kv")
        return self.replicas[who].output()

    def stop(self, who):
        self.replicas[who].terminate()
        self.assertEqual(self.replicas[who].wait(PATIENCE), 0)

    def follow(self, begin="", until=None):
        blocks = manual.blocks("docs/setup.md") + manual.blocks("docs/client-keys.md")
        consoles = [text for kind, text in blocks if kind == "console"]
        steps = [entry for text in consoles for entry in manual.entries(text)]
        first = next(at for at, step in enumerate(steps) if begin in step[1])
        for prompt, command, expected in steps[first:]:
            if until and until in command:
                return
            for who in OPERATORS if prompt == "each" else [prompt]:
                if "fnf node" in command:
                    printed = self.start(who, command)
                else:
                    printed = self.shell(who, manual.script(command, expected))
                self.assertRegex(printed.strip(), manual.pattern(expected), command)
                self.printed.append((command, printed))

    def await_health(self):
        def all_well():
            replicas = json.loads(self.shell("client", "fnf status site --json"))["replicas"]
            return all(one["reachable"] and not one["trouble"] for one in replicas)

        eventually(all_well)

    def count_until(self, stop, key):
        count = 0
        while not stop.is_set():
            count += 1
            self.assertEqual(self.shell("client", f"fnf kv new incr {key}"), f"{count}\n")
        return count

    def test_the_page_and_then_maintenance_with_no_failed_request(self):
        self.follow()
        told = [
            out
            for command, out in self.printed
            if " finish " in command or " fingerprint " in command
        ]
        self.assertEqual((len(told), len({out.splitlines()[-1] for out in told})), (5, 1))
        self.assertEqual(
            len({file.read_text() for file in self.folder.glob("*/site/cluster.toml")}), 1
        )
        secrets = list(self.folder.glob("*/site/**/*.key"))
        self.assertEqual([key.stat().st_mode & 0o777 for key in secrets], [0o600] * 9)

        stop = threading.Event()
        pool = self.enterContext(ThreadPoolExecutor())
        self.addCleanup(stop.set)
        users = [pool.submit(self.count_until, stop, key) for key in "abcd"]
        for who in OPERATORS:
            self.stop(who)
            self.shell(who, """sed -i 's/^#log_format.*/log_format = "json"/' site/*/local.toml""")
            self.start(who)
            self.await_health()

        # A new machine takes over a name, and learns of the change of keys from its peers.
        self.stop("op0")
        self.shell("op0", "tar -cf board/keys.tar site/cluster.toml site/replica-0/*.key")
        self.add_party("op0", 0, 20)
        self.network.names.write_text(NAMES.replace("10.77.0.10", "10.77.0.20"))
        self.start("op0", "tar -xf board/keys.tar && exec fnf node site --id 0")
        self.replicas["op0"].await_output("votes again")
        self.await_health()
        self.stop("op1")
        self.assertEqual(self.shell("client", "fnf kv new get deed"), "signed\n")
        stop.set()
        print("requests:", [user.result(PATIENCE) for user in users])
        self.assertIn("refuse", self.shell("client", "fnf kv site get deed", status=3))

        public = [out for _, out in self.printed] + [one.output() for one in self.replicas.values()]
        public += [file.read_text() for file in self.folder.glob("board/replica-*")]
        for key in secrets:
            self.assertNotIn(key.read_text().split()[-1], "".join(public))

    def test_a_corrupt_dealing_is_attributed_and_nothing_is_lost(self):
        self.follow(until=" finish ")
        dealing = self.folder / "board/replica-2.dealing"
        true = dealing.read_text()
        head, tail = true.split("\nshare ", 1)
        dealing.write_text(f"{head}\nshare {'1' if tail[0] == '0' else '0'}{tail[1:]}")
        for who in OPERATORS:
            finish = "fnf ceremony finish site --id $ID board/plan board/*.dealing"
            self.assertIn("the dealing of replica 2", self.shell(who, finish, status=2))
        self.assertEqual(list(self.folder.glob("*/site/cluster.toml")), [])
        dealing.write_text("\ufeff" + true.replace("\n", "\r\n"), encoding="utf-16-le")
        self.follow(begin=" finish ", until="fnf node")
        self.shell("op0", f"rm -r site/cluster.toml site/*/data site/*/certificate.key; ! {finish}")


class ClientKeys(Case):
    def test_a_change_needs_its_signatures_and_cuts_off_open_connections(self):
        self.init("--set", "progress_timeout_ms=400")
        self.nodes()
        key = self.execute(FNF, "keygen", "cluster/client.key").strip()
        self.assertEqual(self.execute(FNF, "clients", "list", "cluster"), key + "\n")
        self.gateway()
        incr = ("redis-cli", "-p", self.port, "incr", "n")
        self.assertEqual(self.execute(*incr), "1\n")

        def change(file, flag):
            self.execute(FNF, "clients", "propose", "cluster", file, flag, key)
            refusal = self.execute(FNF, "clients", "sign", "cluster", "--id", 0, file, status=2)
            self.assertIn("nothing was signed", refusal)
            for signer in (1, 1, 2):
                refusal = self.execute(FNF, "clients", "submit", "cluster", file, status=2)
                self.assertIn("of the 2 signatures", refusal)
                self.execute(FNF, "clients", "sign", "cluster", "--id", signer, file, flag, key)
            self.execute(FNF, "clients", "submit", "cluster", file)

        change("revoke", "--revoke")
        eventually(lambda: all(status["key_changes"] == 1 for status in self.statuses()))
        self.assertIn("refuse this client", self.execute(*incr))
        stale = (FNF, "clients", "sign", "cluster", "--id", 0, "revoke", "--revoke", key)
        self.assertIn("next change is number 2", self.execute(*stale, status=2))
        change("add", "--add")
        self.assertIn(
            "used up", self.execute(FNF, "clients", "submit", "cluster", "revoke", status=2)
        )
        self.assertEqual(eventually(lambda: self.execute(*incr).strip().isdigit()), True)
        self.assertEqual(self.execute(FNF, "kv", "cluster", "get", "n"), "2\n")

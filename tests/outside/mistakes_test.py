"""An operator's slips of the hand must be named, and must cost nothing."""

import json
import os
import resource
import shutil
import socket

from support import FNF, PATIENCE, Case, eventually

# Points of order 1, 2, 4 and 8, two encodings that are not canonical, and one that is no point.
INVALID_KEYS = [
    "01" + "00" * 31,
    "ec" + "ff" * 30 + "7f",
    "00" * 32,
    "c7176a703d4dd84fba3c0b760d10670f2a2053fa2c39ccc64ec7fd7792ac037a",
    "ee" + "ff" * 30 + "7f",
    "ff" * 32,
    "02" + "00" * 31,
]
# The base point. As a secret, it is one of those that pass for a public key.
POINT = "58" + "66" * 31


class Operator:
    def refusal(self, *arguments, **options):
        return self.execute(FNF, *arguments, status=2, **options)

    def secret_in(self, path):
        return (self.folder / path).read_text().split()[-1]

    def change_keys(self, file, *flags):
        self.execute(FNF, "clients", "propose", "cluster", file, *flags)
        for signer in (0, 1):
            self.execute(FNF, "clients", "sign", "cluster", "--id", signer, file, *flags)
        self.execute(FNF, "clients", "submit", "cluster", file)

    def edit(self, path, old, new):
        text = (self.folder / path).read_text()
        self.assertIn(old, text)
        (self.folder / path).write_text(text.replace(old, new))

    def stop(self, processes):
        for process in processes:
            process.terminate()
        for process in processes:
            self.assertEqual(process.wait(PATIENCE), 0)


class OutputFiles(Operator, Case):
    def test_a_receipt_replaces_only_a_receipt(self):
        self.dev()
        incr = ("kv", "cluster", "incr", "n", "--receipt")
        (self.folder / "notes").write_text("fnf-receipts are kept in the safe\n")
        (self.folder / "link").symlink_to("cluster/client.key")
        for path in ("cluster/replica-0/certificate.key", "notes", "link"):
            before = (self.folder / path).read_bytes()
            self.assertIn("is not a receipt", self.refusal(*incr, path))
            self.assertEqual((self.folder / path).read_bytes(), before)
        self.assertIn("Is a directory", self.refusal(*incr, "cluster"))
        self.assertIn("No such file", self.refusal(*incr, "typo/proof"))

        # None of those was sent, so the count begins at 1.
        proof = self.folder / "proof"
        proof.touch(0o600)
        (self.folder / "alias").symlink_to("proof")
        receipts = set()
        for count, path in enumerate(["proof", "proof", "alias", "/dev/null"], start=1):
            self.assertEqual(self.execute(FNF, *incr, path), f"{count}\n")
            self.execute(FNF, "verify", "cluster", "proof")
            receipts.add(proof.read_bytes())
        self.assertEqual((len(receipts), proof.stat().st_mode & 0o777), (3, 0o600))

    def test_a_failed_write_keeps_the_old_receipt(self):
        self.dev()
        incr = (FNF, "kv", "cluster", "incr", "n", "--receipt", "proof")
        self.execute(*incr)
        before = ((self.folder / "proof").read_bytes(), sorted(os.listdir(self.folder)))

        def limit():
            resource.setrlimit(resource.RLIMIT_FSIZE, (50, 50))

        self.assertIn("File too large", self.execute(*incr, status=5, preexec_fn=limit))
        after = ((self.folder / "proof").read_bytes(), sorted(os.listdir(self.folder)))
        self.assertEqual(after, before)

    def test_no_other_command_replaces_a_key(self):
        self.dev()
        key = self.execute(FNF, "keygen", "precious").strip()
        before = (self.folder / "precious").read_text()
        (self.folder / "index.html").write_text("<!DOCTYPE html><h1>My page</h1>")
        for path in ("precious", "index.html"):
            self.assertIn("is not a report", self.refusal("sim", "--sweep", 1, "--report", path))
        self.refusal("clients", "propose", "cluster", "precious", "--add", key)
        self.refusal("clients", "sign", "cluster", "--id", 0, "precious", "--add", key)
        self.assertEqual(self.execute(FNF, "keygen", "precious").strip(), key)
        self.assertEqual((self.folder / "precious").read_text(), before)


class BadKeys(Operator, Case):
    def assert_refused(self, command, secret, cause):
        refusal = self.refusal(*command)
        self.assertIn(cause, refusal)
        self.assertNotIn(secret[8:40], refusal)
        self.assertFalse((self.folder / "out").exists())

    def assert_flag_refuses_bad_keys(self, command):
        for key in INVALID_KEYS:
            self.assert_refused([*command, key], key, "not a valid Ed25519 public key")
        (self.folder / "elsewhere").mkdir()
        for number in range(3):
            self.execute(FNF, "keygen", f"elsewhere/{number}")
            secret = self.secret_in(f"elsewhere/{number}")
            self.assert_refused([*command, secret], secret, "secret key")
        text = (self.folder / "elsewhere/2").read_text()
        self.assert_refused([*command, text], secret, "secret key")
        self.assert_refused([*command, *text.split()], secret, "secret key")
        (self.folder / "old.key").write_text(f"fnf signing-key 1\n{POINT}\n")
        self.assert_refused([*command, POINT], POINT, "is a secret key")

    def test_in_a_change_of_keys(self):
        self.dev()
        propose = ("clients", "propose", "cluster", "out")
        self.assert_flag_refuses_bad_keys([*propose, "--add"])
        for path in ("client.key", "replica-2/replica.key", "replica-2/certificate.key"):
            secret = self.secret_in(f"cluster/{path}")
            self.assert_refused([*propose, "--add", secret], secret, "is a secret key")
            self.assert_refused([*propose, "--revoke", secret], secret, "is not authorized")
            self.assert_refused([*propose, secret], secret, "not expected")

        good = self.execute(FNF, "keygen", "new").strip()
        self.execute(FNF, "clients", "propose", "cluster", "good", "--add", good)
        for key, cause in [(INVALID_KEYS[3], "line 4: the key is not"), (POINT, "is a secret key")]:
            shutil.copy(self.folder / "good", self.folder / "bad")
            self.edit("bad", good, key)
            sign = ("clients", "sign", "cluster", "--id", 0, "bad", "--add", key)
            self.assert_refused(sign, key, cause)
            self.assert_refused(("clients", "submit", "cluster", "bad"), key, cause)

    def test_in_a_plan_or_an_identity(self):
        for number in range(4):
            flags = (
                "--id",
                number,
                "--host",
                "127.0.0.1",
                "--base-port",
                self.base_port + 3 * number,
            )
            self.execute(FNF, "ceremony", "identity", "site", *flags)
        identities = [f"site/replica-{number}.identity" for number in range(4)]
        self.assert_flag_refuses_bad_keys(["ceremony", "plan", "out", *identities, "--client"])

        good = self.execute(FNF, "keygen", "new").strip()
        secret = self.secret_in("new")
        two_keys = ("ceremony", "plan", "out", *identities, "--client", good, secret)
        self.assert_refused(two_keys, secret, "a flag of its own")
        self.execute(FNF, "ceremony", "plan", "good", *identities, "--client", good)
        (self.folder / "old.key").rename(self.folder / "site/client.key")
        for key, cause in [(INVALID_KEYS[3], "not a valid"), (POINT, "is a secret key")]:
            shutil.copy(self.folder / "good", self.folder / "bad")
            self.edit("bad", good, key)
            self.assert_refused(("ceremony", "deal", "site", "--id", 0, "bad"), key, cause)

        lines = (self.folder / identities[0]).read_text().splitlines()
        fields = dict(line.split(" ", 1) for line in lines)
        for name, cause in [("key", "valid Ed25519"), ("ceremony_key", "valid X25519")]:
            for key in ("00" * 32, "ff" * 32):
                shutil.copy(self.folder / identities[0], self.folder / "bad")
                self.edit("bad", fields[name], key)
                self.assert_refused(("ceremony", "plan", "out", "bad", *identities[1:]), key, cause)

    def test_in_the_file_of_a_new_cluster(self):
        self.init()
        file = self.folder / "cluster/cluster.toml"
        good = file.read_text()
        (self.folder / "cluster/old.key").write_text(f"fnf signing-key 1\n{POINT}\n")
        cases = [(key, "a client key is not a valid") for key in INVALID_KEYS]
        cases += [(POINT, "a client key is a secret"), (f"fnf signing-key 1 {POINT}", "a secret")]
        for key, cause in cases:
            file.write_text(good.replace("clients = [", f'clients = ["{key}",'))
            self.assert_refused(("ceremony", "fingerprint", file), key[-64:], cause)
            self.assert_refused(("node", "cluster", "--id", 0), key[-64:], cause)

    def test_a_cluster_that_has_run_with_an_invalid_key_can_revoke_it(self):
        zeros = "00" * 32
        self.init("--set", "progress_timeout_ms=400")
        self.edit("cluster/cluster.toml", "clients = [", f'clients = ["{zeros}",')
        # The mark of a replica that has been started, as under release 1.
        (self.folder / "cluster/replica-3/data/state").mkdir()
        nodes = self.nodes()
        nodes[0].await_output("not a valid Ed25519 public key")

        (self.folder / "client").mkdir()
        for name in ("cluster.toml", "client.key"):
            shutil.copy(self.folder / "cluster" / name, self.folder / "client")
        self.assertEqual(self.execute(FNF, "kv", "client", "incr", "n"), "1\n")
        listing = self.execute("sh", "-c", '"$0" clients list client 2>&1', FNF)
        self.assertIn("begins 00000000 is not a valid", listing)
        self.change_keys("change", "--revoke", zeros)
        self.assertNotIn(zeros, self.execute(FNF, "clients", "list", "client"))


class DecimalNumbers(Operator, Case):
    def test_a_leading_zero_does_not_mean_octal(self):
        flags = ("--replicas", "010", "--base-port", "07400", "--set", "checkpoint_slots=010")
        self.assertIn("of 10 replicas", self.execute(FNF, "init", "cluster", *flags))
        text = (self.folder / "cluster/cluster.toml").read_text()
        self.assertIn('"127.0.0.1:7400"', text)
        self.assertIn("\ncheckpoint_slots = 10\n", text)
        self.assertIn("no replica 12", self.refusal("node", "cluster", "--id", "012"))
        runs = [self.execute(FNF, "sim", "--sweep", "01", "--seed", seed) for seed in ("010", 10)]
        self.assertEqual(runs[0], runs[1])

    def test_no_flag_takes_another_base(self):
        for command, flags in [
            ("init x", "--replicas --base-port"),
            ("node x", "--id"),
            ("kv x get k", "--timeout"),
            ("bench x", "--seconds --payload --outstanding --clients --warm-up --rate --keys"),
            ("sim", "--seed --link --latency --seconds --payload --sweep"),
            ("sim --sweep 1", "--jobs"),
            ("ceremony identity x --id 0 --host 127.0.0.1", "--base-port"),
        ]:
            for flag in flags.split():
                self.assertIn("in decimal, not 0x10", self.refusal(*command.split(), flag, "0x10"))
        self.assertIn("0x10", self.refusal("init", "x", "--set", "checkpoint_slots=0x10"))
        identity = ("ceremony", "identity", "x", "--id", 0, "--host")
        self.assertIn("--host takes", self.refusal(*identity, "0x7f.0.0.1"))

    def test_a_file_keeps_the_forms_that_toml_has_and_refuses_a_leading_zero(self):
        self.init()
        file = self.folder / "cluster/cluster.toml"
        good = file.read_text()
        file.write_text(good.replace("checkpoint_slots = 16", "checkpoint_slots = 0x10"))
        self.execute(self.program, "ceremony", "fingerprint", file)
        file.write_text(good.replace("checkpoint_slots = 16", "checkpoint_slots = 016"))
        self.assertIn("leading zero", self.refusal("ceremony", "fingerprint", file))


class MistypedDataFolder(Operator, Case):
    def choose(self, name):
        (self.folder / "cluster/replica-0/local.toml").write_text(f"data_folder = '{name}'")

    def assert_data_is_found_in(self, name):
        self.choose("dtaa")
        refusal = self.refusal("node", "cluster", "--id", 0, timeout=PATIENCE)
        self.assertIn(
            f"does not exist, but this replica's data is in cluster/replica-0/{name}", refusal
        )
        self.assertNotIn("delete", refusal)
        self.assertFalse((self.folder / "cluster/replica-0/dtaa").exists())

    def test_a_mistyped_one_is_refused_wherever_the_data_is(self):
        self.init()
        self.assert_data_is_found_in("data")
        home = self.folder / "cluster/replica-0"
        (home / "data").rename(home / "moved")
        self.choose("moved")
        self.stop([self.node(0).await_output("serving")])
        self.assert_data_is_found_in("moved")

        shutil.copytree(home / "moved", home / "copy")
        self.choose("copy")
        refusal = self.refusal("node", "cluster", "--id", 0, timeout=PATIENCE)
        self.assertIn("moved holds data too", refusal)
        self.assertNotIn("delete", refusal)

        # A folder that is really lost is still made anew.
        shutil.rmtree(home / "moved")
        self.choose("moved")
        self.node(0).await_output("has forgotten its votes")


class RestoredBackup(Operator, Case):
    def revived(self):
        with socket.create_connection(("127.0.0.1", self.base_port + 2), PATIENCE) as page:
            page.sendall(b"GET /metrics HTTP/1.0\r\n\r\n")
            with page.makefile() as text:
                return json.loads(text.read().split("\nfnf_revived_client_keys ")[1].split()[0])

    def await_changes(self, count):
        eventually(lambda: all(status["key_changes"] == count for status in self.statuses()))

    def test_replicas_warn_until_a_revoked_key_is_revoked_again(self):
        self.init("--set", "progress_timeout_ms=400")
        stolen = self.execute(FNF, "keygen", "cluster/client.key").strip()
        folders = [self.folder / f"cluster/replica-{number}/data" for number in range(4)]
        for number, data in enumerate(folders):
            shutil.copytree(data, self.folder / f"backup-{number}")
        nodes = self.nodes()
        self.change_keys("change", "--revoke", stolen)
        self.await_changes(1)
        self.stop(nodes)

        for number, data in enumerate(folders):
            shutil.rmtree(data)
            shutil.copytree(self.folder / f"backup-{number}", data)
        self.stop([self.node(0).await_output("serving")])  # The warning outlasts a restart.
        nodes = self.nodes()
        for node in nodes:
            self.assertRegex(node.await_output("serving").output(), f"authorized again.*{stolen}")
        self.assertEqual(self.revived(), 1)

        # As the manual says, the signed change can simply be submitted again.
        self.execute(FNF, "clients", "submit", "cluster", "change")
        eventually(lambda: self.revived() == 0)

        # Neither a key that is added on purpose nor a replica's lost data is cause for alarm.
        self.stop(nodes[:1])
        shutil.rmtree(folders[0])
        wiped = self.node(0).await_output("votes again")
        self.change_keys("return", "--add", stolen)
        self.await_changes(2)
        self.stop([wiped])
        self.assertNotIn("authorized again", wiped.output())

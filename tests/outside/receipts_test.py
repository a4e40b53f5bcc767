import json
import subprocess
import sys

from support import FNF, ROOT, Case

sys.path.append(str(ROOT / "examples"))
import verify_receipt

SCRIPT = (sys.executable, "-B", ROOT / "examples/verify_receipt.py")
STORED = ROOT / "tests/data/format-1"


class Receipts(Case):
    def test_both_verifiers_accept_a_fresh_receipt_and_no_other_clusters(self):
        self.dev()
        self.execute(FNF, "kv", "cluster", "set", "k", 'a "b"\n', "--receipt", "proof")
        printed = self.execute(FNF, "verify", "cluster/cluster.toml", "proof")
        self.assertIn('set "k" "a \\"b\\"\\x0a"', printed)
        proved = json.loads(self.execute(FNF, "verify", "cluster", "proof", "--json"))
        second = self.execute(*SCRIPT, "cluster/cluster.toml", "proof")
        for fact in (
            repr(bytes.fromhex(proved["request_hex"])),
            proved["client"],
            proved["session"],
        ):
            self.assertIn(fact, second)
        for verifier in ((FNF, "verify"), SCRIPT):
            refusal = self.execute(*verifier, STORED / "receipts.toml", "proof", status=1)
            self.assertIn("cluster", refusal)
            self.execute(*verifier, "cluster/cluster.toml", "absent", status=2)
        command = [FNF, "verify", STORED / "receipts.toml", self.folder / "proof", "--json"]
        refusal = json.loads(subprocess.run(command, capture_output=True, timeout=60).stdout)
        self.assertEqual((proved["valid"], refusal["valid"]), (True, False))
        self.assertIn("another cluster", refusal["error"])

    def test_both_verifiers_know_plain_certificates(self):
        self.dev("--set", "certificates=ed25519")
        self.execute(FNF, "kv", "cluster", "set", "k", "v", "--receipt", "proof")
        proof = self.folder / "proof"
        good = proof.read_bytes()
        head, entries = good[:-195], [good[at : at + 65 or None] for at in (-195, -130, -65)]
        forgeries = (
            head + entries[0] * 2 + entries[2],
            head + entries[1] + entries[0] + entries[2],
            head + entries[0] + entries[1] + b"\x04" + entries[2][1:],
            good[:-1] + bytes([good[-1] ^ 1]),
            head[:-2] + b"\x82\x01" + entries[0] + entries[1],
        )
        for receipt, status in ((good, 0), *((forged, 1) for forged in forgeries)):
            proof.write_bytes(receipt)
            for verifier in ((FNF, "verify"), SCRIPT):
                self.execute(*verifier, "cluster/cluster.toml", "proof", status=status)

    def test_the_largest_request_has_a_receipt(self):
        self.dev("--order", "partitioned", "--set", "reply_bytes_max=1024")
        value = "x" * 1_100_000
        self.execute(FNF, "kv", "cluster", "set", "k", "--stdin", "--receipt=proof", input=value)
        self.assertIn(value, self.execute(FNF, "verify", "cluster", "proof"))

    def test_a_request_is_not_sent_if_its_receipt_cannot_be_saved(self):
        self.dev()
        refusal = self.execute(FNF, "kv", "cluster", "incr", "n", "--receipt", "no/proof", status=2)
        self.assertIn("no/proof", refusal)
        self.assertEqual(self.execute(FNF, "kv", "cluster", "incr", "n"), "1\n")


class StoredReceipts(Case):
    def check(self, name, by_closing):
        cluster_file, path = STORED / "receipts.toml", STORED / name
        proved = json.loads(self.execute(FNF, "verify", cluster_file, path, "--json"))
        self.assertEqual(proved["by_closing"], by_closing)
        self.assertEqual("closing" in self.execute(*SCRIPT, cluster_file, path), by_closing)

        cluster, receipt = verify_receipt.read_cluster(cluster_file), path.read_bytes()
        # A change after the batch's header costs a pairing to find, so those are sampled.
        cheap = receipt.index(proved["epoch"].to_bytes(8) + proved["leader"].to_bytes(4), 140)
        places = [*range(cheap), *range(cheap, len(receipt), 23), len(receipt) - 1]
        altered = [receipt[:at] + bytes([receipt[at] ^ 1]) + receipt[at + 1 :] for at in places]
        for other in [*altered, receipt + b"\0", *(receipt[:size] for size in range(len(receipt)))]:
            self.assertRaises(verify_receipt.InvalidReceipt, verify_receipt.verify, cluster, other)

    def test_of_a_commit_certificate(self):
        self.check("commit.receipt", False)

    def test_of_a_closing(self):
        self.check("closing.receipt", True)

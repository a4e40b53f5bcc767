#!/usr/bin/env python3
"""Verify an fnf receipt, as docs/receipts.md specifies. Needs Python 3.11, py_ecc and PyNaCl.

Exits 0 if the receipt is valid, 1 if it is not, and 2 if a file cannot be read or the cluster
file is wrong.
"""

import argparse
import re
import sys
import tomllib
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path

from nacl.exceptions import BadSignatureError
from nacl.signing import VerifyKey
from py_ecc.bls.g2_primitives import subgroup_check
from py_ecc.bls.hash_to_curve import hash_to_G1
from py_ecc.bls.point_compression import decompress_G1, decompress_G2
from py_ecc.bls.typing import G1Compressed, G1Uncompressed, G2Compressed, G2Uncompressed
from py_ecc.fields import optimized_bls12_381_FQ12 as FQ12
from py_ecc.optimized_bls12_381.optimized_curve import G2, is_inf, neg
from py_ecc.optimized_bls12_381.optimized_pairing import final_exponentiate, pairing

MAGIC = b"fnf-receipt"
HASH_TO_CURVE_TAG = b"BLS_SIG_BLS12381G1_XMD:SHA-256_SSWU_RO_NUL_"
KIND_COMMIT = b"\x02"
KIND_CLOSING = b"\x05"


class InvalidReceipt(Exception):
    """The receipt proves nothing about this cluster. The message says why."""


@dataclass(frozen=True)
class Cluster:
    identity: bytes
    group_key: G2Uncompressed
    replica_keys: list[bytes]
    certificates: str


@dataclass(frozen=True)
class Commitment:
    """What a valid receipt proves."""

    request: bytes
    client: bytes
    session: bytes
    number: int
    epoch: int
    leader: int
    slot: int
    by_closing: bool


def require(condition: bool, reason: str) -> None:
    if not condition:
        raise InvalidReceipt(reason)


class Reader:
    def __init__(self, data: bytes, name: str) -> None:
        self.data = data
        self.name = name
        self.offset = 0

    def take(self, size: int) -> bytes:
        require(size <= len(self.data) - self.offset, f"{self.name} is cut short")
        self.offset += size
        return self.data[self.offset - size : self.offset]

    def integer(self, size: int) -> int:
        return int.from_bytes(self.take(size))

    def flag(self, name: str) -> bool:
        value = self.integer(1)
        require(value <= 1, f"{name} is neither 0 nor 1")
        return value == 1

    def varint(self) -> int:
        value = 0
        for shift in range(0, 64, 7):
            byte = self.integer(1)
            value |= (byte & 0x7F) << shift
            if byte < 0x80 and value < 2**64:
                require(byte != 0 or shift == 0, "a varint is not in its shortest form")
                return value
        raise InvalidReceipt("a varint does not fit in 64 bits")

    def sized(self) -> bytes:
        return self.take(self.varint())

    def path(self) -> list[tuple[bool, bytes]]:
        return [(self.flag("a step's side"), self.take(32)) for _ in range(self.integer(1))]

    def finish(self) -> None:
        require(self.offset == len(self.data), f"{self.name} has trailing bytes")


def digest(*parts: bytes) -> bytes:
    return sha256(b"".join(parts)).digest()


def leaf(*parts: bytes) -> bytes:
    return digest(b"\x00", *parts)


def climb(node: bytes, path: list[tuple[bool, bytes]]) -> bytes:
    for on_right, sibling in path:
        node = digest(b"\x01", sibling, node) if on_right else digest(b"\x01", node, sibling)
    return node


# py_ecc refuses an encoding that is not canonical, but leaves the identity and the subgroup to us.
def decode_signature(data: bytes) -> G1Uncompressed:
    require(len(data) == 48, "the signature is not 48 bytes long")
    try:
        point = decompress_G1(G1Compressed(int.from_bytes(data)))
    except ValueError as error:
        raise InvalidReceipt("the signature does not encode a point") from error
    require(not is_inf(point), "the signature is the identity")
    require(subgroup_check(point), "the signature is outside the subgroup of prime order")
    return point


def decode_group_key(data: bytes) -> G2Uncompressed:
    try:
        point = decompress_G2(G2Compressed((int.from_bytes(data[:48]), int.from_bytes(data[48:]))))
    except ValueError as error:
        raise ValueError("group_key does not encode a point") from error
    if is_inf(point) or not subgroup_check(point):
        raise ValueError("group_key is the identity, or outside the subgroup of prime order")
    return point


def signs(signature: G1Uncompressed, message: bytes, key: G2Uncompressed) -> bool:
    hashed = hash_to_G1(message, HASH_TO_CURVE_TAG, sha256)  # type: ignore[arg-type]
    # Testing e(-signature, G2) * e(hashed, key) = 1 lets both share one final exponentiation.
    left = pairing(G2, neg(signature), final_exponentiate=False)
    right = pairing(key, hashed, final_exponentiate=False)
    return final_exponentiate(left * right) == FQ12.one()


def check_quorum(certificate: bytes, message: bytes, keys: list[bytes]) -> None:
    faults = (len(keys) - 1) // 3
    reader = Reader(certificate, "the certificate")
    previous = -1
    for _ in range((len(keys) + faults + 2) // 2):
        signer, signature = reader.integer(1), reader.take(64)
        require(previous < signer < len(keys), "the signers are not replicas in ascending order")
        try:
            VerifyKey(keys[signer]).verify(message, signature)
        except BadSignatureError as error:
            raise InvalidReceipt(f"the signature of replica {signer} does not verify") from error
        previous = signer
    reader.finish()


def hex_field(table: dict[str, object], name: str, size: int) -> bytes:
    text = table.get(name)
    if not isinstance(text, str) or not re.fullmatch("[0-9a-fA-F]*", text) or len(text) != 2 * size:
        raise ValueError(f"{name} must be {size} bytes in hexadecimal")
    return bytes.fromhex(text)


def read_cluster(path: str | Path) -> Cluster:
    """Raises OSError if the file cannot be read, and ValueError if it is wrong."""
    try:
        table = tomllib.loads(Path(path).read_bytes().decode("utf-8-sig"))
    except RecursionError:
        raise ValueError("it is nested too deeply") from None
    group_key = hex_field(table, "group_key", 96)

    replicas = table.get("replicas")
    if not isinstance(replicas, list) or not replicas:
        raise ValueError("replicas must be an array of one or more tables")
    # Not isinstance() for the id, as a bool would pass for an int.
    if not all(isinstance(r, dict) and type(r.get("id")) is int for r in replicas):
        raise ValueError("every replica must be a table with an integer id")
    replicas.sort(key=lambda r: r["id"])
    if [r["id"] for r in replicas] != list(range(len(replicas))):
        raise ValueError(f"the replicas' ids must be 0 to {len(replicas) - 1}, each once")

    settings = table.get("settings", {})
    certificates = settings.get("certificates", "bls") if isinstance(settings, dict) else None
    if certificates not in ("bls", "ed25519"):
        raise ValueError('the setting certificates must be "bls" or "ed25519"')

    replica_keys = [hex_field(r, "key", 32) for r in replicas]
    identity = digest(
        b"fnf cluster identity",
        (1).to_bytes(4),
        len(replicas).to_bytes(4),
        group_key,
        *(hex_field(r, "certificate_key", 96) for r in replicas),
        *replica_keys,
    )
    return Cluster(identity, decode_group_key(group_key), replica_keys, certificates)


def verify(cluster: Cluster, receipt: bytes) -> Commitment:
    """Returns what the receipt proves, or raises InvalidReceipt."""
    require(receipt.startswith(MAGIC), "it is not an fnf receipt")
    reader = Reader(receipt[len(MAGIC) :], "it")
    require(reader.integer(1) == 1, "its version is not 1")
    require(reader.take(32) == cluster.identity, "it is from another cluster")

    bundle = Reader(reader.sized(), "the bundle")
    require(bundle.integer(1) == 1, "the bundle's version is not 1")
    expiry, bucket = bundle.take(8), bundle.take(4)
    client, instance = bundle.take(32), bundle.take(16)
    _acknowledged, number = bundle.integer(8), bundle.integer(8)
    require(bundle.integer(4) == 1, "the bundle's count of requests is not 1")
    entry = Reader(bundle.sized(), "the request")
    length_plus_one = entry.varint()
    require(length_plus_one != 0, "the bundle holds no request")
    request = entry.take(length_plus_one - 1)
    entry.finish()
    body, proof = bundle.data[: bundle.offset], bundle.data[bundle.offset :]

    batch_root = climb(leaf(b"b", leaf(body), proof), reader.path())
    header = reader.take(68)
    fields = Reader(header, "the header")
    epoch, leader, slot = fields.integer(8), fields.integer(4), fields.integer(8)
    require(batch_root == header[-32:], "the request is not in the slot's batch")

    by_closing = reader.flag("the byte after the header")
    if by_closing:
        attempt, value, configuration = reader.take(8), reader.take(32), reader.take(32)
        root = climb(leaf(b"s", header), reader.path())
        closing = digest(value, digest(root, configuration))
        kind, subject = KIND_CLOSING, epoch.to_bytes(8) + bytes(4) + attempt + bytes(16) + closing
    else:
        kind, subject = KIND_COMMIT, header
    signature = reader.sized()
    reader.finish()

    message = b"fnf\x01" + cluster.identity + kind + subject
    if cluster.certificates == "ed25519":
        check_quorum(signature, message, cluster.replica_keys)
    else:
        require(
            signs(decode_signature(signature), message, cluster.group_key),
            "the signature does not verify under the cluster's group key",
        )
    session = expiry + bucket + instance
    return Commitment(request, client, session, number, epoch, leader, slot, by_closing)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cluster_file", metavar="CLUSTER_FILE", type=Path)
    parser.add_argument("receipt", metavar="RECEIPT", type=Path)
    args = parser.parse_args()

    try:
        cluster = read_cluster(args.cluster_file)
        receipt = args.receipt.read_bytes()
    except OSError as error:
        print(f"cannot read a file: {error}", file=sys.stderr)
        return 2
    except ValueError as error:
        print(f"the cluster file is wrong: {error}", file=sys.stderr)
        return 2

    try:
        proved = verify(cluster, receipt)
    except InvalidReceipt as error:
        print(f"the receipt is not valid: {error}", file=sys.stderr)
        return 1

    print("Valid: the cluster committed this request. That says nothing of the reply.")
    print(f"request: {proved.request!r}")
    print(f"client: {proved.client.hex()}")
    print(f"session: {proved.session.hex()}, number {proved.number}")
    print(f"position: epoch {proved.epoch}, leader {proved.leader}, slot {proved.slot}")
    print(f"proof: {'closing' if proved.by_closing else 'commit certificate'}")
    return 0


if __name__ == "__main__":
    sys.exit(main())

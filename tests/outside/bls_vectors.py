"""Computes BLS test vectors with py_ecc, which shares no code with the library that fnf uses.

tests/crypto/vectors_test.cc judges fnf against the copies in tests/data/bls-vectors. Run this
file to write those again.
"""

import json
from functools import reduce
from hashlib import sha256
from math import prod

from py_ecc.bls.hash_to_curve import hash_to_G1
from py_ecc.bls.point_compression import compress_G1, compress_G2
from py_ecc.optimized_bls12_381 import G2, add, curve_order, multiply, normalize
from support import ROOT

FOLDER = ROOT / "tests/data/bls-vectors"
SIGNING_TAG = b"BLS_SIG_BLS12381G1_XMD:SHA-256_SSWU_RO_NUL_"
REPLICAS, THRESHOLD = 7, 5


def scalar(name):
    return int.from_bytes(sha256(name.encode()).digest()) % curve_order


def sign(secret, message):
    return multiply(hash_to_G1(message, SIGNING_TAG, sha256), secret)


def signature_hex(point):
    return f"{compress_G1(point):096x}"


def public_key_hex(secret):
    return "".join(f"{half:096x}" for half in compress_G2(multiply(G2, secret)))


def deal(name):
    """A secret and its shares. Replica i holds the value of the polynomial at i + 1."""
    coefficients = [scalar(f"{name} {power}") for power in range(THRESHOLD)]
    values = [
        sum(coefficient * x**power for power, coefficient in enumerate(coefficients)) % curve_order
        for x in range(REPLICAS + 1)
    ]
    return values[0], values[1:]


def combine(signature_by_replica):
    """Lagrange interpolation at zero."""
    xs = [replica + 1 for replica in signature_by_replica]
    weights = [
        prod(other * pow(other - x, -1, curve_order) for other in xs if other != x) % curve_order
        for x in xs
    ]
    return reduce(add, map(multiply, signature_by_replica.values(), weights))


def hashing_vectors():
    tag = "FNF-TEST-BLS12381G1_XMD:SHA-256_SSWU_RO_"
    vectors = []
    # The lengths lie around the ends of SHA-256's blocks.
    for length in (0, 1, 32, 55, 56, 64, 65, 200):
        message = ("a message " * 20)[:length]
        x, y = normalize(hash_to_G1(message.encode(), tag.encode(), sha256))
        vectors.append({"msg": message, "P": {"x": f"{x.n:096x}", "y": f"{y.n:096x}"}})
    return {"dst": tag, "vectors": vectors}


def signing_vectors():
    secrets = [1, 2, curve_order - 1, *(scalar(f"secret {number}") for number in range(7))]
    for number, secret in enumerate(secrets):
        message = bytes(range(256))[: 25 * number]
        yield f"{secret:064x}:{message.hex()}:{signature_hex(sign(secret, message))}\n"


def beacon_vectors():
    """As in drand, a round's message is the hash of its number. Each has other signers."""
    secret, shares = deal("beacon")
    signatures = {}
    for number in (1, 2, 3):
        message = sha256(number.to_bytes(8)).digest()
        signers = range(number - 1, number - 1 + THRESHOLD)
        combined = combine({replica: sign(shares[replica], message) for replica in signers})
        signatures[number] = signature_hex(combined)
    return {"public_key": public_key_hex(secret), "signatures_by_round": signatures}


def dealing_vectors():
    secret, shares = deal("dealing")
    message = b"one message, signed by every replica"

    def describe(key):
        return {"public_key": public_key_hex(key), "signature": signature_hex(sign(key, message))}

    return {
        "message": message.hex(),
        "threshold": THRESHOLD,
        "group": describe(secret),
        "shares": [{"secret": f"{share:064x}", **describe(share)} for share in shares],
    }


def files():
    """The text of each file, by name."""
    return {
        "hash-to-g1.json": json.dumps(hashing_vectors(), indent=1) + "\n",
        "sign-g1.txt": "".join(signing_vectors()),
        "beacon.json": json.dumps(beacon_vectors(), indent=1) + "\n",
        "dealing.json": json.dumps(dealing_vectors(), indent=1) + "\n",
    }


if __name__ == "__main__":
    for name, text in files().items():
        (FOLDER / name).write_text(text)

"""The least processor time that a request needs, beside what it takes."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from bench import plots
from bench.cluster import Setup
from bench.experiment import Experiment
from bench.failure import Skip
from bench.lab import Entrant, Lab, warm_up_for
from bench.load import Load
from bench.results import Record, Run
from bench.sandbox import Sandbox
from bench.spread import Figures
from bench.wording import LEAST_PREFIX

MIB = 1 << 20
OUTSTANDING_MAX = 32768
BATCH_REQUESTS_MAX = 16384
# A request's length and an empty result's kind and length.
FRAMING_BYTES = 1
RESULT_BYTES = 2


@dataclass(frozen=True)
class Costs:
    """In microseconds. The first three are for one byte."""

    hash: float
    encrypt: float
    checksum: float
    sign: float
    combine: float
    verify: float
    verify_another: float
    verify_client: float

    @staticmethod
    def read(report: Any, replicas: int) -> "Costs":
        rows = {row["name"]: row for row in report["benchmarks"]}
        times = {name: float(row["cpu_time"]) for name, row in rows.items()}
        sixteen = rows["verify_16_together/cached:1"]
        one = sixteen["one_by_one_us"] / 16
        return Costs(
            hash=times[f"hash/bytes:{MIB}"] / MIB,
            encrypt=times["encrypt_record"] / 16384,
            checksum=times["checksum_mebibyte"] / MIB,
            sign=times["sign"],
            combine=times[f"combine/replicas:{replicas}"],
            verify=one,
            verify_another=(sixteen["together_us"] - one) / 15,
            verify_client=times["ed25519_verify"],
        )

    def least(self, replicas: int, payload: int, outstanding: int) -> Figures:
        """Of all replicas together, for one request."""
        size = payload + FRAMING_BYTES
        batch = min(BATCH_REQUESTS_MAX, MIB / size, outstanding / replicas)
        # All lanes keep step, so that one pairing covers a phase of every lane.
        check = (self.verify + (replicas - 1) * self.verify_another) / replicas
        slot = 2 * (replicas * (self.sign + check) + self.combine) + replicas * self.verify_client
        return {
            "hashing": replicas * (size + RESULT_BYTES) * self.hash,
            "TLS": ((2 * replicas - 1) * size + replicas * RESULT_BYTES) * self.encrypt,
            "journal": replicas * size * self.checksum,
            "signatures": slot / batch,
        }


def measure(lab: Lab) -> None:
    micro = lab.options.program.with_name("fnf_microbench")
    if not micro.exists():
        raise Skip(f"{micro.name} has not been built")
    lab.note(
        "`noop` at its peak. The least that the replicas need comes from micro-benchmarks run just"
        " before: each hashes a request and its result, decrypts or encrypts them, and checksums"
        " the record; batches are as large as the load allows, and one pairing covers all lanes."
        " It leaves out the kernel: sockets, disks and switching threads."
    )
    cases = lab.pick([(4, 8), (4, 16384)], [(4, 8), (4, 128), (4, 1024), (4, 16384), (16, 8)])
    lab.take_turns([_entrant(lab, micro, *case) for case in cases], lab.repeats())


def _entrant(lab: Lab, micro: Path, replicas: int, payload: int) -> Entrant:
    seconds = lab.seconds()
    outstanding = min(OUTSTANDING_MAX, 32 * MIB // payload)
    load = Load(seconds, warm_up_for(seconds), payload, outstanding)
    real = lab.real({"replicas": replicas, "bytes": payload}, Setup(replicas), load)

    def run_once(sandbox: Sandbox, run: Run) -> None:
        flags = ["--benchmark_format=json", "--benchmark_min_time=0.1"]
        costs = Costs.read(sandbox.start([micro, *flags]).finish_json(), replicas)
        real.measure(sandbox, run)
        parts = costs.least(replicas, payload, outstanding)
        least = math.fsum(parts.values())
        run.figures |= {LEAST_PREFIX + name: part for name, part in parts.items()}
        run.figures["least_us_per_request"] = least
        run.figures["times_the_least"] = run.figures["cpu_us_per_request"] / least

    return Entrant(real.point, run_once)


def draw(record: Record, figure: Figure) -> None:
    named = [
        (f"{one.labels['bytes']} B, n = {one.labels['replicas']}", one) for one in record.points
    ]
    (axes,) = plots.panels(figure, 1)
    plots.bars(axes, named, "times_the_least", ["C0"] * len(named))


EXPERIMENT = Experiment(
    "limit",
    "Processor time, against the least that is needed",
    measure,
    draw,
    ("requests_per_second", "cpu_us_per_request", "least_us_per_request", "times_the_least"),
    (LEAST_PREFIX, "The least, part by part, in µs:"),
)

"""Runs redis-server and redis-benchmark."""

import csv
import shutil
from dataclasses import dataclass
from pathlib import Path

from bench.failure import Failure, Skip
from bench.sandbox import PATIENCE_SECONDS, Process, Sandbox, wait_until
from bench.spread import Figures

IN_MEMORY = ("--appendonly", "no")
SYNCED = ("--appendonly", "yes", "--appendfsync", "always")


def find_server() -> Path:
    # Debian's redis-tools has the one program, which acts by the name that it is given.
    server = shutil.which("redis-server") or shutil.which("redis-check-rdb")
    if not (server and shutil.which("redis-benchmark")):
        raise Skip("redis-benchmark or redis-server is not installed")
    return Path(server)


def start_server(sandbox: Sandbox, server: Path, durability: tuple[str, ...]) -> int:
    """Returns its port."""
    program = sandbox.folder / "redis-server"
    program.symlink_to(server)
    port = sandbox.claim_ports(1)
    flags = ["--bind", "127.0.0.1", "--port", port, "--save", "", *durability]
    redis = sandbox.start([program, *flags])
    wait_until(lambda: "Ready to accept" in redis.output(), "redis-server", redis)
    return port


def commands_processed(sandbox: Sandbox, port: int) -> int:
    info = sandbox.run(["redis-cli", "-h", "127.0.0.1", "-p", port, "info"], noted=False)
    return int(info.split("total_commands_processed:")[1].split()[0])


@dataclass(frozen=True)
class RedisLoad:
    """One of redis-benchmark's tests. With `keys` at 0, every request has the same key."""

    test: str
    connections: int
    pipeline: int = 1
    value_bytes: int = 128
    keys: int = 100_000

    def flags(self) -> list[str]:
        keys = f"-r {self.keys} " if self.keys else ""
        sizes = f"-d {self.value_bytes} -c {self.connections} -P {self.pipeline}"
        return f"-t {self.test} {keys}{sizes}".split()

    def start(self, sandbox: Sandbox, port: int, requests: int) -> Process:
        target = ["-h", "127.0.0.1", "-p", port]
        return sandbox.start(["redis-benchmark", *target, *self.flags(), "-n", requests, "--csv"])

    def run(self, sandbox: Sandbox, port: int, requests: int, seconds: float = 0) -> Figures:
        return figures_of(self.start(sandbox, port, requests), seconds)

    def requests_for(self, sandbox: Sandbox, port: int, seconds: float) -> int:
        """Warms the server up, and so finds how many requests take about that long."""
        in_flight = self.connections * self.pipeline
        warm_up = max(200, 20 * in_flight if self.value_bytes < 100_000 else in_flight)
        rate = self.run(sandbox, port, warm_up)["requests_per_second"]
        return in_flight * max(1, round(rate * seconds / in_flight))

    def run_for(self, sandbox: Sandbox, port: int, seconds: float) -> Figures:
        return self.run(sandbox, port, self.requests_for(sandbox, port, seconds), seconds)


def figures_of(benchmark: Process, seconds: float) -> Figures:
    """Waits for a redis-benchmark that should take about that long."""
    for row in csv.DictReader(benchmark.finish(PATIENCE_SECONDS + 5 * seconds).splitlines()):
        return {
            "requests_per_second": float(row["rps"]),
            "p50_ms": float(row["p50_latency_ms"]),
            "p99_ms": float(row["p99_latency_ms"]),
        }
    raise Failure(f"redis-benchmark gave no figures: {benchmark.last_words()}")

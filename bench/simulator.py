"""One run of `fnf sim`."""

from dataclasses import dataclass, field
from pathlib import Path

from bench.cluster import Settings, setting_flags
from bench.failure import Failure
from bench.load import speed_figures
from bench.results import Run
from bench.sandbox import Sandbox

PATIENCE_SECONDS = 3600


@dataclass(frozen=True)
class Simulation:
    replicas: int
    preset: str | None = None
    settings: Settings = field(default_factory=dict)
    seconds: float | None = None  # Virtual.
    link_megabits: int | None = None
    latency_ms: float | None = None  # One way.
    payload: int | None = None

    def flags(self) -> list[object]:
        given = {
            "--replicas": self.replicas,
            "--seconds": self.seconds,
            "--link": self.link_megabits,
            "--latency": self.latency_ms,
            "--payload": self.payload,
        }
        flags = [word for pair in given.items() if pair[1] is not None for word in pair]
        return [*flags, *setting_flags(self.preset, self.settings)]


def simulate(sandbox: Sandbox, program: Path, simulation: Simulation, seed: int, run: Run) -> None:
    command = [program, "sim", "--seed", seed, *simulation.flags(), "--json"]
    report = sandbox.start(command).finish_json(PATIENCE_SECONDS)
    if report["violations"]:
        raise Failure("; ".join(report["violations"]))
    run.figures |= speed_figures(report)
    run.figures |= {
        "bottleneck_percent": 100 * report["bottleneck_utilisation"],
        "authenticators": report["authenticators_per_request"],
        "authenticators_over_n": report["authenticators_per_request"] / simulation.replicas,
        "epoch_changes": report["measured_epochs"],
        "benched": report["correct_leaders_benched"],
    }

"""What an experiment measures with: the user's choices, and runs in turns."""

import subprocess
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from bench.cluster import Cluster, Setup
from bench.failure import Failure
from bench.load import Load, apply_load
from bench.peers_file import Peer
from bench.results import Labels, Point, Record, Run
from bench.sandbox import Sandbox
from bench.simulator import Simulation, simulate
from bench.wording import rounded

T = TypeVar("T")


@dataclass(frozen=True)
class Options:
    program: Path
    out: Path
    suite: str = "quick"
    seconds: float | None = None
    repeats: int | None = None
    replicas: list[int] | None = None
    uplink_megabits: int = 20
    cases: list[str] | None = None
    peers: dict[str, list[Peer]] = field(default_factory=dict)


@dataclass(frozen=True)
class Entrant:
    """A point, and how to run it once."""

    point: Point
    measure: Callable[[Sandbox, Run], None]
    repeats_max: int | None = None


def warm_up_for(seconds: float) -> float:
    return min(2, seconds / 2)


def given(*parts: Any) -> dict[str, Any]:
    """The fields of those dataclasses that have a value."""
    fields = [pair for part in parts for pair in asdict(part).items()]
    return {name: value for name, value in fields if value not in (None, {})}


class Lab:
    """`quick` and `full` are the defaults of the two suites, which an option may override."""

    def __init__(self, options: Options, record: Record) -> None:
        self.options = options
        self.record = record

    def pick(self, quick: T, full: T) -> T:
        return quick if self.options.suite == "quick" else full

    def seconds(self, quick: float = 2, full: float = 5) -> float:
        return self.options.seconds or self.pick(quick, full)

    def repeats(self, quick: int = 1, full: int = 1) -> int:
        return self.options.repeats or self.pick(quick, full)

    def sizes(self, quick: list[int], full: list[int]) -> list[int]:
        return self.options.replicas or self.pick(quick, full)

    def note(self, text: str) -> None:
        self.record.notes.append(text)

    def real(self, labels: Labels, setup: Setup, load: Load, poll: bool = False) -> Entrant:
        """Each run has a new cluster."""

        def measure(sandbox: Sandbox, run: Run) -> None:
            apply_load(Cluster(sandbox, self.options.program, setup), load, run, poll)

        return Entrant(Point(labels, given(setup, load)), measure)

    def simulated(self, labels: Labels, simulation: Simulation) -> Entrant:
        """Each run has the next seed."""
        point = Point(labels, {"simulated": True, **given(simulation)})

        def measure(sandbox: Sandbox, run: Run) -> None:
            simulate(sandbox, self.options.program, simulation, len(point.runs) + 1, run)

        return Entrant(point, measure)

    def take_turns(self, entrants: Sequence[Entrant], repeats: int) -> list[Point]:
        """Every other round goes backwards, so that a steady drift favours nobody."""
        points = [entrant.point for entrant in entrants]
        self.record.points += points
        for turn in range(repeats):
            for entrant in reversed(entrants) if turn % 2 else entrants:
                count = min(repeats, entrant.repeats_max or repeats)
                if turn < count:
                    self.run_once(entrant, f" ({turn + 1}/{count})" if count > 1 else "")
        return points

    def run_once(self, entrant: Entrant, progress: str = "") -> None:
        print(f"  {entrant.point.name()}{progress}: ", end="", flush=True)
        run = Run()
        try:
            with Sandbox(self.options.out, run.commands) as sandbox:
                entrant.measure(sandbox, run)
        except Failure as failure:
            run.failure = str(failure)
        except (OSError, LookupError, ValueError, subprocess.SubprocessError) as error:
            run.failure = f"{type(error).__name__}: {error}"
        entrant.point.add(run)
        if run.failure:
            print(f"FAILED: {run.failure}", flush=True)
        else:
            said = f"{rounded(run.figures['requests_per_second'])} requests/s"
            if "p50_ms" in run.figures:
                said += f", p50 {rounded(run.figures['p50_ms'])} ms"
            print(said, flush=True)

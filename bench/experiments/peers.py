"""fnf in turns with other systems, which the user's own commands run."""

import math
from dataclasses import dataclass, replace

from matplotlib.figure import Figure

from bench import plots, workloads
from bench.cluster import SCHEMES, Setup
from bench.experiment import Experiment
from bench.failure import Skip
from bench.lab import Entrant, Lab, warm_up_for
from bench.load import Load, speed_figures
from bench.peers_file import Peer
from bench.results import Point, Record, Run
from bench.sandbox import Sandbox

# Each window gives one point of fnf's curve. None is the default of `fnf bench`.
WINDOWS = (64, 512, 4096, 16384, None, 131072)


@dataclass(frozen=True)
class Case:
    kind: str
    replicas: int
    rate: int | None = None

    def has_curves(self) -> bool:
        return self.kind in ("batched", "kv")

    def panel(self) -> str:
        return f"{KINDS[self.kind]}, n = {self.replicas}"

    def sides(self, seconds: float) -> dict[str, tuple[Setup, Load]]:
        """fnf's, by their names."""
        if self.has_curves():
            app = "kv" if self.kind == "kv" else "noop"
            setup, load = workloads.saturating(self.replicas, app, seconds)
            return {
                f"fnf, {count:,} outstanding" if count else "fnf": (
                    setup,
                    replace(load, outstanding=count),
                )
                for count in WINDOWS
            }
        if self.kind == "total":
            setup = Setup(self.replicas, settings={"order": "total"})
            return {"fnf": (setup, Load(seconds, warm_up_for(seconds), 512, rate=self.rate))}
        if self.kind == "lone":
            return {
                f"fnf, {scheme}": workloads.lone(self.replicas, {"certificates": scheme}, seconds)
                for scheme in SCHEMES
            }
        clients = 2 * self.replicas
        return {
            f"fnf, {scheme}, {each * clients} outstanding": workloads.paper(
                self.replicas, clients, {"certificates": scheme}, seconds, each
            )
            for scheme in (SCHEMES if self.replicas == 4 else ("bls",))
            for each in (4, 16)
        }


KINDS = {
    "batched": "noop, 8 bytes",
    "kv": "kv, 128 bytes",
    "total": "noop in total order, 512 bytes",
    "unbatched": "One request a batch",
    "lone": "One request at a time",
}
CASES = {
    "batched-4": Case("batched", 4),
    "batched-16": Case("batched", 16),
    "kv-4": Case("kv", 4),
    "total-1000": Case("total", 4, 1000),
    "total-50000": Case("total", 4, 50_000),
    "total-peak": Case("total", 4),
    "unbatched-4": Case("unbatched", 4),
    "unbatched-16": Case("unbatched", 16),
    "lone-4": Case("lone", 4),
}


def measure(lab: Lab) -> None:
    lab.note(
        "`batched`: `noop`, 8 bytes. `kv`: 128-byte writes. In these two, each run of another"
        " system is compared with fnf's fastest one whose p50 is no higher. `total`: `noop` in"
        " total order, 512 bytes, at a fixed rate or at the peak. `unbatched`: `--preset paper`,"
        " and 2n clients with 4 or 16 requests each. `lone`: one request at a time."
    )
    if not lab.options.peers:
        lab.note("No `--peers` file was given, so only fnf ran.")
    sizes = lab.sizes([4], [4, 16])
    chosen = [name for name in lab.options.cases or [] if name in CASES]
    names = chosen or [name for name, case in CASES.items() if case.replicas in sizes]
    if not names:
        raise Skip("no case has that many replicas")
    for name in dict.fromkeys(names):
        _measure_case(lab, name)


def _measure_case(lab: Lab, name: str) -> None:
    seconds = lab.seconds(full=10)
    sides = CASES[name].sides(seconds)
    ours = [lab.real({"case": name, "system": system}, *sides[system]) for system in sides]
    theirs = [outsider(name, peer, seconds) for peer in lab.options.peers.get(name, [])]
    points = lab.take_turns([*ours, *theirs], lab.repeats(1, 3))
    for other in points[len(ours) :]:
        rivals = points[: len(ours)]
        for one in at_equal_latency(rivals, other) if CASES[name].has_curves() else rivals:
            lab.record.compare(one.labels | {"against": other.labels["system"]}, one, other)


def at_equal_latency(ours: list[Point], other: Point) -> list[Point]:
    """Our fastest point whose p50 is no higher than the other's, or else our lowest p50."""
    measured = [point for point in ours if point.summary]
    if not (measured and other.summary):
        return []
    limit = max(other.median("p50_ms"), min(point.median("p50_ms") for point in measured))
    within = [point for point in measured if point.median("p50_ms") <= limit]
    return [max(within, key=lambda point: point.median("requests_per_second"))]


def outsider(case: str, peer: Peer, seconds: float) -> Entrant:
    command = [word.replace("{seconds}", f"{seconds:g}") for word in peer.command]

    def run_once(sandbox: Sandbox, run: Run) -> None:
        report = sandbox.start(command, peer.folder).finish_json(peer.timeout_seconds)
        run.figures |= speed_figures(report)

    point = Point({"case": case, "system": peer.label}, {"peer": True, "seconds": seconds})
    return Entrant(point, run_once, peer.repeats_max)


def draw(record: Record, figure: Figure) -> None:
    panels: dict[str, list[Point]] = {}
    for point in record.points:
        panels.setdefault(CASES[str(point.labels["case"])].panel(), []).append(point)
    columns = min(2, len(panels))
    grid = plots.panels(figure, columns, math.ceil(len(panels) / columns))
    for axes, (title, points) in zip(grid, panels.items(), strict=False):
        plots.latency_by_throughput(axes, points)
        axes.set_title(title, loc="left", fontsize="medium")
    for unused in grid[len(panels) :]:
        unused.set_visible(False)


EXPERIMENT = Experiment("peers", "Beside other systems", measure, draw)

"""fnf in turns with other systems, which the user's own commands run."""

from dataclasses import dataclass, replace

from matplotlib.figure import Figure

from bench import plots, workloads
from bench.cluster import SCHEMES, Setup
from bench.experiment import Experiment
from bench.failure import Skip
from bench.lab import Entrant, Lab
from bench.load import Load, speed_figures
from bench.peers_file import Peer
from bench.results import Labels, Point, Record, Run
from bench.sandbox import Sandbox


@dataclass(frozen=True)
class Case:
    kind: str
    replicas: int

    def sides(self, seconds: float) -> dict[str, tuple[Setup, Load]]:
        """fnf's, by their names."""
        if self.kind == "kv":
            return {"fnf": workloads.saturating(self.replicas, "kv", seconds)}
        if self.kind == "batched":
            setup, load = workloads.saturating(self.replicas, "noop", seconds)
            return {
                f"fnf, {count:,} outstanding": (setup, replace(load, outstanding=count))
                for count in (32768, 49152, 131072)
            }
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


CASES = {
    "batched-4": Case("batched", 4),
    "batched-16": Case("batched", 16),
    "kv-4": Case("kv", 4),
    "unbatched-4": Case("unbatched", 4),
    "unbatched-16": Case("unbatched", 16),
    "lone-4": Case("lone", 4),
}


def measure(lab: Lab) -> None:
    lab.note(
        "`batched`: `noop`, 8 bytes. `kv`: 128-byte writes. `unbatched`: `--preset paper`, and 2n"
        " clients with 4 or 16 requests each. `lone`: one request at a time, with default settings."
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
    lab.take_turns([*ours, *theirs], lab.repeats(1, 3))
    for one in ours:
        for other in theirs:
            labels: Labels = one.point.labels | {"against": other.point.labels["system"]}
            lab.record.compare(labels, one.point, other.point)


def outsider(case: str, peer: Peer, seconds: float) -> Entrant:
    command = [word.replace("{seconds}", f"{seconds:g}") for word in peer.command]

    def run_once(sandbox: Sandbox, run: Run) -> None:
        report = sandbox.start(command, peer.folder).finish_json(peer.timeout_seconds)
        run.figures |= speed_figures(report)

    point = Point({"case": case, "system": peer.label}, {"peer": True, "seconds": seconds})
    return Entrant(point, run_once, peer.repeats_max)


def draw(record: Record, figure: Figure) -> None:
    plots.bars_by_case(figure, record.points)


EXPERIMENT = Experiment("peers", "Beside other systems", measure, draw)

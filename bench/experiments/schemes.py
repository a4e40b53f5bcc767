"""Threshold signatures against quorums of plain ones."""

from matplotlib.figure import Figure

from bench import plots, workloads
from bench.cluster import SCHEMES, Settings
from bench.experiment import Experiment
from bench.lab import Entrant, Lab
from bench.results import Labels, Record, select

LOADS = {
    "unbatched": ("requests_per_second", "One request a batch, 2n clients"),
    "lone": ("p50_ms", "A lone request"),
}


def measure(lab: Lab) -> None:
    lab.note(
        "`unbatched`: `--preset paper`, and 2n clients with four requests each. `lone`: one request"
        " at a time, with default settings. All replicas share the cores."
    )
    for replicas in lab.sizes([4, 10], [4, 7, 10, 16, 31]):
        for load in LOADS:
            entrants = [_entrant(lab, replicas, load, scheme) for scheme in SCHEMES]
            bls, plain = lab.take_turns(entrants, lab.repeats())
            lab.record.compare(plain.labels | {"certificates": "ed25519 against bls"}, plain, bls)
    workloads.note_longer_timeouts(lab)


def _entrant(lab: Lab, replicas: int, load: str, scheme: str) -> Entrant:
    labels: Labels = {"replicas": replicas, "load": load, "certificates": scheme}
    settings: Settings = {"certificates": scheme}
    if load == "lone":
        return lab.real(labels, *workloads.lone(replicas, settings, lab.seconds()))
    return lab.real(labels, *workloads.paper(replicas, 2 * replicas, settings, lab.seconds()))


def draw(record: Record, figure: Figure) -> None:
    for axes, (load, (name, title)) in zip(plots.panels(figure, 2), LOADS.items(), strict=True):
        plots.lines_by_size(axes, select(record.points, load=load), "certificates", name)
        axes.set_title(title)


EXPERIMENT = Experiment("schemes", "BLS against Ed25519 certificates", measure, draw)

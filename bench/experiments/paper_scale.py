"""The paper's throughput and latency against the size of the cluster."""

from matplotlib.figure import Figure

from bench import plots, workloads
from bench.cluster import LEADERS
from bench.experiment import SPEED, Experiment
from bench.lab import Lab
from bench.results import Labels, Record, select

LOADS = {"2n clients": "requests_per_second", "one client": "p50_ms"}


def measure(lab: Lab) -> None:
    lab.note("`--preset paper`, and four requests from each client. All replicas share the cores.")
    for replicas in lab.sizes([4, 7], [4, 7, 10, 16, 31, 61]):
        for load, clients in zip(LOADS, (2 * replicas, 1), strict=True):
            labels: Labels = {"replicas": replicas, "load": load}
            entrants = [
                lab.real(
                    labels | {"leaders": name},
                    *workloads.paper(replicas, clients, {"leaders": leaders}, lab.seconds()),
                )
                for name, leaders in LEADERS.items()
            ]
            every, one = lab.take_turns(entrants, lab.repeats())
            lab.record.compare(labels | {"leaders": "all against one"}, every, one)
    workloads.note_longer_timeouts(lab)


def draw(record: Record, figure: Figure) -> None:
    for axes, (load, name) in zip(plots.panels(figure, 2), LOADS.items(), strict=True):
        plots.lines_by_size(axes, select(record.points, load=load), "leaders", name, "Leaders: {}")
        axes.set_title(f"{load.capitalize()}, four requests each")


EXPERIMENT = Experiment(
    "paper-scale",
    "The paper's cluster sizes, on shared cores",
    measure,
    draw,
    (*SPEED, "epoch_changes", "idle_percent"),
)

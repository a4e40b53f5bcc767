"""A client that reads small values, alone and beside many that read large ones."""

from matplotlib.figure import Figure

from bench import plots, redis_tools
from bench.cluster import Cluster, Setup
from bench.experiment import Experiment
from bench.lab import Entrant, Lab, given
from bench.redis_tools import RedisLoad
from bench.results import Point, Record, Run
from bench.sandbox import Sandbox
from bench.spread import Figures

SETUP = Setup(4, "kv", settings={"order": "total"})
SMALL = RedisLoad("get", connections=1)
LARGE = RedisLoad("get", connections=200, value_bytes=1_000_000, keys=0)


def measure(lab: Lab) -> None:
    redis_tools.find_server()
    seconds = lab.seconds(full=5)
    lab.note(
        "One connection reads missing keys, and 200 read a value of 1 MB, through one gateway to"
        " four replicas in total order. Each is measured alone, and beside the other."
    )

    def entrant(name: str, measured: RedisLoad, beside: RedisLoad | None) -> Entrant:
        def run_once(sandbox: Sandbox, run: Run) -> None:
            cluster = Cluster(sandbox, lab.options.program, SETUP)
            run.figures |= _read(sandbox, cluster.start_gateway()[1], measured, beside, seconds)
            cluster.check_alive()

        return Entrant(Point({"client": name}, given(SETUP) | {"seconds": seconds}), run_once)

    for name, measured, other in (("small", SMALL, LARGE), ("large", LARGE, SMALL)):
        pair = [entrant(f"{name}, alone", measured, None), entrant(name, measured, other)]
        alone, beside = lab.take_turns(pair, lab.repeats(1, 3))
        lab.record.compare({"client": name, "against": "alone"}, beside, alone)


def _read(
    sandbox: Sandbox, port: int, measured: RedisLoad, beside: RedisLoad | None, seconds: float
) -> Figures:
    RedisLoad("set", 1, value_bytes=LARGE.value_bytes, keys=0).run(sandbox, port, 1)
    if beside:
        beside.start(sandbox, port, 1_000_000_000)  # It ends with the sandbox.
    return measured.run_for(sandbox, port, seconds)


def draw(record: Record, figure: Figure) -> None:
    named = [(str(point.labels["client"]), point) for point in record.points]
    for axes, name in zip(plots.panels(figure, 2), ("requests_per_second", "p99_ms"), strict=True):
        plots.bars(axes, named, name, ["C0"] * len(named))
    figure.set_figheight(2.8)


EXPERIMENT = Experiment("large-values", "Small reads beside large ones", measure, draw)

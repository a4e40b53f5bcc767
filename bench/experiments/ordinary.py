"""Redis clients that wait for each reply, against the gateway and against other systems."""

from matplotlib.figure import Figure

from bench import plots, redis_tools
from bench.cluster import Cluster, Setup
from bench.experiment import Experiment
from bench.experiments.peers import outsider
from bench.lab import Entrant, Lab, given
from bench.redis_tools import RedisLoad
from bench.results import Point, Record, Run
from bench.sandbox import Sandbox

SETUP = Setup(4, "kv", settings={"order": "total"})
CASES = {
    f"{test}-{clients}": RedisLoad(test, clients) for clients in (50, 1) for test in ("set", "get")
}
# It writes most of the keys, so that reads find values.
FILL = RedisLoad("set", connections=50, pipeline=100)


def measure(lab: Lab) -> None:
    lab.note(
        "`redis-benchmark -r 100000 -d 128` without pipelining, with 50 connections or one. fnf has"
        " four replicas in total order, as `fnf dev` starts them. `redis-server` has"
        " `appendfsync always`."
    )
    chosen = [name for name in lab.options.cases or [] if name in CASES]
    for name in chosen or lab.pick(["set-50", "get-50"], list(CASES)):
        _measure_case(lab, name)


def _measure_case(lab: Lab, name: str) -> None:
    server = redis_tools.find_server()
    seconds = lab.seconds(full=5)

    def apply(sandbox: Sandbox, port: int, run: Run) -> None:
        FILL.run(sandbox, port, 2 * FILL.keys)
        run.figures |= CASES[name].run_for(sandbox, port, seconds)

    def run_gateway(sandbox: Sandbox, run: Run) -> None:
        cluster = Cluster(sandbox, lab.options.program, SETUP)
        apply(sandbox, cluster.start_gateway()[1], run)
        cluster.check_alive()

    def run_redis(sandbox: Sandbox, run: Run) -> None:
        apply(sandbox, redis_tools.start_server(sandbox, server, redis_tools.SYNCED), run)

    ours = Point({"case": name, "system": "fnf"}, given(SETUP) | {"seconds": seconds})
    redis = Point({"case": name, "system": "redis-server"}, {"peer": True, "seconds": seconds})
    peers = [outsider(name, peer, seconds) for peer in lab.options.peers.get(name, [])]
    entrants = [Entrant(redis, run_redis), Entrant(ours, run_gateway), *peers]
    for other in lab.take_turns(entrants, lab.repeats(1, 3)):
        if other is not ours:
            lab.record.compare(ours.labels | {"against": other.labels["system"]}, ours, other)


def draw(record: Record, figure: Figure) -> None:
    plots.bars_by_case(figure, record.points)


EXPERIMENT = Experiment("ordinary", "Clients that wait for each reply", measure, draw)

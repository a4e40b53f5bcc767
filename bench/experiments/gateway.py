"""Pipelined redis-benchmark against the gateway, and against Redis itself."""

from matplotlib.figure import Figure

from bench import plots, redis_tools
from bench.cluster import Cluster, Setup
from bench.experiment import Experiment
from bench.lab import Entrant, Lab, given
from bench.results import Point, Record, Run
from bench.sandbox import Sandbox

LOAD = redis_tools.RedisLoad("set", connections=50, pipeline=100)


def measure(lab: Lab) -> None:
    server = redis_tools.find_server()
    seconds = lab.seconds(full=10)
    lab.note(
        f"`redis-benchmark {' '.join(LOAD.flags())}` against four replicas, and against one"
        " `redis-server` that keeps nothing on disk. A warm-up sets `-n`, so that a run takes about"
        f" {seconds:g} s."
    )

    def gateway(order: str) -> Entrant:
        setup = Setup(4, "kv", settings={"order": order})

        def run_gateway(sandbox: Sandbox, run: Run) -> None:
            cluster = Cluster(sandbox, lab.options.program, setup)
            run.figures |= LOAD.run_for(sandbox, cluster.start_gateway()[1], seconds)
            cluster.check_alive()

        point = Point({"system": f"fnf, {order} order"}, given(setup) | {"seconds": seconds})
        return Entrant(point, run_gateway)

    def run_redis(sandbox: Sandbox, run: Run) -> None:
        port = redis_tools.start_server(sandbox, server, redis_tools.IN_MEMORY)
        run.figures |= LOAD.run_for(sandbox, port, seconds)

    redis = Entrant(Point({"system": "redis-server"}, {"seconds": seconds}), run_redis)
    ours = [gateway(order) for order in lab.pick(["total"], ["total", "partitioned"])]
    lab.take_turns([ours[0], redis, *ours[1:]], lab.repeats(2, 3))
    for one in ours:
        lab.record.compare(one.point.labels | {"against": "redis-server"}, one.point, redis.point)


def draw(record: Record, figure: Figure) -> None:
    named = [(str(point.labels["system"]), point) for point in record.points]
    colours = ["C0" if name.startswith("fnf") else "silver" for name, _ in named]
    for axes, name in zip(plots.panels(figure, 2), ("requests_per_second", "p50_ms"), strict=True):
        plots.bars(axes, named, name, colours)
    figure.set_figheight(2.8)


EXPERIMENT = Experiment("gateway", "The gateway beside Redis", measure, draw)

"""How many message delays a request takes on slow links."""

from matplotlib.figure import Figure

from bench import plots, redis_tools
from bench.cluster import Cluster, Setup
from bench.experiment import Experiment
from bench.lab import Entrant, Lab, given
from bench.redis_tools import RedisLoad
from bench.results import Point, Record, Run
from bench.sandbox import Sandbox

DELAY_MS = 50
# A replica sends its votes to everyone only once it has measured how far its peers are.
WARM_UP_REQUESTS = 6


def measure(lab: Lab) -> None:
    redis_tools.find_server()
    requests = lab.pick(6, 20)
    lab.note(
        f"A relay delays all bytes between four replicas, and to their gateway, by {DELAY_MS} ms"
        f" each way. One Redis client sends {requests} commands, one at a time. `Delays` is the p50"
        f" divided by {DELAY_MS} ms."
    )

    def entrant(order: str, test: str) -> Entrant:
        setup = Setup(4, "kv", settings={"order": order}, delay_ms=DELAY_MS)

        def run_once(sandbox: Sandbox, run: Run) -> None:
            cluster = Cluster(sandbox, lab.options.program, setup)
            port = cluster.start_gateway()[1]
            RedisLoad("set", connections=1).run(sandbox, port, WARM_UP_REQUESTS)
            run.figures |= RedisLoad(test, connections=1).run(sandbox, port, requests)
            run.figures["delays"] = run.figures["p50_ms"] / DELAY_MS

        return Entrant(Point({"order": order, "command": test.upper()}, given(setup)), run_once)

    orders = lab.pick(["total"], ["total", "partitioned"])
    lab.take_turns([entrant(one, test) for one in orders for test in ("set", "get")], lab.repeats())


def draw(record: Record, figure: Figure) -> None:
    named = [(f"{one.labels['command']}, {one.labels['order']}", one) for one in record.points]
    plots.bars(plots.panels(figure, 1)[0], named, "delays", ["C0"] * len(named))
    figure.set_figheight(2.8)


EXPERIMENT = Experiment(
    "delays", "Message delays on slow links", measure, draw, ("p50_ms", "p99_ms", "delays")
)

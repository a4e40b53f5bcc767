"""The command line."""

import argparse
import math
import os
from collections.abc import Callable
from pathlib import Path

from bench import peers_file
from bench.experiments import EXPERIMENTS, ordinary, peers
from bench.failure import BadInput
from bench.lab import Options
from bench.provenance import ROOT
from bench.sandbox import REPLICAS_MAX

CASES = [*peers.CASES, *ordinary.CASES]


def _whole(low: int, high: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not (text.isdecimal() and low <= int(text) <= high):
            raise argparse.ArgumentTypeError(f"{text} is not a whole number from {low} to {high}")
        return int(text)

    return parse


def seconds(text: str) -> float:
    if not 0 < float(text) < math.inf:
        raise argparse.ArgumentTypeError(f"{text} is not above 0")
    return float(text)


def parse_arguments() -> argparse.Namespace:
    listed = "\n".join(f"  {one.name:<16}{one.title}" for one in EXPERIMENTS)
    parser = argparse.ArgumentParser(
        prog="python -m bench",
        description="Measures fnf, and writes results.json, results.md and a plot an experiment.",
        epilog=f"experiments:\n{listed}\n\n--peers: {peers_file.__doc__}\n"
        "Exit status: 0 all measured or skipped, 1 a run failed, 2 bad input, 130 interrupted.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("only", nargs="*", metavar="EXPERIMENT", help="run only these, and keep other results")
    add("--suite", choices=("quick", "full"), default="quick", help="default quick")
    add("--program", type=Path, default=ROOT / "build/bin/fnf", help="default build/bin/fnf")
    add("--out", type=Path, default=ROOT / "build/bench", help="default build/bench")
    add("--seconds", type=seconds, metavar="S", help="counted in each run of real processes")
    add("--repeats", type=_whole(1, 1000), metavar="N", help="runs of each point")
    sizes = _whole(4, REPLICAS_MAX)
    add("--replicas", type=sizes, nargs="+", metavar="N", help="sizes, where several are compared")
    add("--uplink", type=_whole(1, 100000), default=20, metavar="MBIT_PER_S", help="default 20")
    add("--peers", type=Path, metavar="FILE", help="commands that run other systems; see below")
    add("--cases", nargs="+", choices=CASES, metavar="CASE", help=", ".join(CASES))
    add("--redraw", action="store_true", help="measure nothing: make tables and plots again")
    arguments = parser.parse_args()
    names = [one.name for one in EXPERIMENTS]
    for name in arguments.only:
        if name not in names:
            parser.error(f"unknown experiment {name}; there are {', '.join(names)}")
    return arguments


def to_options(arguments: argparse.Namespace) -> Options:
    program = arguments.program.resolve()
    if not (program.is_file() and os.access(program, os.X_OK)):
        raise BadInput(f"{program} is not a program. Run: make build")
    return Options(
        program=program,
        out=arguments.out.resolve(),
        suite=arguments.suite,
        seconds=arguments.seconds,
        repeats=arguments.repeats,
        replicas=arguments.replicas and sorted(set(arguments.replicas)),
        uplink_megabits=arguments.uplink,
        cases=arguments.cases,
        peers=peers_file.read_peers(arguments.peers, CASES) if arguments.peers else {},
    )

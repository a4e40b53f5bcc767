"""Runs the chosen experiments, and saves after each."""

import signal
import sys
import time
from pathlib import Path

from bench import provenance, report, results
from bench.arguments import parse_arguments, to_options
from bench.experiment import Experiment
from bench.experiments import EXPERIMENTS
from bench.failure import BadInput, Failure, Skip
from bench.lab import Lab, Options
from bench.results import Record
from bench.sandbox import STOP_SIGNALS

RESULTS = "results.json"


def conduct(experiment: Experiment, options: Options) -> Record:
    record = Record(options.suite, provenance.describe(options.program, options.out))
    start = time.monotonic()
    try:
        experiment.measure(Lab(options, record))
    except Skip as skip:
        record.skipped = str(skip)
        print(f"  Skipped: {skip}")
    except Failure as failure:
        record.failure = str(failure)
        print(f"  FAILED: {failure}")
    record.elapsed_seconds = round(time.monotonic() - start, 1)
    return record


def measure(chosen: list[Experiment], options: Options) -> int:
    path = options.out / RESULTS
    options.out.mkdir(parents=True, exist_ok=True)
    results.load(path)  # A file that cannot be kept should stop the suite before it measures.
    if provenance.file_system(options.out) in ("tmpfs", "ramfs"):
        print(f"Warning: {options.out} is in memory, so disk syncs cost nothing.", file=sys.stderr)
    failures = []
    start = time.monotonic()
    for number, experiment in enumerate(chosen, 1):
        print(f"[{number}/{len(chosen)}] {experiment.name}: {experiment.title}", flush=True)
        record = conduct(experiment, options)
        failures += [f"{experiment.name}: {failure}" for failure in record.failures()]
        kept = results.merge(results.load(path), experiment.name, record)
        results.save(path, kept)
        report.write_tables(options.out, EXPERIMENTS, kept)
        report.write_plot(options.out, experiment, kept[experiment.name])
    print(f"Took {time.monotonic() - start:.0f} s. See {options.out / 'results.md'}")
    for failure in failures:
        print(f"Failed: {failure}", file=sys.stderr)
    return 1 if failures else 0


def redraw(chosen: list[Experiment], out: Path) -> int:
    kept = results.load(out / RESULTS)
    if not kept:
        raise BadInput(f"there are no results in {out}")
    report.write_tables(out, EXPERIMENTS, kept)
    for experiment in chosen:
        if experiment.name in kept:
            report.write_plot(out, experiment, kept[experiment.name])
    print(f"See {out / 'results.md'}")
    return 0


def main() -> int:
    arguments = parse_arguments()
    chosen = [one for one in EXPERIMENTS if one.name in arguments.only or not arguments.only]
    for number in STOP_SIGNALS:
        # Under nohup a hang-up stays ignored.
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, signal.default_int_handler)
    try:
        if arguments.redraw:
            return redraw(chosen, arguments.out)
        return measure(chosen, to_options(arguments))
    except (BadInput, OSError) as error:
        print(f"bench: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("\nInterrupted. The experiments that finished are saved.", file=sys.stderr)
        return 130


if __name__ == "__main__":
    sys.exit(main())

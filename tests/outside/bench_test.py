"""The benchmark suite's arithmetic, files and clean-up. Nothing here depends on speed."""

import json
import signal
import sys
import tempfile
import unittest
from collections import Counter
from pathlib import Path

from support import FNF, PATIENCE, ROOT, Case, eventually

sys.path.append(str(ROOT))

from bench import results, usage, wording  # noqa: E402
from bench.experiments.limit import Costs  # noqa: E402
from bench.experiments.peers import at_equal_latency  # noqa: E402
from bench.failure import BadInput, Failure  # noqa: E402
from bench.load import speed_figures  # noqa: E402
from bench.peers_file import read_peers  # noqa: E402
from bench.results import Point, Record, Run  # noqa: E402
from bench.spread import Spread  # noqa: E402

RATE = "requests_per_second"


def point_with(*rates):
    """None stands for a run that failed, with a figure that must not count."""
    point = Point({"replicas": 4})
    for rate in rates:
        point.add(Run(figures={RATE: rate or 1e9}, failure=None if rate else "broke"))
    return point


class BenchFigures(unittest.TestCase):
    def test_a_summary_leaves_out_failed_runs(self):
        point = point_with(30, None, 10, 100, 20)
        self.assertEqual(point.summary, {RATE: Spread(median=25, min=10, max=100)})
        self.assertEqual(Record("quick", {}, points=[point]).failures(), ["replicas 4: broke"])
        self.assertEqual(point_with(None).summary, {})

    def test_ratios_come_from_turns_that_both_sides_finished(self):
        record = Record("quick", {})
        record.compare({}, point_with(10, 40, 90, 1000), point_with(5, None, 30))
        self.assertEqual(record.ratios[0].summary, {RATE: Spread(2.5, 2, 3)})

    def test_figures_keep_three_digits(self):
        for value, text in ((0, "0"), (7, "7"), (0.08123, "0.0812"), (999.7, "1,000")):
            self.assertEqual(wording.rounded(value), text)
        self.assertEqual(wording.with_spread(Spread(186712, 1.5, 2e5)), "187,000 (1.50 to 200,000)")

    def test_a_thread_name_may_hold_brackets(self):
        self.assertEqual(usage.parse_stat("7 (a) b) S 1 7 7 0 -1 0 0 0 0 0 30 12 5"), ("a) b", 42))

    def test_the_protocol_share_is_that_of_the_worst_replica(self):
        def reading(ticks, idle):
            replicas = [Counter({"fnf-protocol": one, "fnf": other}) for one, other in ticks]
            return usage.Reading(replicas, Counter(idle=idle))

        before, after = reading([(5, 5), (0, 0)], 0), reading([(15, 95), (30, 70)], 1)
        figures = usage.usage_between(before, after, requests=1000)
        self.assertEqual(figures["protocol_percent"], 30)
        self.assertEqual(figures["thread_percent:fnf-protocol"], 20)
        self.assertEqual(figures["cpu_us_per_request"], 2000)

    def test_the_network_thread_is_not_charged_for_running_a_stage_inline(self):
        metrics = 'fnf_stand_in_cpu_seconds_total{stage="protocol"} 0.25\n'
        ticks = Counter({"fnf-protocol": 5, "fnf-network": 100})
        self.assertEqual(
            usage.credit_stages(ticks, metrics), {"fnf-protocol": 30, "fnf-network": 75}
        )

    def test_an_older_builds_stage_is_not_charged_for_running_the_networks_tasks(self):
        metrics = 'fnf_help_cpu_seconds_total{stage="journal"} 0.25\n'
        ticks = Counter({"fnf-journal": 40, "fnf-network": 100})
        self.assertEqual(
            usage.credit_stages(ticks, metrics), {"fnf-journal": 15, "fnf-network": 125}
        )

    def test_the_least_cost_adds_up_each_replicas_part(self):
        costs = Costs(1, 10, 100, 4, 6, 50, 10, 3)
        self.assertEqual(
            costs.least(replicas=4, payload=9, outstanding=8),
            {"hashing": 48, "TLS": 780, "journal": 4000, "signatures": 108},
        )

    def test_a_report_needs_usable_numbers(self):
        latency = {"latency_ms": {"p50": 1, "p99": 2}}
        for report in ([], {RATE: 1}, *({RATE: bad} | latency for bad in (0, -1, None, "nan"))):
            with self.subTest(report), self.assertRaises(Failure):
                speed_figures(report)


class BenchFiles(unittest.TestCase):
    def setUp(self):
        self.path = Path(self.enterContext(tempfile.TemporaryDirectory())) / "file"

    def test_a_new_record_replaces_only_its_own_experiment(self):
        old = Record("full", {"revision": "old"}, points=[point_with(1, None, 2)])
        new = Record("quick", {"revision": "new"})
        results.save(self.path, {"a": old, "b": old})
        self.assertEqual(results.merge(results.load(self.path), "b", new), {"a": old, "b": new})

    def test_a_skip_does_not_replace_figures(self):
        measured, skipped = Record("full", {}), Record("quick", {}, skipped="no root")
        self.assertEqual(results.merge({"a": measured}, "a", skipped), {"a": measured})
        self.assertEqual(results.merge({}, "a", skipped), {"a": skipped})

    def test_a_peer_is_compared_with_our_fastest_point_that_is_no_slower_to_answer(self):
        def point(rate, wait):
            made = Point({"rate": rate})
            made.add(Run(figures={RATE: rate, "p50_ms": wait}))
            return made

        ours = [point(10, 2), point(300, 20), point(200, 30), point(900, 70), point_with(None)]
        for wait, rate in ((1, 10), (19, 10), (20, 300), (69, 300), (500, 900)):
            with self.subTest(wait):
                chosen = at_equal_latency(ours, point(5, wait))
                self.assertEqual([one.labels["rate"] for one in chosen], [rate])
        self.assertEqual(at_equal_latency(ours, point_with(None)), [])

    def test_foreign_results_are_refused(self):
        for text in ("{", "[]", '{"format": 2}', '{"format": 1, "experiments": {"a": {}}}'):
            self.path.write_text(text)
            with self.subTest(text), self.assertRaisesRegex(BadInput, "cannot read"):
                results.load(self.path)

    def test_mistakes_in_a_peers_file_are_named(self):
        with self.assertRaisesRegex(BadInput, "No such file"):
            read_peers(self.path, ["kv-4"])
        good = '[[kv-4]]\nlabel = "x"\ncommand = ["true"]\n'
        for text, complaint in (
            ("[[kv-4", "file: Expected"),
            ("[[kv-5]]", "unknown case kv-5; there are kv-4"),
            ("[kv-4]", r"write \[\[kv-4\]\]"),
            ("kv-4 = [1]", r"write \[\[kv-4\]\]"),
            ('[[kv-4]]\ncommand = ["true"]', "needs a label"),
            ('[[kv-4]]\nlabel = "x"\ncommand = "true"', "list of strings"),
            (good + "repeats = 1", "unknown key repeats"),
            (good + "repeats_max = 0", "repeats_max of x"),
            (good + "timeout_seconds = true", "timeout_seconds of x"),
            (good + good, "same label"),
        ):
            self.path.write_text(text)
            with self.subTest(text), self.assertRaisesRegex(BadInput, complaint):
                read_peers(self.path, ["kv-4"])


PEERS = """
[[total-peak]]
label = "steady"
command = ["sh", "steady.sh", "{seconds}"]
repeats_max = 1

[[total-peak]]
label = "broken"
command = ["sh", "-c", "echo out of order >&2; exit 3"]
"""
# It leaves a child behind.
STEADY = """sleep 600 &
echo '{"requests_per_second": 2, "latency_ms": {"p50": '$1', "p99": 9}}'
"""


class BenchRuns(Case):
    def suite(self, *words):
        start = ("env", f"PYTHONPATH={ROOT}", sys.executable, "-B", "-m", "bench")
        return (*start, "--program", FNF, "--out", "out", *words)

    def commands_running_here(self):
        found = []
        for process in Path("/proc").glob("[0-9]*"):
            try:
                if (process / "cwd").readlink().is_relative_to(self.folder.resolve()):
                    found.append((process / "cmdline").read_text().split("\0"))
            except OSError:
                continue
        return found

    def assert_only_left(self, *names):
        eventually(lambda: not self.commands_running_here())
        self.assertCountEqual([path.name for path in (self.folder / "out").iterdir()], names)

    def test_a_failed_peer_stops_nothing_else(self):
        (self.folder / "peers.toml").write_text(PEERS)
        (self.folder / "steady.sh").write_text(STEADY)
        flags = ("--peers", "peers.toml", "--cases", "total-peak", "--seconds", 0.5, "--repeats", 2)
        self.assertIn(
            "status 3: out of order", self.execute(*self.suite("peers", *flags), status=1)
        )
        self.assert_only_left("results.json", "results.md", "peers.png")

        saved = json.loads((self.folder / "out/results.json").read_text())
        record = saved["experiments"]["peers"]
        self.assertLessEqual({"revision", "dirty", "hardware", "kernel"}, set(record["provenance"]))
        ours, *_, steady, broken = record["points"]
        self.assertEqual([len(point["runs"]) for point in (ours, steady, broken)], [2, 1, 2])
        self.assertIn(" bench cluster --seconds 0.5 ", ours["runs"][0]["commands"][-1])
        self.assertLessEqual({RATE, "protocol_percent", "memory_mib"}, set(ours["summary"]))
        self.assertEqual(steady["summary"]["p50_ms"]["median"], 0.5)
        self.assertEqual(broken["summary"], {})
        ratio = record["ratios"][0]["summary"][RATE]["median"]
        self.assertEqual(ratio, ours["runs"][0]["figures"][RATE] / 2)

        tables = self.folder / "out/results.md"
        before = tables.read_text()
        tables.unlink()
        (self.folder / "out/peers.png").unlink()
        self.execute(*self.suite("--redraw"))
        self.assertEqual(tables.read_text(), before)
        self.assert_only_left("results.json", "results.md", "peers.png")

    def test_an_interrupt_leaves_nothing_behind(self):
        suite = self.spawn(*self.suite("peak", "--seconds", 60))
        eventually(lambda: any(words[1:2] == ["bench"] for words in self.commands_running_here()))
        suite.send_signal(signal.SIGTERM)
        self.assertEqual(suite.wait(PATIENCE), 130, suite.output())
        self.assert_only_left()

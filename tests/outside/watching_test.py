import gzip
import json
import os
import re
import resource
import shutil
import signal
import socket
import time
import urllib.error
import urllib.request

from support import BUILD, FNF, ROOT, SANITIZED, Case, accepts, eventually, peak_mebibytes

TOOLS = f"{ROOT}/build/prometheus/usr/bin:{os.environ['PATH']}"
PROMTOOL = shutil.which("promtool", path=TOOLS)
DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def fetch(port, path):
    try:
        with DIRECT.open(f"http://127.0.0.1:{port}{path}", timeout=60) as response:
            return response.status, response.read().decode()
    except urllib.error.HTTPError as error:
        with error:
            return error.code, error.read().decode()


class LongPrometheus(Case):
    def setUp(self):
        super().setUp()
        if not PROMTOOL:
            self.skipTest("it needs prometheus")

    def test_the_alert_rules(self):
        self.execute(PROMTOOL, "test", "rules", ROOT / "tests/outside/alerts_test.yml")
        alerts = re.findall(r"alert: (\w+)", (ROOT / "packaging/alerts.yml").read_text())
        for file, form in [
            ("tests/outside/alerts_test.yml", r"alertname: (\w+)"),
            ("docs/monitoring.md", r"`(Fnf\w+)`"),
        ]:
            self.assertEqual(re.findall(form, (ROOT / file).read_text()), alerts)

    def test_it_scrapes_true_figures(self):
        self.init("--set", "epoch_timeout_ms=500")
        self.nodes()
        for key in range(20):
            self.execute(FNF, "kv", "cluster", "incr", key)
        targets = [f"127.0.0.1:{self.base_port + 3 * number + 2}" for number in range(4)]
        job = {"job_name": "fnf", "scrape_interval": "1s", "static_configs": [{"targets": targets}]}
        config = {"rule_files": [str(ROOT / "packaging/alerts.yml")], "scrape_configs": [job]}
        (self.folder / "prometheus.yml").write_text(json.dumps(config))
        flags = (
            "--config.file=prometheus.yml",
            "--storage.tsdb.path=tsdb",
            f"--web.listen-address={self.address}",
        )
        self.spawn(shutil.which("prometheus", path=TOOLS), *flags).await_output("ready to receive")

        def total(query):
            results = json.loads(fetch(self.port, f"/api/v1/query?query=sum({query})")[1])["data"][
                "result"
            ]
            return float(results[0]["value"][1]) if results else 0

        eventually(lambda: total("fnf_executed_requests_total") == 80 and total("fnf_healthy") == 4)
        self.assertGreaterEqual(total("fnf_lane_requests_total"), 80)
        for query in (
            "fnf_commit_seconds_count",
            "fnf_journal_sync_seconds_count",
            "fnf_epoch_change_seconds_count",
            'fnf_epoch_calls_total{cause="timer"}',
        ):
            eventually(lambda query=query: total(query) > 0)

        text = fetch(self.base_port + 2, "/metrics")[1]
        self.execute(PROMTOOL, "check", "metrics", input=text)
        names = set(re.findall(r"# TYPE fnf_(\w+)", text))
        table = (ROOT / "docs/monitoring.md").read_text().split("| Show |")[1].split("\n\n")[0]
        listed = {
            name
            for row in table.splitlines()[2:]
            for name in re.findall(r"`(\w+)`", row.split("|")[1])
        }
        self.assertEqual(listed, names | {"rejects_total"})
        self.assertEqual(total("fnf_local_executed_requests_total"), 80)
        self.assertEqual(total("count(process_start_time_seconds)"), 4)
        for name in re.findall(r"fnf_(\w+)", (ROOT / "packaging/alerts.yml").read_text()):
            self.assertIn(re.sub("_(sum|count)$", "", name), names)


class ProcessMetrics(Case):
    def metrics(self):
        text = fetch(self.base_port + 2, "/metrics")[1]
        return {name: float(value) for name, value in re.findall(r"(?m)^(\w+) (\S+)$", text)}

    def test_one_counts_only_what_this_process_executed(self):
        self.init("--set", "journal_bytes=65536", "--set", "progress_timeout_ms=400")
        nodes = self.nodes()

        def write_and_count(requests, total):
            for _ in range(requests):
                self.execute(FNF, "kv", "cluster", "set", "k", "--stdin", input="x" * 50000)
            eventually(lambda: self.metrics()["fnf_executed_requests_total"] == total)
            return self.metrics()["fnf_local_executed_requests_total"]

        self.assertEqual(write_and_count(3, 3), 3)
        nodes[0].terminate()
        nodes[0].wait()
        restarted = self.node(0).await_output("serving")
        self.assertEqual(write_and_count(1, 4), 1)

        restarted.terminate()
        restarted.wait()
        total = 4
        data = [self.folder / f"cluster/replica-{number}/data" for number in range(4)]
        oldest = [min(folder.glob("journal*")) for folder in data[1:]]
        while any(segment.exists() for segment in oldest):
            self.execute(FNF, "kv", "cluster", "set", "k", "--stdin", input="x" * 50000)
            total += 1
            self.assertLess(total, 1000)
        shutil.rmtree(data[0])
        self.node(0).await_output("installed the state")
        self.assertLess(write_and_count(1, total + 1), total + 1)

    def test_the_process_metrics_agree_with_the_kernel(self):
        self.init()
        before = time.time()
        pid = self.node(0).await_output("serving").pid
        first = self.metrics()
        self.assertTrue(before - 1 < first["process_start_time_seconds"] < time.time() + 1)
        self.assertEqual(first["process_max_fds"], resource.prlimit(pid, resource.RLIMIT_NOFILE)[0])
        resident = first["process_resident_memory_bytes"]
        self.assertTrue(2**20 < resident <= (peak_mebibytes(pid) + 2) * 2**20)
        self.assertGreater(first["process_virtual_memory_bytes"], resident)
        threads = f"/proc/{pid}/task"
        eventually(lambda: self.metrics()["process_threads"] == len(os.listdir(threads)))

        for _ in range(20):
            self.enterContext(socket.create_connection(("127.0.0.1", self.base_port + 2)))
        second = self.metrics()
        self.assertAlmostEqual(second["process_open_fds"], first["process_open_fds"] + 20, delta=5)
        self.assertGreater(second["process_cpu_seconds_total"], first["process_cpu_seconds_total"])
        self.assertEqual(second["process_start_time_seconds"], first["process_start_time_seconds"])


class Health(Case):
    def test_it_says_why_there_is_no_progress(self):
        self.init("--set", "progress_timeout_ms=400")
        nodes = [self.node(0)]
        health = self.base_port + 2
        eventually(lambda: accepts(health))
        self.assertEqual(fetch(health, "/health")[0], 503)
        nodes += [self.node(number) for number in (1, 2, 3)]
        eventually(lambda: fetch(health, "/health") == (200, "ok\n"))
        self.assertEqual(fetch(health, "/nonesuch")[0], 404)
        watcher = self.spawn(FNF, "status", "cluster", "--watch").await_output("requests/s")

        nodes[2].send_signal(signal.SIGSTOP)
        nodes[3].kill()
        nodes[3].wait()
        other = shutil.copytree(self.folder / "cluster", self.folder / "other") / "cluster.toml"
        other.write_text(other.read_text().replace("timeout_ms = 400", "timeout_ms = 500"))
        self.spawn(FNF, "node", "other", "--id", 3)
        eventually(lambda: "progress_timeout_ms" in fetch(health, "/health")[1])
        status, reason = fetch(health, "/health")
        self.assertEqual(status, 503)
        self.assertRegex(reason, "2 replicas that can vote, and 3 are needed; replica 2 is silent")
        self.assertIn('{reason="greeting_refused",peer="3"}', fetch(health, "/metrics")[1])
        watcher.await_output("cannot make progress: 0 of 4 replicas are healthy")
        self.assertIn("differ in the setting progress_timeout_ms", watcher.output())

        nodes[2].send_signal(signal.SIGCONT)
        eventually(
            lambda: json.loads(self.execute(FNF, "status", "cluster", "--json"))["problem"] is None
        )
        nodes[0].await_output("healthy again")
        watcher.send_signal(signal.SIGINT)
        self.assertEqual(watcher.wait(), 0)


class LocalSettings(Case):
    def write(self, text):
        (self.folder / "cluster/replica-0/local.toml").write_text(text, encoding="utf-16")

    def test_they_move_ports_and_data_and_shape_the_log(self):
        self.init()
        (self.folder / "cluster/replica-0/data").rename(self.folder / 'else"where')
        self.write(
            f"metrics_listen = '{self.address}'\r\n"
            "data_folder = '../../else\"where'\r\nlog_format = 'json'\r\n"
        )
        nodes = self.nodes()
        self.assertEqual(self.execute(FNF, "kv", "cluster", "incr", "n"), "1\n")
        eventually(lambda: fetch(self.port, "/health")[0] == 200)
        self.assertFalse(
            accepts(self.base_port + 2) or (self.folder / "cluster/replica-0/data").exists()
        )
        (line,) = nodes[0].output().splitlines()
        self.assertEqual(list(json.loads(line)), ["time", "level", "message"])
        second = json.loads(self.execute(FNF, "node", "cluster", "--id", 0, status=2))
        self.assertEqual(second["level"], "error")
        self.assertIn('else"where', second["message"])

    def test_mistakes_are_named(self):
        self.init()
        for text, cause in [
            (
                "\npeer_lisen = 'a:1'",
                'line 2: unknown name "peer_lisen"; the nearest valid name is "peer_listen"',
            ),
            ("data_folder = 'elsewhere'", "data is in cluster/replica-0/data"),
            ("order = 'total'", "belongs in cluster.toml"),
            ("log_level = 'loud'", "info or warning"),
            ("journal_bytes = 1", "journal_bytes"),
            ("worker_threads = 65", "worker_threads must be from 0 to 64"),
            ("cache_bytes = 1000", "cache_bytes must be from 1048576 to"),
            ("worker_threads = -1", "worker_threads"),
            ("client_listen = '7400'", "HOST:PORT"),
        ]:
            self.write(text)
            self.assertIn(cause, self.execute(FNF, "node", "cluster", "--id", 0, status=2))


class DebianPackage(Case):
    def check_documents(self, share):
        page = gzip.decompress((share / "man/man1/fnf.1.gz").read_bytes())
        self.assertEqual(page, (ROOT / "packaging/fnf.1").read_bytes())
        self.assertIn("has not chosen a licence", (share / "doc/fnf/copyright").read_text())
        notices = (share / "doc/fnf/THIRD-PARTY-NOTICES").read_text()
        holders = ["University of Cincinnati", "Kohlhoff", "Niels Lohmann", "Supranational"]
        if (BUILD / "src/crypto/blst/libfnf_crates.a").exists():
            holders += ["isis agora lovecruft", "RustCrypto"]
            standard = "".join(file.read_text() for file in share.glob("doc/fnf/rust-std/*"))
            self.assertIn("Rust Project", standard)
        for text in [*holders, "Redistributions in binary form", "TERMS AND CONDITIONS FOR USE"]:
            self.assertTrue(text in notices, text)

    def test_its_program_unit_and_completion_work(self):
        if SANITIZED or not shutil.which("dpkg-deb"):
            self.skipTest("it needs dpkg, and a plain build")
        self.execute("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", self.folder)
        (package,) = self.folder.glob("*.deb")
        self.assertIn("librocksdb", self.execute("dpkg-deb", "--field", package, "Depends"))
        self.execute("dpkg-deb", "--extract", package, "root")
        usr = self.folder / "root/usr"
        self.assertTrue(
            list(usr.glob("lib/**/fnf-config.cmake")) and (usr / "include/fnf/client.h").exists()
        )

        self.check_documents(usr / "share")
        for script in ("postinst", "prerm", "postrm"):
            shipped = self.execute("dpkg-deb", "--info", package, script)
            self.assertEqual(shipped, (ROOT / "packaging" / script).read_text())

        self.program = usr / "bin/fnf"
        self.init()
        self.nodes()
        self.assertEqual(self.execute(self.program, "kv", "cluster", "incr", "n"), "1\n")

        unit = self.folder / "fnf@0.service"
        text = (usr / "lib/systemd/system/fnf@.service").read_text()
        unit.write_text(text.replace("/usr/bin/fnf", str(self.program)))
        self.assertEqual(self.execute("sh", "-c", f"systemd-analyze verify '{unit}' 2>&1"), "")
        self.execute("systemd-analyze", "security", "--offline=true", "--threshold=20", unit)

        for typed, expected in [
            ("cer", "ceremony"),
            ("clients su", "submit"),
            ("status x --w", "--watch"),
        ]:
            script = f"""source {usr}/share/bash-completion/completions/fnf
                COMP_WORDS=({self.program} {typed}) COMP_CWORD={len(typed.split())}
                _fnf; echo "${{COMPREPLY[@]}}" """
            self.assertEqual(self.execute("bash", "-c", script), expected + "\n")

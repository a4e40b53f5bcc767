"""The bank example and the programs of docs/api.md, built away from this checkout."""

import os
import random
import shutil
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor

import manual
from support import BUILD, PATIENCE, ROOT, Case, eventually

ACCOUNTS = ["a", "b", "c", "d"]

# CMake runs this before the project's own find_package.
CLIENT_ALONE = """
find_package(fnf REQUIRED COMPONENTS client)
if(TARGET prometheus-cpp::core)
  message(FATAL_ERROR "the component client looked for a dependency of replicas")
endif()
"""


class BankUser:
    def configure(self, *flags):
        shutil.copytree(ROOT / "examples/bank", self.folder / "bank")
        self.execute("cmake", "-S", "bank", "-B", "out", "-G", "Ninja", *flags)

    def build(self, *targets):
        self.execute("cmake", "--build", "out", "-j", 2, "--target", *targets, timeout=1800)
        self.program = self.folder / "out/bank"

    def call(self, request, **options):
        return self.execute(self.program, "call", "cluster", request, "--timeout", 60, **options)

    def keep_transferring(self, seed, stop, done):
        draw = random.Random(seed)
        while not stop.is_set():
            source, target = draw.sample(ACCOUNTS, 2)
            amount = draw.randint(1, 700)
            request = f"transfer {source} {target} {amount}"
            command = [self.program, "call", "cluster", request, "--timeout", "60"]
            ended = subprocess.run(command, cwd=self.folder, capture_output=True, text=True)
            if ended.returncode == 0:
                done.append((source, target, amount))
            else:
                self.assertIn("has only", ended.stderr)

    def run_through_kills(self):
        self.init("--set", "progress_timeout_ms=500")
        nodes = self.nodes()
        for name in ACCOUNTS:
            self.assertEqual(self.call(f"open {name} 1000"), "ok\n")
        # It throws after it has debited the source.
        self.assertIn("there is no account z", self.call("transfer a z 5", status=2))

        stop, done = threading.Event(), []
        pool = self.enterContext(ThreadPoolExecutor())
        self.addCleanup(stop.set)
        users = [pool.submit(self.keep_transferring, seed, stop, done) for seed in range(3)]
        for victims in ([0], [2], [0, 1, 2, 3]):
            wanted = len(done) + 10
            eventually(lambda wanted=wanted: len(done) > wanted)
            for victim in victims:
                nodes[victim].kill()
                nodes[victim].wait()
            if len(victims) == 1:
                self.assertEqual(self.call("total"), "4000\n")
            for victim in victims:
                nodes[victim] = self.node(victim)
        stop.set()
        for user in users:
            user.result(2 * PATIENCE)

        for name in ACCOUNTS:
            moved = sum(amount * ((to == name) - (source == name)) for source, to, amount in done)
            self.assertEqual(int(self.call(f"balance {name}")), 1000 + moved)
        self.assertEqual(self.call("total"), "4000\n")
        eventually(lambda: len({status["state_digest"] for status in self.statuses()}) == 1)
        print(f"{len(done)} transfers, total 4000")


class Installed(BankUser, Case):
    def test_the_bank_conserves_its_total_through_kills(self):
        self.execute("cmake", "--install", BUILD, "--prefix", self.folder / "first")
        prefix = (self.folder / "first").rename(self.folder / "moved here")
        # The package names the libraries that it needs, and `make test-conda` keeps them here.
        dependencies = str(ROOT / "build/conda/env/lib")
        for script in prefix.glob("**/*.cmake"):
            self.assertNotIn(str(ROOT), script.read_text().replace(dependencies, ""), script)
        self.configure(f"-DCMAKE_PREFIX_PATH={prefix}")
        self.build("all")
        refusal = self.execute(self.program, "init", "x", "--order", "partitioned", status=2)
        self.assertIn("must be total", refusal)
        self.run_through_kills()


class Embedded(Case):
    def build_the_page(self):
        """Each block of code in the page begins with a comment that names its file."""
        for _, text in manual.blocks("docs/api.md"):
            (self.folder / text.split()[1]).write_text(text)
        (self.folder / "client_alone.cmake").write_text(CLIENT_ALONE)
        self.execute("cmake", "--install", BUILD, "--prefix", "prefix")
        flags = [f"-DCMAKE_PREFIX_PATH={self.folder}/prefix"]
        flags += [f"-DCMAKE_PROJECT_INCLUDE={self.folder}/client_alone.cmake"]
        self.execute("cmake", "-S", ".", "-B", "out", "-G", "Ninja", *flags)
        self.execute("cmake", "--build", "out", "-j", 2)

    def libraries_of(self, program):
        link = self.execute("ninja", "-C", "out", "-t", "commands", program).splitlines()[-1]
        return " ".join(os.path.basename(word) for word in link.split())

    def test_a_client_alone_and_a_cluster_in_memory(self):
        self.build_the_page()
        self.assertIn("libfnf_client", self.libraries_of("visit"))
        self.assertNotRegex(self.libraries_of("visit"), r"rocksdb|prometheus|fnf_(sim|node|engine)")
        self.assertIn("rocksdb", self.libraries_of("in_memory"))
        self.assertNotRegex(self.libraries_of("in_memory"), r"fnf_(sim|gateway|cli)\.")

        printed = self.execute("out/in_memory", "data", self.base_port)
        self.assertEqual(printed, "green\n4 replicas\n")
        self.assertEqual(sorted(os.listdir(self.folder / "data")), ["0", "1", "2", "3"])
        written = {path.suffix for path in (self.folder / "data").rglob("*")}
        self.assertFalse(written & {".key", ".toml"})

        self.assertIn("cluster.toml", self.execute("out/visit", "cluster", status=1))
        self.init()
        self.nodes()
        for count in (1, 2):
            self.assertEqual(self.execute("out/visit", "cluster"), f"hello, visitor {count}\n")


class Fetched(BankUser, Case):
    def test_the_bank_builds_through_a_git_url(self):
        # A repository of the files as they are now, committed or not.
        skipped = shutil.ignore_patterns(".git", "build", "fnf-dev*")
        origin = shutil.copytree(ROOT, self.folder / "origin", ignore=skipped)
        who = ("-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false")
        for step in (("init", "-b", "main"), ("add", "."), (*who, "commit", "-m", "All")):
            self.execute("git", *step, cwd=origin)
        # It finds none where the system has blst.
        cargo = subprocess.run([ROOT / "scripts/find-cargo.sh"], capture_output=True, text=True)
        self.configure(f"-DFNF_GIT_URL=file://{origin}", f"-DFNF_CARGO={cargo.stdout.strip()}")
        # The rest compiles the whole library again: see `make test-fetch`.
        if "FNF_WHOLE_FETCH" not in os.environ:
            return self.build("CMakeFiles/bank.dir/main.cc.o")
        self.build("bank")
        self.run_through_kills()

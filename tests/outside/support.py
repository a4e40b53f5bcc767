"""Real processes, in a folder and on ports that no other test has."""

import ctypes
import json
import os
import re
import signal
import socket
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("FNF_BUILD", ROOT / "build"))
FNF = BUILD / "bin" / "fnf"
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "fnf"
RELEASE_1 = CACHE / "release-1" / "bin" / "fnf"  # scripts/build-release-1.sh puts it there.
SANITIZED = bool(os.environ.get("FNF_SANITIZE"))
PATIENCE = 60
SERVING = "Serving until Ctrl-C.\n"

LIBC = ctypes.CDLL(None)
PR_SET_PDEATHSIG = 1


def eventually(condition):
    deadline = time.monotonic() + PATIENCE
    while not (outcome := condition()):
        if time.monotonic() > deadline:
            raise AssertionError("patience ran out")
        time.sleep(0.02)
    return outcome


def accepts(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def claim_ports():
    """As the process tests do: listening on the first port of 50 claims the rest."""
    for attempt in range(400):
        first = 10000 + (os.getpid() + attempt) % 400 * 50
        try:
            for port in range(first + 1, first + 50):
                socket.create_server(("127.0.0.1", port)).close()
            return socket.create_server(("127.0.0.1", first)), first + 1
        except OSError:
            continue
    raise AssertionError("no block of ports is free")


def peak_mebibytes(pid):
    status = Path(f"/proc/{pid}/status").read_text()
    return int(re.search(r"VmHWM:\s*(\d+)", status)[1]) // 1024


class Process(subprocess.Popen):
    """It dies with the thread that made it."""

    def __init__(self, command, folder, **options):
        handle, name = tempfile.mkstemp(dir=folder, prefix=".output-")
        self.log = Path(name)
        super().__init__(
            [str(word) for word in command],
            cwd=folder,
            stdin=subprocess.PIPE,
            stdout=handle,
            stderr=handle,
            preexec_fn=lambda: LIBC.prctl(PR_SET_PDEATHSIG, signal.SIGKILL),
            **options,
        )
        os.close(handle)

    def output(self):
        return self.log.read_text(errors="replace")

    def await_output(self, text):
        eventually(lambda: self.poll() is not None or text in self.output())
        assert text in self.output(), self.output()
        return self


class Case(unittest.TestCase):
    program = FNF

    def setUp(self):
        os.environ.pop("FNF_PASSWORD", None)
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory(prefix="fnf-test-")))
        claim, self.base_port = claim_ports()
        self.enterContext(claim)
        self.port = self.base_port + 40  # The gateway's.
        self.address = f"127.0.0.1:{self.port}"

    def spawn(self, *command, **options):
        process = Process(command, self.folder, **options)
        self.addCleanup(self.end, process)
        return process

    def end(self, process):
        process.stdin.close()
        process.send_signal(signal.SIGCONT)
        process.terminate()
        try:
            process.wait(PATIENCE)
        finally:
            process.kill()
        self.assertNotRegex(process.output(), "Sanitizer|runtime error:")

    def execute(self, *command, status=0, timeout=PATIENCE * 5, **options):
        """Returns standard output or, if failure is expected, standard error."""
        options.setdefault("cwd", self.folder)
        words = [str(word) for word in command]
        ended = subprocess.run(words, capture_output=True, text=True, timeout=timeout, **options)
        self.assertEqual(ended.returncode, status, ended.stdout + ended.stderr)
        return ended.stderr if status else ended.stdout

    def init(self, *flags, program=None):
        program = program or self.program
        self.execute(program, "init", "cluster", "--base-port", self.base_port, *flags)

    def node(self, number, program=None):
        process = self.spawn(program or self.program, "node", "cluster", "--id", number)
        eventually(lambda: accepts(self.base_port + 3 * number + 1))
        return process

    def nodes(self):
        return [self.node(number) for number in range(4)]

    def gateway(self, *flags, program=None, **options):
        command = (program or FNF, "gateway", "cluster", "--listen", self.address, *flags)
        return self.spawn(*command, **options).await_output(SERVING)

    def dev(self, *flags):
        """Returns the process ids of `fnf dev` and then of its replicas."""
        ports = ("--base-port", self.base_port, "--listen", self.address)
        process = self.spawn(FNF, "dev", "cluster", *ports, *flags).await_output(SERVING)
        return [process.pid, *map(int, re.findall(r"pid (\d+)", process.output()))]

    def statuses(self):
        return json.loads(self.execute(self.program, "status", "cluster", "--json"))["replicas"]

    def epoch(self):
        return max(status["epoch"] or 0 for status in self.statuses())

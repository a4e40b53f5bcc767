"""The folder, ports and processes of one run, none of which outlives it."""

import contextlib
import ctypes
import json
import os
import shlex
import signal
import socket
import subprocess
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from bench.failure import Failure

Command = Sequence[object]

REPLICAS_MAX = 100
PATIENCE_SECONDS = 120
GRACE_SECONDS = 10
STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)

# Above the tests' ports, and below those that the kernel gives to outgoing connections.
PORTS = range(30000, 32768)
PORT_BLOCK = 3 * REPLICAS_MAX + 2

LIBC = ctypes.CDLL(None)
PR_SET_PDEATHSIG = 1


class Process:
    """It leads a process group, and gets SIGTERM even if the suite is killed."""

    def __init__(self, command: Command, logs: Path, folder: Path) -> None:
        words = [str(word) for word in command]
        self.line = shlex.join(words)
        self._out = logs.with_suffix(".out")
        self._err = logs.with_suffix(".err")
        with self._out.open("w") as out, self._err.open("w") as err:
            self._child = subprocess.Popen(
                words,
                cwd=folder,
                stdin=subprocess.DEVNULL,
                stdout=out,
                stderr=err,
                process_group=0,
                preexec_fn=lambda: LIBC.prctl(PR_SET_PDEATHSIG, signal.SIGTERM),
            )
        self.pid = self._child.pid

    def output(self) -> str:
        return self._out.read_text(errors="replace")

    def last_words(self) -> str:
        text = self._err.read_text(errors="replace").strip() or self.output().strip()
        return " / ".join(text.splitlines()[-3:])[-500:]

    def _ending(self) -> os.waitid_result | None:
        """Leaves the process unreaped, so that nobody else can get its group's id."""
        return os.waitid(os.P_PID, self.pid, os.WEXITED | os.WNOHANG | os.WNOWAIT)

    def ends_within(self, seconds: float) -> bool:
        deadline = time.monotonic() + seconds
        pause = 0.001
        while not self._ending():
            if time.monotonic() >= deadline:
                return False
            time.sleep(pause)
            pause = min(2 * pause, 0.05)
        return True

    def check_alive(self) -> None:
        if ending := self._ending():
            how = "status" if ending.si_code == os.CLD_EXITED else "signal"
            raise Failure(f"`{self.line}` ended with {how} {ending.si_status}: {self.last_words()}")

    def finish(self, seconds: float = PATIENCE_SECONDS) -> str:
        """Returns standard output, once the process has succeeded."""
        if not self.ends_within(seconds):
            raise Failure(f"`{self.line}` took too long")
        if (ending := self._ending()) and ending.si_status != 0:
            self.check_alive()
        return self.output()

    def finish_json(self, seconds: float = PATIENCE_SECONDS) -> Any:
        try:
            return json.loads(self.finish(seconds))
        except ValueError as error:
            raise Failure(f"`{self.line}` did not print one JSON object: {error}") from error

    def signal(self, number: int) -> None:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(self.pid, number)

    def reap(self, grace_seconds: float) -> None:
        self.ends_within(grace_seconds)
        self.signal(signal.SIGKILL)
        self._child.wait()


class Sandbox(contextlib.AbstractContextManager["Sandbox"]):
    def __init__(self, parent: Path, commands: list[str]) -> None:
        """Each command that shapes the run is appended to `commands`."""
        self._commands = commands
        self._processes: list[Process] = []
        self._held = contextlib.ExitStack()
        self.folder = Path(
            self._held.enter_context(tempfile.TemporaryDirectory("", "run-", parent))
        )

    def __exit__(self, *exception: object) -> None:
        # A Ctrl-C waits until everything is gone.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, STOP_SIGNALS)
        try:
            with self._held:
                self.stop(*self._processes)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)

    def start(self, command: Command, folder: Path | None = None, noted: bool = True) -> Process:
        handle, logs = tempfile.mkstemp(".out", dir=self.folder)
        os.close(handle)
        process = Process(command, Path(logs), folder or self.folder)
        self._processes.append(process)
        if noted:
            self._commands.append(process.line)
        return process

    def run(self, command: Command, noted: bool = True) -> str:
        process = self.start(command, noted=noted)
        output = process.finish()
        self.stop(process)
        return output

    def stop(self, *processes: Process) -> None:
        for process in processes:
            process.signal(signal.SIGTERM)
        deadline = time.monotonic() + GRACE_SECONDS
        for process in processes:
            process.reap(deadline - time.monotonic())
            self._processes.remove(process)

    def claim_ports(self, count: int) -> int:
        """Returns the first of `count` free ports. Listening on the one before claims them."""
        for claim in PORTS[:-PORT_BLOCK:PORT_BLOCK]:
            with contextlib.suppress(OSError):
                for port in range(claim + 1, claim + 1 + count):
                    socket.create_server(("127.0.0.1", port)).close()
                self._held.enter_context(socket.create_server(("127.0.0.1", claim)))
                return claim + 1
        raise Failure(f"no block of ports from {PORTS.start} to {PORTS.stop - 1} is free")


def wait_until(condition: Callable[[], bool], what: str, *needed: Process) -> None:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while True:
        for process in needed:
            process.check_alive()
        if condition():
            return
        if time.monotonic() > deadline:
            raise Failure(f"waited {PATIENCE_SECONDS} s for {what}")
        time.sleep(0.05)

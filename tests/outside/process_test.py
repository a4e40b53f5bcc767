"""What a server's surroundings can do to it: closed streams, broken logs, signals and debuggers."""

import contextlib
import os
import re
import resource
import shutil
import signal
import socket
import subprocess
from pathlib import Path

from resp import Connection
from support import BUILD, FNF, LIBC, PATIENCE, PR_SET_PDEATHSIG, Case, accepts, eventually

COUNTER = BUILD / "bin" / "counter"  # It embeds four Nodes and a Client.
FILE_BYTES_MAX = 1 << 30
NOBODY = 65534


class Surroundings:
    def launch(self, *command, output=subprocess.DEVNULL, closed=(), **options):
        def prepare():
            LIBC.prctl(PR_SET_PDEATHSIG, signal.SIGKILL)
            signal.signal(signal.SIGHUP, signal.SIG_DFL)
            resource.setrlimit(resource.RLIMIT_FSIZE, (FILE_BYTES_MAX, FILE_BYTES_MAX))
            for descriptor in closed:
                os.close(descriptor)

        streams = {"stdin": subprocess.DEVNULL, "stdout": output, "stderr": output, **options}
        process = subprocess.Popen(
            [*map(str, command)], cwd=self.folder, preexec_fn=prepare, **streams
        )
        self.addCleanup(process.wait)
        self.addCleanup(process.kill)
        return process

    def await_port(self, process, port):
        eventually(lambda: process.poll() is not None or accepts(port))
        self.assertIsNone(process.poll())

    def stop(self, process):
        process.terminate()
        self.assertEqual(process.wait(PATIENCE), 0)

    def descriptor(self, number):
        self.addCleanup(os.close, number)
        return number

    def pipe_without_reader(self):
        reader, writer = os.pipe()
        os.close(reader)
        return self.descriptor(writer)

    def full_pipe(self):
        _, writer = map(self.descriptor, os.pipe())
        os.set_blocking(writer, False)
        with contextlib.suppress(BlockingIOError):
            while True:
                os.write(writer, b"x" * 4096)
        os.set_blocking(writer, True)
        return writer

    def full_disk(self):
        return self.descriptor(os.open("/dev/full", os.O_WRONLY))

    def file_at_size_limit(self):
        file = self.descriptor(os.open(self.folder / "log", os.O_WRONLY | os.O_CREAT | os.O_APPEND))
        os.ftruncate(file, FILE_BYTES_MAX)
        return file

    def closed_terminal(self):
        master, terminal = os.openpty()
        os.close(master)
        return self.descriptor(terminal)

    def broken_logs(self):
        kinds = (self.pipe_without_reader, self.full_pipe, self.full_disk, self.file_at_size_limit)
        return [(kind.__name__, kind()) for kind in (*kinds, self.closed_terminal)]

    def dev_command(self):
        return (FNF, "dev", "cluster", "--base-port", self.base_port, "--listen", self.address)

    def increment(self):
        with Connection(self.port) as connection:
            return int(connection.call("INCR", "n")[1])


class ClosedStreams(Surroundings, Case):
    def test_a_replica_keeps_its_log_out_of_its_files(self):
        self.init()
        for number in (1, 2):
            self.node(number)
        for count, closed in enumerate([(0, 1, 2), (1, 2), (0, 2), (2,)], start=1):
            replica = self.launch(FNF, "node", "cluster", "--id", 0, closed=closed)
            # It is a third of the quorum.
            incremented = self.execute(FNF, "kv", "cluster", "incr", "n", "--timeout", PATIENCE)
            self.assertEqual(incremented, f"{count}\n")
            if os.geteuid() == 0:
                streams = [os.readlink(f"/proc/{replica.pid}/fd/{number}") for number in closed]
                self.assertEqual(set(streams), {"/dev/null"})
            self.stop(replica)
            self.assert_no_log_in("cluster")

    def test_a_client_keeps_its_output_out_of_its_files(self):
        self.dev()
        command = (FNF, "kv", "cluster", "get", "missing", "--receipt", "proof")
        self.assertEqual(self.launch(*command, closed=(0, 1, 2)).wait(PATIENCE), 1)
        self.execute(FNF, "verify", "cluster", "proof")

        # A closed input is an error, and not an empty value.
        self.execute(FNF, "kv", "cluster", "set", "k", "kept")
        command = (FNF, "kv", "cluster", "set", "k", "--stdin", "--receipt", "proof")
        self.assertEqual(self.launch(*command, closed=(0,)).wait(PATIENCE), 2)
        self.assertEqual(self.execute(FNF, "kv", "cluster", "get", "k"), "kept\n")

    def test_dev_serves(self):
        dev = self.launch(*self.dev_command(), closed=(0, 1, 2))
        self.await_port(dev, self.port)
        self.assertEqual(self.increment(), 1)
        self.stop(dev)
        self.assertIn("serving kv", (self.folder / "cluster/replica-0.log").read_text())

    def assert_no_log_in(self, folder):
        for file in (self.folder / folder).glob("*/data/**/*"):
            if file.is_file():
                self.assertFalse(b"to clients on" in file.read_bytes(), file)


class BrokenLogs(Surroundings, Case):
    def test_a_replica_serves_and_stops(self):
        self.init()
        for number in (1, 2):
            self.node(number)
        for name, log in self.broken_logs():
            with self.subTest(name):
                replica = self.launch(FNF, "node", "cluster", "--id", 0, output=log)
                self.await_port(replica, self.base_port + 1)
                self.execute(FNF, "kv", "cluster", "incr", "n", "--timeout", PATIENCE)
                self.stop(replica)
            replica.kill()

    def test_a_gateway_serves_and_stops(self):
        self.init()
        self.nodes()
        for name, log in self.broken_logs():
            with self.subTest(name):
                gateway = self.launch(
                    FNF, "gateway", "cluster", "--listen", self.address, output=log
                )
                self.await_port(gateway, self.port)
                self.assertGreater(self.increment(), 0)
                self.stop(gateway)
            gateway.kill()

    def test_dev_serves_and_stops(self):
        self.init()
        (self.folder / "cluster/replica-0.log").symlink_to("/dev/full")
        os.mkfifo(self.folder / "cluster/replica-1.log")
        (self.folder / "cluster/replica-2.log").mkdir()
        for count, log in enumerate([self.pipe_without_reader(), self.full_pipe()], start=1):
            dev = self.launch(*self.dev_command(), output=log)
            self.await_port(dev, self.port)
            self.assertEqual(self.increment(), count)
            self.stop(dev)

    def test_embedded_replicas_go_on(self):
        for name, log in self.broken_logs():
            with self.subTest(name):
                counter = self.launch(COUNTER, name, self.base_port, stderr=log)
                self.assertEqual(counter.wait(PATIENCE), 0)
            counter.kill()

    def test_a_server_that_cannot_start_exits(self):
        for log in (self.pipe_without_reader(), self.full_pipe()):
            self.assertEqual(
                self.launch(FNF, "node", "typo", "--id", 0, output=log).wait(PATIENCE), 2
            )

    def test_the_log_says_what_it_dropped_once_it_works_again(self):
        self.init()
        (self.folder / "cluster/replica-0/local.toml").write_text('log_format = "json"')
        file = self.file_at_size_limit()
        replica = self.launch(FNF, "node", "cluster", "--id", 0, output=file)
        self.await_port(replica, self.base_port + 2)

        def metrics():
            with socket.create_connection(("127.0.0.1", self.base_port + 2), PATIENCE) as page:
                page.sendall(b"GET /metrics HTTP/1.0\r\n\r\n")
                with page.makefile() as text:
                    return text.read()

        eventually(lambda: re.search(r"\nfnf_log_dropped_lines_total [1-9]", metrics()))
        os.ftruncate(file, 0)
        line = eventually((self.folder / "log").read_text)
        self.assertRegex(line, r'^\{.*"message":"dropped \d+ lines? of the log')

    def test_an_ordinary_command_ends_quietly_when_its_reader_leaves(self):
        self.init()
        command = (FNF, "status", "cluster", "--watch")
        status = self.launch(*command, stdout=self.pipe_without_reader(), stderr=subprocess.PIPE)
        self.assertEqual(status.communicate(timeout=PATIENCE)[1], b"")
        self.assertEqual(status.returncode, -signal.SIGPIPE)


class Hangup(Surroundings, Case):
    def test_replicas_and_gateways_go_on(self):
        self.init()
        commands = [("node", "cluster", "--id", number) for number in range(3)]
        commands += [("gateway", "cluster", "--listen", self.address)]
        ports = [self.base_port + 1, self.base_port + 4, self.base_port + 7, self.port]
        log = self.folder / "log"
        output = self.enterContext(log.open("a"))
        servers = [self.launch(FNF, *command, output=output) for command in commands]
        for server, port in zip(servers, ports, strict=True):
            self.await_port(server, port)
            server.send_signal(signal.SIGHUP)
        eventually(
            lambda: (
                log.read_text().count("ignoring SIGHUP") == 4
                or any(server.poll() is not None for server in servers)
            )
        )
        self.assertEqual([server.poll() for server in servers], [None] * 4)
        self.assertEqual(self.increment(), 1)
        for server in servers:
            self.stop(server)


class SecretsInMemory(Surroundings, Case):
    def test_no_core_dump_and_no_access_for_the_same_user(self):
        # Root may read any process, so the test then runs everything as another user.
        user = {"user": NOBODY, "group": NOBODY} if os.geteuid() == 0 else {}
        self.folder.chmod(0o777)
        program = shutil.copy(FNF, self.folder)
        self.execute(program, "init", "cluster", "--base-port", self.base_port, **user)

        def readable(process):
            probe = ["head", "-c", "1", f"/proc/{process.pid}/environ"]
            return subprocess.run(probe, capture_output=True, **user).returncode == 0

        self.assertTrue(readable(self.launch("sleep", PATIENCE, **user)))
        for command, port in [
            (("node", "cluster", "--id", 0), self.base_port + 1),
            (("gateway", "cluster", "--listen", self.address), self.port),
            (("kv", "cluster", "set", "k", "--stdin"), None),
        ]:
            process = self.launch(program, *command, stdin=subprocess.PIPE, **user)
            self.enterContext(process.stdin)
            if port:
                self.await_port(process, port)
            limits = Path(f"/proc/{process.pid}/limits")
            eventually(lambda file=limits: re.search(r"core file size +0 +0 ", file.read_text()))
            self.assertFalse(readable(process), command)

"""A network namespace for each replica, with a capped uplink.

The bridge between them is in the client's namespace, and no link leads out. The namespaces have no
names, so the kernel removes them with their last process.
"""

import json
import os
import shutil
from pathlib import Path

from bench.failure import Failure, Skip
from bench.sandbox import Process, Sandbox, wait_until

# RFC 2544 sets this range aside for benchmarks.
SUBNET = "198.18.0"
QUEUE_MS = 50


def _tool(name: str) -> str:
    path = shutil.which(name) or shutil.which(name, path="/usr/sbin:/sbin")
    if not path:
        raise Failure(f"{name} is not installed")
    return path


class Network:
    def __init__(self, sandbox: Sandbox, replicas: int, megabits: int) -> None:
        self._sandbox = sandbox
        self._client = self._make_host()
        self._hosts = [self._make_host() for _ in range(replicas)]
        self._ip(self._client, "link add name br0 up type bridge")
        self._ip(self._client, f"address add {SUBNET}.254/24 dev br0")
        # Four milliseconds' worth, so that a late timer does not waste the link.
        burst_bytes = max(4000, megabits * 500)
        cap = f"rate {megabits}mbit burst {burst_bytes} latency {QUEUE_MS}ms"
        for number, host in enumerate(self._hosts):
            pair = f"type veth peer name eth0 netns {host.pid}"
            self._ip(self._client, f"link add name port{number} up master br0 {pair}")
            self._ip(host, f"address add {self.address(number)}/24 dev eth0")
            self._ip(host, "link set eth0 up")
            self._ip(host, "link set lo up")
            words = f"qdisc add dev eth0 root tbf {cap}".split()
            sandbox.run([*self._enter(host), _tool("tc"), *words])

    @staticmethod
    def address(replica: int) -> str:
        return f"{SUBNET}.{replica + 1}"

    def at_replica(self, replica: int) -> list[str]:
        """The words that run a command there."""
        return self._enter(self._hosts[replica])

    def at_client(self) -> list[str]:
        return self._enter(self._client)

    def sent_bytes(self, replica: int) -> int:
        words = "-s -j qdisc show dev eth0".split()
        shown = self._sandbox.run([*self.at_replica(replica), _tool("tc"), *words], noted=False)
        return int(json.loads(shown)[0]["bytes"])

    def _make_host(self) -> Process:
        script = "echo up && exec sleep infinity"
        holder = self._sandbox.start([_tool("unshare"), "--net", "sh", "-c", script])
        # Until it speaks, it may still be in the machine's own namespace.
        wait_until(lambda: holder.output() == "up\n", "a namespace", holder)
        return holder

    def _enter(self, host: Process) -> list[str]:
        return [_tool("nsenter"), "--target", str(host.pid), "--net"]

    def _ip(self, host: Process, words: str) -> None:
        self._sandbox.run([*self._enter(host), _tool("ip"), *words.split()])


def require_namespaces(folder: Path) -> None:
    if os.geteuid() != 0:
        raise Skip("network namespaces need root")
    try:
        with Sandbox(folder, []) as sandbox:
            Network(sandbox, replicas=1, megabits=1)
    except Failure as failure:
        raise Skip(f"cannot make a capped network: {failure}") from failure

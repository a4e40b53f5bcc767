"""Real replicas."""

import json
import sys
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from bench.network import Network
from bench.results import Label
from bench.sandbox import Process, Sandbox, wait_until

Settings = dict[str, Label]

FOLDER = "cluster"

# The `leaders` setting, by the name that tables and plots give it.
LEADERS = {"all": 0, "one": 1}
SCHEMES = ("bls", "ed25519")


def setting_flags(preset: str | None, settings: Settings) -> list[str]:
    flags = ["--preset", preset] if preset else []
    for name, value in settings.items():
        flags += ["--set", f"{name}={value}"]
    return flags


@dataclass(frozen=True)
class Setup:
    replicas: int
    app: str = "noop"
    preset: str | None = None
    settings: Settings = field(default_factory=dict)
    uplink_megabits: int | None = None  # Without it the replicas are on loopback.
    delay_ms: int | None = None  # One way, between any two replicas and to clients.


class Cluster:
    """It answers once it is made, and ends with its sandbox."""

    def __init__(self, sandbox: Sandbox, program: Path, setup: Setup) -> None:
        self.sandbox = sandbox
        self.setup = setup
        self.network: Network | None = None
        self._program = program
        self._base_port = sandbox.claim_ports(3 * setup.replicas + 1)
        flags = ["--replicas", setup.replicas, "--app", setup.app, "--base-port", self._base_port]
        sandbox.run([program, "init", FOLDER, *flags, *setting_flags(setup.preset, setup.settings)])
        if setup.uplink_megabits:
            self.network = Network(sandbox, setup.replicas, setup.uplink_megabits)
            self._move_to(self.network)
        if setup.delay_ms:
            self._start_relay(setup.delay_ms)
        self.nodes = [self._start_node(number) for number in range(setup.replicas)]
        wait_until(self._is_up, "the replicas to answer", *self.nodes)

    def client_command(self, subcommand: str, *flags: object) -> list[object]:
        enter = self.network.at_client() if self.network else []
        return [*enter, self._program, subcommand, FOLDER, *flags]

    def _all_statuses(self) -> list[dict[str, Any]]:
        shown = self.sandbox.run(self.client_command("status", "--json"), noted=False)
        return list(json.loads(shown)["replicas"])

    def statuses(self) -> list[dict[str, Any]]:
        """Of the replicas that answer."""
        return [status for status in self._all_statuses() if status["reachable"]]

    def metrics_urls(self) -> list[str]:
        """Empty if the replicas are in namespaces, and so out of this process's reach."""
        if self.network:
            return []
        return [status["metrics_url"] for status in self._all_statuses()]

    def start_gateway(self) -> tuple[Process, int]:
        """Returns it and its port."""
        port = self._base_port + 3 * self.setup.replicas
        command = self.client_command("gateway", "--listen", f"127.0.0.1:{port}")
        gateway = self.sandbox.start(command)
        wait_until(lambda: "Serving until" in gateway.output(), "the gateway", gateway)
        return gateway, port

    def check_alive(self) -> None:
        for node in self.nodes:
            node.check_alive()

    def _move_to(self, network: Network) -> None:
        path = self.sandbox.folder / FOLDER / "cluster.toml"
        text = path.read_text()
        for offset in range(3 * self.setup.replicas):
            port = self._base_port + offset
            text = text.replace(f'"127.0.0.1:{port}"', f'"{network.address(offset // 3)}:{port}"')
        path.write_text(text)

    def _start_relay(self, delay_ms: int) -> None:
        """The relay takes the cluster file's addresses, and the replicas listen elsewhere."""
        hidden = self.sandbox.claim_ports(3 * self.setup.replicas)
        routes = []
        for number in range(self.setup.replicas):
            path = self.sandbox.folder / FOLDER / f"replica-{number}" / "local.toml"
            with path.open("a") as local:
                for offset, name in enumerate(("peer_listen", "client_listen"), 3 * number):
                    local.write(f'{name} = "127.0.0.1:{hidden + offset}"\n')
                    routes.append(f"{self._base_port + offset}:{hidden + offset}")
        script = Path(__file__).with_name("relay.py")
        relay = self.sandbox.start([sys.executable, "-P", script, delay_ms, *routes])
        wait_until(lambda: "relaying" in relay.output(), "the relay", relay)

    def _start_node(self, number: int) -> Process:
        enter = self.network.at_replica(number) if self.network else []
        return self.sandbox.start([*enter, self._program, "node", FOLDER, "--id", number])

    def _is_up(self) -> bool:
        return sum(not status["forgotten"] for status in self.statuses()) == self.setup.replicas

"""Load under which a leader's uplink is the limit."""

import math
from dataclasses import dataclass

from bench.cluster import Settings
from bench.simulator import Simulation
from bench.workloads import patience_for

PAYLOAD = 1024
WIRE_BYTES = 1150  # With its share of signatures and headers.
# Small enough that several are under way, so the link stays busy while a leader awaits votes.
BATCH_REQUESTS = 64
# As many as the simulator keeps outstanding for each replica, however many lead.
OUTSTANDING_PER_LEADER = 384
# A run is far shorter than an epoch that suits such links, so it should not meet the end of one.
ONE_EPOCH: Settings = {"epoch_timeout_ms": 3_600_000, "quota_min": 1_000_000}


@dataclass(frozen=True)
class Uplinks:
    replicas: int
    megabits: int

    def seconds_to_send(self, requests: int) -> float:
        """For one leader, to all the others."""
        return requests * (self.replicas - 1) * WIRE_BYTES * 8 / (self.megabits * 1e6)

    def settings(self, leaders: int, wait_seconds: float) -> Settings:
        chosen: Settings = {"leaders": leaders, "batch_requests_max": BATCH_REQUESTS}
        return chosen | ONE_EPOCH | patience_for(wait_seconds)

    def simulation(self, leaders: int, batches: int, latency_ms: float | None = None) -> Simulation:
        """Lasts for about so many batches of each leader."""
        crowd = 1 + (latency_ms or 0) // 5  # The simulator's load grows with the latency.
        queue = int(crowd * OUTSTANDING_PER_LEADER * (self.replicas if leaders == 1 else 1))
        # The simulator's own defaults are tiny, so these restore those of real clusters.
        real: Settings = {
            "batch_bytes_max": 1 << 20,
            "checkpoint_slots": 16,
            "journal_bytes": 256 << 20,
            "progress_timeout_ms": 2000,
        }
        seconds = math.ceil(self.seconds_to_send(batches * BATCH_REQUESTS))
        return Simulation(
            self.replicas,
            settings=real | self.settings(leaders, self.seconds_to_send(queue)),
            seconds=seconds,
            link_megabits=self.megabits,
            latency_ms=latency_ms,
            payload=PAYLOAD,
        )

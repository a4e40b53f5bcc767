"""How figures are named and written."""

import math

from bench.spread import Spread
from bench.usage import THREAD_PREFIX

LEAST_PREFIX = "least_us:"

HEADINGS = {
    "requests_per_second": "Requests/s",
    "megabytes_per_second": "Payload (MB/s)",
    "p50_ms": "p50 latency (ms)",
    "p99_ms": "p99 latency (ms)",
    "longest_pause_ms": "Longest pause (ms)",
    "errors": "Errors",
    "unsent": "Unsent",
    "epoch_changes": "Epoch changes",
    "benched": "Leaders benched",
    "memory_mib": "Peak memory of a replica (MiB)",
    "cpu_us_per_request": "CPU per request, all replicas (µs)",
    "replica_cpu_us_per_request": "CPU per request, one replica (µs)",
    "least_us_per_request": "The least needed (µs)",
    "times_the_least": "CPU per request, over the least needed",
    "protocol_percent": "Protocol thread, highest share (%)",
    "idle_percent": "Machine idle (%)",
    "stolen_percent": "Withheld by the host (%)",
    "uplink_percent": "Busiest uplink (%)",
    "bottleneck_percent": "Busiest core or link, simulated (%)",
    "authenticators": "Authenticators per request",
    "authenticators_over_n": "Authenticators per request / n",
    "state_mib": "Keys and values (MiB)",
    "delays": "Delays",
    "share": "Share",
}


def heading(figure: str) -> str:
    return HEADINGS.get(figure) or figure.removeprefix(THREAD_PREFIX).removeprefix(LEAST_PREFIX)


def rounded(value: float) -> str:
    """To three significant digits."""
    if value == 0 or (value == int(value) and abs(value) < 1000):
        return str(int(value))
    value = float(f"{value:.3g}")
    return f"{value:,.{max(0, 2 - math.floor(math.log10(abs(value))))}f}"


def with_spread(spread: Spread) -> str:
    low, high = rounded(spread.min), rounded(spread.max)
    return rounded(spread.median) + ("" if low == high else f" ({low} to {high})")

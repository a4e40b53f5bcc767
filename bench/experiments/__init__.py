"""The experiments, in the order in which they run and are reported."""

from bench.experiments import (
    authenticators,
    gateway,
    large_values,
    limit,
    load_curve,
    model,
    ordinary,
    paper_epochs,
    paper_scale,
    peak,
    peers,
    schemes,
    size_curve,
    state_curve,
    uplinks,
)

EXPERIMENTS = [
    peak.EXPERIMENT,
    limit.EXPERIMENT,
    peers.EXPERIMENT,
    ordinary.EXPERIMENT,
    gateway.EXPERIMENT,
    large_values.EXPERIMENT,
    paper_epochs.EXPERIMENT,
    paper_scale.EXPERIMENT,
    uplinks.EXPERIMENT,
    model.EXPERIMENT,
    authenticators.EXPERIMENT,
    load_curve.EXPERIMENT,
    size_curve.EXPERIMENT,
    state_curve.EXPERIMENT,
    schemes.EXPERIMENT,
]

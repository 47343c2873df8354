"""Sequences, with a feasible one to fall back on."""

import dataclasses

import tempra
from tempra_plugins.two_agent_max_cost._starts import start

SEQUENCES = dataclasses.replace(
    tempra.permutation("jobs"), fallbacks=lambda instance, data: [start(instance, data)]
)

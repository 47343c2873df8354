"""The limits of the options that `tune` and `compare` share."""

import os
from collections.abc import Mapping
from typing import Any

import tempra

PathLike = str | os.PathLike[str]

SEED = tempra.Parameter("seed", 0, low=0)
SEEDS = tempra.Parameter("seeds", None, type=int, low=1, high=100_000)
JOBS = tempra.Parameter("jobs", 1, low=1, high=1024)
TARGET_GAP = tempra.Parameter("target_gap", 1.0, low=0)
_TIME = tempra.Parameter("time", None, low=0)
_ITERATIONS = tempra.Parameter("iterations", None, type=int, low=0)


def budget_of(time: Any, iterations: Any) -> dict[str, Any]:
    """The limits that are given, as `tempra.solve` takes them."""
    limits = {"time": _TIME.parse(time), "iterations": _ITERATIONS.parse(iterations)}
    return {name: limit for name, limit in limits.items() if limit is not None}


def as_list(given: Any) -> list[Any]:
    """None as no item, and a lone item as one."""
    is_lone = isinstance(given, str | Mapping | tempra.Instance) or not hasattr(given, "__iter__")
    is_lone = is_lone or hasattr(type(given), "columns")  # a data frame
    return [] if given is None else [given] if is_lone else list(given)

"""A run's identity and its stored outcome."""

import hashlib
import json
import sys
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray


class Key(NamedTuple):
    """What tells runs apart. `instance` is a hash of the content; `algorithm` is a label."""

    problem: str
    instance: str
    algorithm: str
    seed: int


@dataclass(frozen=True, slots=True, eq=False)
class Record:
    """A finished run. `status` is a result's, or failed; `trace` has (seconds, objective) rows.

    `elapsed` adds the set-up and the check to `seconds`. `code` is the stamp of what made the run.
    """

    status: str
    objective: float | None = None
    bound: float | None = None
    seconds: float = 0.0
    iterations: int = 0
    stop_reason: str = ""
    message: str = ""
    metrics: dict[str, Any] = field(default_factory=dict)
    trace: NDArray[np.float64] = field(default_factory=lambda: np.empty((0, 2)))
    elapsed: float = 0.0
    code: str = ""


def parse_line(line: bytes) -> tuple[Key, Record]:
    """A line of the run file, without its solution. Damage raises an ordinary exception."""
    row = json.loads(line)
    key = Key(str(row["problem"]), str(row["instance"]), str(row["algorithm"]), int(row["seed"]))
    objective = row.get("objective")
    if objective is not None and not np.isfinite(float(objective) + objective):
        raise ValueError("the objective is not finite")
    return key, Record(
        str(row["status"]),
        objective,
        row.get("bound"),
        float(row.get("seconds", 0.0)),
        int(row.get("iterations", 0)),
        str(row.get("stop_reason", "")),
        str(row.get("message", "")),
        dict(row.get("metrics", {})),
        np.array(row.get("trace", ()), dtype=float).reshape(-1, 2),
        float(row.get("elapsed", 0.0)),
        sys.intern(str(row.get("code", ""))),
    )


def derive_seed(*identity: Any) -> int:
    """A seed below 10**9 that depends on nothing but these JSON values."""
    return int.from_bytes(hashlib.sha256(json.dumps(identity).encode()).digest()[:8]) % 10**9

"""A run's identity and its stored outcome."""

import functools
import hashlib
import json
import sys
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tempra_tuning._runs.goals import Goals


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
    With `goals` it has several `objectives`, and perhaps a `front`, whose rows are costs.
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
    goals: Goals | None = None
    objectives: tuple[float, ...] = ()
    front: NDArray[np.float64] | None = None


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
        *(_of_several(row) if objective is not None and "objectives" in row else ()),
    )


_shared_goals = functools.cache(Goals)


def _of_several(row: dict[str, Any]) -> tuple[Any, ...]:
    names, values = tuple(map(str, row["objective_names"])), tuple(row["objectives"])
    signs = tuple(-1 if is_maximised else 1 for is_maximised in row["maximized"])
    points = np.array([values, *row.get("front", ())], float)
    is_whole = points.shape[1:] == (len(names),) == (len(signs),) and row.get("front") != []
    if not (is_whole and np.isfinite(points[0] + values).all() and np.isfinite(points).all()):
        raise ValueError("the objectives are not a finite number for each name")
    front = points[1:] * signs if "front" in row else None
    return _shared_goals(names, signs, front is not None), values, front


def derive_seed(*identity: Any) -> int:
    """A seed below 10**9 that depends on nothing but these JSON values."""
    return int.from_bytes(hashlib.sha256(json.dumps(identity).encode()).digest()[:8]) % 10**9

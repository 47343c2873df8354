"""What gaps are measured against: a proven optimum, a best-known value, or the best found."""

import bisect
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

import tempra
from tempra import toolkit
from tempra_tuning._instances import Member
from tempra_tuning._runs.record import Key, Record
from tempra_tuning._runs.task import Method, Task
from tempra_tuning._statistics.ranks import to_digits
from tempra_tuning._words import counted, listed

PROVEN, KNOWN, FOUND = "proven optimum", "best known", "best found"
_EXACT = "exact"
_QUICK_PROOF = "(quick proof)"
_QUICK_SECONDS = 2.0
_REFERENCE = "(reference) "
_NEGLIGIBLE = 1e-6
_TERMS = 10_000


@dataclass(frozen=True)
class Reference:
    """`scale` is what counts as 100 %: the value's size or, where that is 0, the runs' spread.

    `levels` are the distinct objectives, rising: those that differ only by rounding are one.
    """

    value: float
    kind: str
    sign: int
    scale: float
    levels: Sequence[float] = ()

    def gap(self, objective: Any) -> Any:
        """In percent; positive is worse. Rounding error makes no winner."""
        differences = [self._level(each) - self.value for each in np.ravel(objective).tolist()]
        gaps = 100 * self.sign * np.array(differences, float) / self.scale
        return to_digits(gaps, 14).reshape(np.shape(objective))[()]

    def _level(self, objective: float) -> float:
        above = bisect.bisect(self.levels, objective)
        near = (self.value, *self.levels[max(above - 1, 0) : above + 1])
        return next((x for x in near if toolkit.same_cost(x, objective, terms=_TERMS)), objective)


def _levels(objectives: Iterable[float]) -> list[float]:
    levels: list[float] = []
    for objective in sorted(set(objectives)):
        if not levels or toolkit.clearly_less(levels[-1], objective, terms=_TERMS):
            levels.append(objective)
    return levels


def reference_tasks(
    problem: tempra.Problem,
    members: Iterable[Member],
    known: Mapping[str, Any],
    reference: str,
    registry: toolkit.Registry,
    compile: bool,
) -> list[Task]:
    """A run of the reference algorithm on each instance, outside the ranking.

    `auto` is a short try of the problem's `exact`, where no best-known value is at hand.
    """
    limits: dict[str, Any] = {"compile": compile}
    label = _REFERENCE + reference
    if reference == "auto":
        if not any((c.kind, c.name) == ("algorithm", _EXACT) for c in problem.components):
            return []
        members = [member for member in members if member.key not in known]
        reference, label, limits["time"] = _EXACT, _QUICK_PROOF, _QUICK_SECONDS
    elif reference == "none":
        return []
    method = Method.of(toolkit.configure(problem, reference, None, registry))
    return [Task(Key(problem.name, m.key, label, 0), method, m.parcel, limits) for m in members]


def is_reference_run(key: Key) -> bool:
    """Whether a run was made for the reference alone."""
    return key.algorithm.startswith((_QUICK_PROOF, _REFERENCE))


def is_quick_proof(key: Key) -> bool:
    """Whether it is a reference run that nobody has asked for."""
    return key.algorithm == _QUICK_PROOF


def references(
    runs: Iterable[tuple[Key, Record]], instances: Mapping[str, Any], maximize: bool
) -> dict[str, Reference]:
    """By instance key, from one problem's runs. An instance that no run solved has none."""
    solved: dict[str, list[Record]] = {}
    for key, record in runs:
        # How far an unfinished quick proof came depends on the clock.
        counts = not is_quick_proof(key) or record.status == "optimal"
        if counts and record.objective is not None and key.instance in instances:
            solved.setdefault(key.instance, []).append(record)
    sign = -1 if maximize else 1
    pricing = _Pricing([record for records in solved.values() for record in records])
    found = {}
    for instance, records in solved.items():
        objectives = [float(record.objective or 0) for record in records]
        known = instances[instance].get("best_known") or {}
        value = pricing.objective(known["metrics"]) if "metrics" in known else known.get("value")
        kind = KNOWN
        if proven := [r.objective or 0 for r in records if r.status == "optimal"]:
            value, kind = sign * min(sign * objective for objective in proven), PROVEN
        elif value is None:
            value, kind = sign * min(sign * objective for objective in objectives), FOUND
        spread = max(abs(objective - value) for objective in objectives)
        scale = abs(value) if abs(value) > _NEGLIGIBLE * spread else spread or 1.0
        found[instance] = Reference(value, kind, sign, scale, _levels(objectives))
    return found


class _Pricing:
    """The objective that goes with given metrics, where the runs leave no doubt about it."""

    def __init__(self, records: Sequence[Record]) -> None:
        self._records = records
        self._seen: dict[tuple[str, ...], dict[tuple[float, ...], float]] = {}

    def objective(self, metrics: Mapping[str, float]) -> float | None:
        """That of a run with these metrics, or by weights that explain every run exactly."""
        names, wanted = tuple(metrics), tuple(metrics.values())
        if names not in self._seen:
            self._seen[names] = {
                tuple(r.metrics[name] for name in names): r.objective or 0
                for r in self._records
                if all(isinstance(r.metrics.get(name), int | float) for name in names)
            }
        seen = self._seen[names]
        if wanted in seen or len(seen) < len(names):
            return seen.get(wanted)
        points, objectives = np.array(list(seen), float), np.array(list(seen.values()), float)
        weights, _, rank, _ = np.linalg.lstsq(points, objectives)
        # Any weights fit as few points as there are weights; whole ones hardly do by chance.
        if len(seen) == len(names):
            weights = weights.round()
        if rank < len(names) or not np.allclose(points @ weights, objectives, rtol=1e-11, atol=0):
            return None
        return float(f"{weights @ wanted:.11g}")


def reference_words(found: Iterable[Reference]) -> str:
    """A sentence that says what the gaps are measured against."""
    kinds = Counter(reference.kind for reference in found)
    parts = [f"the {kind} ({counted(count, 'instance')})" for kind, count in sorted(kinds.items())]
    return f"Gaps are measured against {listed(parts)}." if parts else "No run found a solution."

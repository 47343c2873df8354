"""What gaps are measured against: a proven optimum, a best-known value, or the best found."""

import bisect
import dataclasses
import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

import tempra
from tempra import toolkit
from tempra_tuning._instances import Member
from tempra_tuning._runs.goals import Goals, common_goals
from tempra_tuning._runs.record import Key, Record
from tempra_tuning._runs.task import Method, Task
from tempra_tuning._statistics.ranks import Floats, to_digits
from tempra_tuning._words import counted, listed

if TYPE_CHECKING:
    from tempra_tuning._statistics.hypervolume import Box

PROVEN, KNOWN, FOUND = "proven optimum", "best known", "best found"
_EXACT_FRONT, _JOINT_FRONT = "exact front", "joint front of all runs"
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
    Ranked objectives have a `later` reference for each after the first. For fronts, the objective
    is their volume in the `box`.
    """

    value: float
    kind: str
    sign: int
    scale: float
    levels: Sequence[float] = ()
    later: Sequence["Reference"] = ()
    box: "Box | None" = None

    def gap(self, objective: Any) -> Any:
        """In percent; positive is worse. Rounding error makes no winner."""
        differences = [self._level(each) - self.value for each in np.ravel(objective).tolist()]
        gaps = 100 * self.sign * np.array(differences, float) / self.scale
        return to_digits(gaps, 14).reshape(np.shape(objective))[()]

    def _level(self, objective: float) -> float:
        above = bisect.bisect(self.levels, objective)
        near = (self.value, *self.levels[max(above - 1, 0) : above + 1])
        return next((x for x in near if toolkit.same_cost(x, objective, terms=_TERMS)), objective)


def gaps_of(records: Sequence[Record], reference: Reference | None) -> Floats:
    """By objective and run, and NaN for a run with no solution. A front has a single gap."""
    if reference is None:
        return np.full((1, len(records)), math.nan)
    if box := reference.box:
        worths = [math.nan if r.front is None else box.worth(r.front) for r in records]
        return np.array([reference.gap(worths)])
    if not reference.later:
        return np.array([reference.gap(np.array([r.objective for r in records], float))])
    each = (reference, *reference.later)
    # As objects, whole numbers keep all their digits.
    values = np.array([r.objectives or [math.nan] * len(each) for r in records], object)
    return np.array([own.gap(column) for own, column in zip(each, values.T, strict=True)])


def goals_of(records: Iterable[Record]) -> Goals | None:
    """What one problem's runs search for, if they have several objectives."""
    return common_goals(record.goals for record in records if record.objective is not None)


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
        has_exact = any((c.kind, c.name) == ("algorithm", _EXACT) for c in problem.components)
        if not has_exact or len(problem.objectives) > 1:  # no status proves several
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
    everything = [record for records in solved.values() for record in records]
    goals, pricing = goals_of(everything), _Pricing(everything)
    if goals and goals.is_front:
        return {instance: _of_fronts(records) for instance, records in solved.items()}
    found = {}
    for instance, records in solved.items():
        objectives = [r.objectives[0] if goals else float(r.objective or 0) for r in records]
        known = instances[instance].get("best_known") or {}
        value = pricing.objective(known["metrics"]) if "metrics" in known else known.get("value")
        by_name = known.get("metrics", {}) if goals else {}
        value, kind = by_name.get(goals and goals.names[0], value), KNOWN
        if proven := [r.objective or 0 for r in records if r.status == "optimal"]:
            value, kind = sign * min(sign * objective for objective in proven), PROVEN
        elif value is None:
            value, kind = sign * min(sign * objective for objective in objectives), FOUND
        later = _later(records, goals, by_name) if goals else ()
        found[instance] = dataclasses.replace(_at(value, kind, sign, objectives), later=later)
    return found


def _at(value: float, kind: str, sign: int, objectives: Sequence[float]) -> Reference:
    spread = max(abs(objective - value) for objective in objectives)
    scale = abs(value) if abs(value) > _NEGLIGIBLE * spread else spread or 1.0
    return Reference(value, kind, sign, scale, _levels(objectives))


def _later(records: Sequence[Record], goals: Goals, known: Mapping[str, float]) -> list[Reference]:
    """After the first objective: the best-known value, or else that of the run that ranks first."""
    rows = [record.objectives for record in records]
    best = rows[min(range(len(rows)), key=ranked_costs(records, goals).__getitem__)]
    each = zip(goals.names, best, goals.signs, zip(*rows, strict=True), strict=True)
    return [
        _at(known.get(name, value), KNOWN if name in known else FOUND, sign, column)
        for name, value, sign, column in list(each)[1:]
    ]


def ranked_costs(records: Sequence[Record], goals: Goals) -> list[tuple[float, ...]]:
    """Tuples that order solved runs of one instance. Rounding error settles nothing."""
    columns = zip(*(record.objectives for record in records), strict=True)
    costs = []
    for sign, column in zip(goals.signs, columns, strict=True):
        levels = _levels(column)
        costs.append([sign * levels[bisect.bisect(levels, value) - 1] for value in column])
    return list(zip(*costs, strict=True))


def _of_fronts(records: Sequence[Record]) -> Reference:
    from tempra_tuning._statistics.hypervolume import Box

    fronts = [record.front for record in records if record.front is not None]
    box = Box(fronts)
    is_exact = any(record.metrics.get("front_complete") is True for record in records)
    whole, kind = box.volume(box.joint), _EXACT_FRONT if is_exact else _JOINT_FRONT
    return Reference(whole, kind, -1, whole, _levels(map(box.worth, fronts)), box=box)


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

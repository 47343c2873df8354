"""A run on disk: JSON with a checksum, since compiled code trusts what it is given."""

import hashlib
import json
from pathlib import Path
from typing import Any

from tempra._base.errors import InputError
from tempra._base.files import replace_file
from tempra._base.objectives import UnforeseenTupleError
from tempra._base.plain import jsonable
from tempra._base.stored import read_stored
from tempra._contracts.schema import instance_digest
from tempra._engine.likeness import likeness
from tempra._engine.offers import Point, working_size
from tempra._engine.run import Run

FORMAT_VERSION = 2
_OF_ONE_OBJECTIVE = 1  # such a run needs nothing newer, so the first release can go on with it


def _identity(run: Run) -> dict[str, Any]:
    return {
        "problem": run.problem.name,
        "instance_digest": instance_digest(run.instance),
        "algorithm": run.algorithm.name,
        "parameters": jsonable(run.params),
        "seed": run.seed,
    }


def _goals(run: Run) -> str:
    """What is searched for, in words. Nothing for one objective."""
    problem = run.problem
    pairs = zip(problem.objectives, problem._signs, strict=False)
    names = ", ".join(name + " (maximised)" * (sign < 0) for name, sign in pairs)
    return names and f"{'the best' if problem._front_size is None else 'the front'} of {names}"


def _of_several(run: Run) -> dict[str, Any]:
    points = run._offers.cut_to(working_size(run.problem))
    points[:] = map(Point.written, points)
    return {
        "format_version": FORMAT_VERSION,
        "goals": _goals(run),
        "objective_names": run.problem.objectives,
        "objectives": jsonable(run._best.objectives),
        "offers": jsonable([point._asdict() for point in points]),
    }


def _checksum(content: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()


def save(run: Run, path: Path) -> None:
    """Write everything that a run needs to go on exactly."""
    if run._memory.is_restoring:
        return  # the file still holds more than this run does
    content = {
        "format_version": _OF_ONE_OBJECTIVE,
        "kind": "checkpoint",
        **_identity(run),
        "objective": jsonable(run.objective),
        "solution": jsonable(run.solution()),
        "iterations": run.iterations,
        "improved_at": run.improved_at,
        "seconds": run.seconds,
        "rounding": run._best.error,
        "likeness": run._likeness,
        "trace": jsonable(run.trace),
        "memory": run._memory.dump(),
    }
    content |= _of_several(run) if run.problem.objectives else {}
    replace_file(path, json.dumps(content | {"checksum": _checksum(content)}))


def restore(run: Run, path: Path) -> None:
    """Put a run where the checkpoint left off. The budget may differ; nothing else may."""
    saved = read_stored(path, "checkpoint", FORMAT_VERSION)
    if saved.pop("checksum", None) != _checksum(saved):
        raise InputError(f"{path}: damaged, or not a checkpoint. Remove it to start afresh.")
    for key, value in _identity(run).items():
        was = saved[key]
        if key == "parameters":  # ones that a later version added do not count
            was, value = _differences(was, value)
        if was != value:
            detail = "" if key == "instance_digest" else f" ({was}, not {value})"
            raise refusal(path, f"another {key.removesuffix('_digest')}{detail}")
    if (goals := saved.get("goals", "")) != _goals(run):
        if not run.problem.objectives:
            raise UnforeseenTupleError(f"{path} is of {goals}.", saved["objective_names"])
        if not goals and saved["objective"] is None:
            return  # it had met no feasible state, and so no tuple
        raise refusal(path, f"a search for {goals or 'one objective'}, not {_goals(run)}")
    run._likeness = saved.get("likeness", {})  # the first release stored none
    run.trace[:] = map(tuple, saved["trace"])
    best = {"solution": saved["solution"], "objectives": saved.get("objectives", ())}
    run._best.record(saved["objective"], 0, error=saved["rounding"], **best)
    for point in saved.get("offers", ()):
        run._offers.add(Point(tuple(point["objectives"]), point["solution"]))
    for *_, objective in run.trace:
        run._costs.add(run.sign * objective)
    # A method that keeps no memory starts again, knowing only its best solution.
    if saved["memory"]["parts"]:
        run.iterations, run.improved_at = saved["iterations"], saved["improved_at"]
        run._clock.advance(saved["seconds"])
        run._memory.load(saved["memory"])


def require_likeness(run: Run, path: Path) -> None:
    """Once the run has its data: refuse what was restored, if that is of another problem."""
    saved, run._likeness = run._likeness, likeness(run)
    for key, value in run._likeness.items():
        if saved.get(key, value) != value:
            is_digest = key in ("data", "limits")
            other = f"other {key}" if is_digest else f"another {key} ({saved[key]}, not {value})"
            raise refusal(path, other)


def refusal(path: Path, other: str) -> InputError:
    """The error for a checkpoint that belongs to something else."""
    return InputError(
        f"{path}: this checkpoint is of {other}. Name another file, or remove this one."
    )


def _differences(old: dict[str, Any], new: dict[str, Any]) -> tuple[Any, Any]:
    changed = [name for name in old if old[name] != new.get(name)]
    return {name: old[name] for name in changed}, {name: new.get(name) for name in changed}

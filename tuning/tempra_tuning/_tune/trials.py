"""The configurations that a tuning has tried, as its plan stores them."""

import ast
import contextlib
import dataclasses
import itertools
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from tempra_tuning._runs.folder import Folder
from tempra_tuning._tune.cases import Scorer, label_of, training_cases
from tempra_tuning._tune.dimensions import dimensions_of
from tempra_tuning._tune.study import STUDY_FILE, read_study


@dataclass
class Trial:
    """`values` go by the names of `--set`, and `params` by the keys of the space.

    `steps` are the numbers of the cases that it has met. `first_look` is its mean score on those
    that it shared with the other trials of its `round`. `score` is None until it has been judged.
    """

    number: int
    values: dict[str, Any]
    params: dict[str, Any]
    pinned: dict[str, Any]
    round: int
    steps: list[int] = field(default_factory=list)
    first_look: float | None = None
    score: float | None = None
    is_dropped: bool = False


@dataclass
class History:
    """`best` is the number of the leading trial. `is_over` once no round is left to run, and
    `is_used_up` once the space has nothing untried."""

    trials: list[Trial] = field(default_factory=list)
    rounds: int = 0
    best: int = 0
    is_over: bool = False
    is_used_up: bool = False

    @classmethod
    def read(cls, stored: Mapping[str, Any]) -> "History":
        """From what `written` gave."""
        trials = [Trial(**t | {"steps": _numbers(t["steps"])}) for t in stored.get("trials", ())]
        return cls(**{**stored, "trials": trials})

    def written(self) -> dict[str, Any]:
        """As JSON."""
        trials = [vars(trial) | {"steps": _stretches(trial.steps)} for trial in self.trials]
        return vars(self) | {"trials": trials}

    def judged(self) -> "History":
        """Without the trials whose first runs are still to come."""
        return dataclasses.replace(self, trials=[t for t in self.trials if t.score is not None])


def _stretches(numbers: Iterable[int]) -> str:
    """'0-3 8-9'."""
    groups = itertools.groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])
    stretches = ([number for _, number in group] for _, group in groups)
    return " ".join(f"{stretch[0]}-{stretch[-1]}" for stretch in stretches)


def _numbers(stretches: str) -> list[int]:
    ends = (map(int, stretch.split("-")) for stretch in stretches.split())
    return [number for first, last in ends for number in range(first, last + 1)]


def first_format_history(folder: Folder) -> History:
    """That of a folder of format 1, which has it in its study or, if that is gone, in its runs."""
    plan = folder.plan
    assert plan is not None
    if not (folder.path / STUDY_FILE).exists():
        return History(_from_runs(folder, plan), rounds=1)
    instances, seeds = len(plan["train"]), plan["seeds"]
    trials = [
        Trial(
            each.number,
            each.user_attrs["parameters"],
            each.params,
            each.user_attrs["pinned"],
            round=0,
            # Format 1 numbered the cases instance by instance.
            steps=[step % seeds * instances + step // seeds for step in each.intermediate_values],
            first_look=each.user_attrs["score"],
            score=each.user_attrs["score"],
            is_dropped=each.state.name == "PRUNED",
        )
        for each in read_study(folder.path)
    ]
    finished = [trial for trial in trials if not trial.is_dropped]
    best = min(finished, key=lambda trial: round(trial.score or 0, 8)).number if finished else 0
    return History(trials, int(bool(trials)), best, is_over=len(trials) >= plan["trials"])


def _from_runs(folder: Folder, plan: Mapping[str, Any]) -> list[Trial]:
    steps = {case: step for step, case in enumerate(training_cases(plan))}
    runs = {k: run for k, run in folder.runs.items() if (k.instance, k.seed) in steps}
    score, space = Scorer(plan, runs), dimensions_of(plan)
    names = "|".join({re.escape(dimension.name) for dimension in space.values()})
    trials: list[Trial] = []
    for label in dict.fromkeys([label_of(plan, plan["defaults"]), *(k.algorithm for k in runs)]):
        _, *words = re.split(f":({names})=", label)
        values = {name: _value(word) for name, word in zip(words[::2], words[1::2], strict=True)}
        params = {k: values[d.name] for k, d in space.items() if d.holds(values.get(d.name))}
        own = {steps[k.instance, k.seed]: score(k) for k in runs if k.algorithm == label}
        look = sum(own.values()) / len(own) if own else None
        trials.append(Trial(len(trials), values, params, plan["pinned"], 0, list(own), look))
    return trials


def _value(word: str) -> Any:
    with contextlib.suppress(ValueError, SyntaxError):
        return ast.literal_eval(word)
    return word

"""The plan of a tuning: its instances, seeds and budget, and what a later command may change."""

import math
import types
from collections.abc import Mapping
from typing import Any, NamedTuple

import tempra
from tempra import toolkit
from tempra_tuning._instances import Member, require_kept
from tempra_tuning._runs.folder import Folder
from tempra_tuning._runs.record import derive_seed
from tempra_tuning._statistics.ranks import FEWEST_PAIRS
from tempra_tuning._tune.trials import first_format_history
from tempra_tuning._words import budget_words

_HOLDOUT = tempra.Parameter("holdout", None, low=0, high=0.9)
_USUAL_HOLDOUT = 1 / 3
_USUAL_SECONDS = 0.2
_CASES_A_TRIAL = 40
_CASES_A_TEST = 100
_MOST_TEST_SEEDS = 30
_LEAST_DEPTH, _ROUNDS_FOR_ALL_CASES = 2, 10
# Under a total time: the fewest runs of a search, and of the whole job.
_FEWEST_TO_SEARCH = 12
FEWEST_RUNS = _FEWEST_TO_SEARCH + 2 * FEWEST_PAIRS
_RUNS_A_DEPTH = 150
_MOST_DEPTH, _MOST_INSTANCES = 4000, 200


def split(
    members: Mapping[str, Member], holdout: float | None, seed: int
) -> tuple[list[Member], list[Member]]:
    """Instances to train on and to test on, whatever order they were named in.

    With none to spare, the test has the training instances.
    """
    share = _USUAL_HOLDOUT if holdout is None else _HOLDOUT.parse(holdout)
    shuffled = sorted(members.values(), key=lambda member: derive_seed(seed, "split", member.key))
    held = min(max(round(share * len(shuffled)), int(share > 0)), len(shuffled) - 1)
    return shuffled[held:], shuffled[:held] or shuffled


def usual_sizes(train: int, test: int, seeds: int | None) -> dict[str, int]:
    """Few instances get more seeds each. `depth` is the count of a trial's runs in a round."""
    seeds = seeds or math.ceil(_CASES_A_TRIAL / train)
    return {
        "seeds": seeds,
        "depth": max(_LEAST_DEPTH, math.ceil(seeds * train / _ROUNDS_FOR_ALL_CASES)),
        "test_cases": test * min(math.ceil(_CASES_A_TEST / test), _MOST_TEST_SEEDS),
    }


class Shares(NamedTuple):
    """How a total time is divided: the search's runs and depth, and the test's pairs of runs."""

    search: int
    depth: int
    test_cases: int

    @classmethod
    def of(cls, runs: int) -> "Shares":
        """The test gets a third of few runs, and a tenth of many."""
        pairs = max(FEWEST_PAIRS, min(runs // 6, max(_CASES_A_TEST, runs // 20)))
        return cls(runs - 2 * pairs, depth_for(runs - 2 * pairs), pairs)

    def tested_on(self, instances: int) -> "Shares":
        """What few instances cannot use of the test's share goes to the search."""
        pairs = min(self.test_cases, max(_CASES_A_TEST, _MOST_TEST_SEEDS * instances))
        return self._replace(search=self.search + 2 * (self.test_cases - pairs), test_cases=pairs)

    @property
    def training_cases(self) -> int:
        """As many as the search can use."""
        return max(_CASES_A_TRIAL, 2 * _ROUNDS_FOR_ALL_CASES * self.depth)

    @property
    def instances(self) -> tuple[int, int]:
        """How many are worth generating, to train on and to test on."""
        return min(self.training_cases, _MOST_INSTANCES), min(self.test_cases, _MOST_INSTANCES)


def depth_for(runs: int) -> int:
    """More runs go to more runs of each trial, as a hundred trials cover a space."""
    return min(max(_LEAST_DEPTH, round(runs / _RUNS_A_DEPTH)), _MOST_DEPTH)


def usual_budget(default: toolkit.Configuration) -> dict[str, Any]:
    """No limit for an algorithm that counts its own iterations; a short time for any other."""
    values = {name: math.nan if v is None else v for name, v in default.values.items()}
    coolings = default.components.get("cooling", ())
    has_length = any(c.length and c.length(types.SimpleNamespace(**values)) for c in coolings)
    if default.algorithm.iterations or default.algorithm.seconds is None or has_length:
        return {}
    return {"time": min(default.algorithm.seconds, _USUAL_SECONDS)}


def extended(folder: Folder, plan: dict[str, Any], seeds: int | None) -> dict[str, Any]:
    """Only the trials or the total time may grow: trials on other cases could not be compared."""
    stored = folder.earlier_plan("tune")
    if stored is None:
        return plan
    for name in ("problem", "maximize", "algorithm", "seed"):
        folder.require_same(f"the {name}", stored[name], plan[name])
    old, new = ({k: v["name"] for k, v in (p["train"] | p["test"]).items()} for p in (stored, plan))
    require_kept(folder, old, new)
    for key in new.keys() - old.keys():
        raise folder.refusal(f"the instance {new[key]} is new")
    folder.require_same("the budget", budget_words(stored["budget"]), budget_words(plan["budget"]))
    folder.require_same("seeds", stored["seeds"], seeds or stored["seeds"])
    for name in ("race", "compile"):
        folder.require_same(name, stored[name], plan[name])
    for name in stored["pinned"] | plan["pinned"]:
        folder.require_same(name, *(p["pinned"].get(name, "not set") for p in (stored, plan)))
    if stored["format_version"] == 1:
        stored = upgraded(folder)
    kept = {name: stored[name] for name in ("train", "test", "seeds", "depth", "defaults", "space")}
    kept["test"] = {key: plan["test"].get(key, old) for key, old in stored["test"].items()}
    kept |= {name: stored[name] for name in ("search", "tested", "spent", "test_cases", "count")}
    if plan["total_time"]:
        is_more = plan["total_time"] > (stored["total_time"] or 0)
        is_more = is_more or plan["trials"] > stored["trials"]
    else:
        before = len(stored["search"]["trials"]) if stored["total_time"] else stored["trials"]
        kept["trials"], is_more = max(before, plan["trials"]), plan["trials"] > before
    if is_more:
        kept |= {"search": kept["search"] | {"is_over": False}, "tested": None}
    return plan | kept


def upgraded(folder: Folder) -> dict[str, Any]:
    """The folder's plan, with what format 1 lacks."""
    plan = folder.plan
    assert plan is not None
    if plan["format_version"] > 1:
        return plan
    history = first_format_history(folder)
    sizes = usual_sizes(len(plan["train"]), len(plan["test"]), plan["seeds"])
    tested = {"trial": history.best, "cases": sizes["test_cases"]} if history.is_over else None
    lacking: dict[str, Any] = {
        "total_time": None,
        "spent": 0,
        "count": None,
        "code": None,
        "solve": [],
    }
    return plan | sizes | lacking | {"search": history.written(), "tested": tested, "settings": {}}

"""The plan of a tuning: its instances, seeds and budget, and what a later command may change."""

import math
import types
from collections.abc import Mapping
from typing import Any

import tempra
from tempra import toolkit
from tempra_tuning._instances import Member, require_kept
from tempra_tuning._runs.folder import Folder
from tempra_tuning._runs.record import derive_seed
from tempra_tuning._tune.dimensions import Dimension
from tempra_tuning._words import budget_words

_HOLDOUT = tempra.Parameter("holdout", None, low=0, high=0.9)
_USUAL_HOLDOUT = 1 / 3
_USUAL_SECONDS = 0.2
_CASES_A_TRIAL = 40
_CASES_A_TEST = 100
_MOST_TEST_SEEDS = 30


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


def seed_counts(train: int, test: int, seeds: int | None) -> dict[str, int]:
    """Few instances get more seeds each."""
    return {
        "seeds": seeds or math.ceil(_CASES_A_TRIAL / train),
        "test_seeds": min(math.ceil(_CASES_A_TEST / test), _MOST_TEST_SEEDS),
    }


def usual_budget(default: toolkit.Configuration) -> dict[str, Any]:
    """No limit for an algorithm that counts its own iterations; a short time for any other."""
    values = {name: math.nan if v is None else v for name, v in default.values.items()}
    coolings = default.components.get("cooling", ())
    has_length = any(c.length and c.length(types.SimpleNamespace(**values)) for c in coolings)
    if default.algorithm.iterations or default.algorithm.seconds is None or has_length:
        return {}
    return {"time": min(default.algorithm.seconds, _USUAL_SECONDS)}


def extended(folder: Folder, plan: dict[str, Any]) -> dict[str, Any]:
    """Only the number of trials may grow: trials on other cases could not be compared."""
    stored = folder.earlier_plan("tune")
    if stored is None:
        return plan
    for name in ("problem", "maximize", "algorithm", "seed"):
        folder.require_same(f"the {name}", stored[name], plan[name])
    old, new = ({k: v["name"] for k, v in (p["train"] | p["test"]).items()} for p in (stored, plan))
    require_kept(folder, old, new)
    for key in new.keys() - old.keys():
        raise folder.refusal(f"the instance {new[key]} is new")
    folder.require_same(
        "the number of training instances", len(stored["train"]), len(plan["train"])
    )
    folder.require_same("the budget", budget_words(stored["budget"]), budget_words(plan["budget"]))
    for name in ("seeds", "race", "compile"):
        folder.require_same(name, stored[name], plan[name])
    for key in stored["space"] | plan["space"]:
        ranges = (p["space"].get(key) for p in (stored, plan))
        words = (str(Dimension(**one)) if one else "not tuned" for one in ranges)
        folder.require_same(f"the range of {key}", *words)
    for part in ("pinned", "defaults"):
        for name in stored[part] | plan[part]:
            folder.require_same(name, *(p[part].get(name, "not set") for p in (stored, plan)))
    return plan | {"trials": max(stored["trials"], plan["trials"])}

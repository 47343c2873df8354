"""The plan of a comparison, and how a later command extends it."""

from collections.abc import Collection, Mapping
from typing import Any

from tempra_tuning._instances import require_kept
from tempra_tuning._runs.folder import Folder
from tempra_tuning._runs.goals import aim_words
from tempra_tuning._runs.record import derive_seed
from tempra_tuning._words import budget_words


def run_seeds(plan: Mapping[str, Any], instance: str) -> range:
    """The seeds that every algorithm gets on an instance. Instances share none."""
    first = derive_seed(plan["seed"], instance)
    return range(first, first + plan["seeds"])


def extended(folder: Folder, plan: dict[str, Any], named: Collection[str]) -> dict[str, Any]:
    """The folder's plan with this one added to it. A difference between them is refused.

    But an algorithm may have lost parameters since, or gained some that are not `named`.
    """
    stored = folder.earlier_plan("compare")
    if stored is None:
        return plan
    folder.require_same("the seed", stored["seed"], plan["seed"])
    folder.require_same("compile", stored["compile"], plan["compile"])
    problems = dict(stored["problems"])
    for name, given in plan["problems"].items():
        problems[name] = (
            _problem(folder, name, problems[name], given, named) if name in problems else given
        )
    return plan | {
        "seeds": max(stored["seeds"], plan["seeds"]),
        "algorithms": list(dict.fromkeys([*stored["algorithms"], *plan["algorithms"]])),
        "problems": problems,
        "spent": stored.get("spent", 0),
        "count": stored.get("count") or plan["count"],
    }


def _problem(
    folder: Folder, name: str, stored: Any, given: Any, named: Collection[str]
) -> dict[str, Any]:
    folder.require_same(f"the search on {name}", aim_words(stored), aim_words(given))
    folder.require_same(f"maximize of {name}", stored["maximize"], given["maximize"])
    names = ({k: one["name"] for k, one in side["instances"].items()} for side in (stored, given))
    require_kept(folder, *names)
    for key, instance in stored["instances"].items():
        budgets = (budget_words(one["budget"]) for one in (instance, given["instances"][key]))
        folder.require_same(f"the budget for {name}", *budgets)
    for label in stored["algorithms"].keys() & given["algorithms"].keys():
        old, new = stored["algorithms"][label], given["algorithms"][label]
        if "misfit" not in old:
            folder.require_same(f"'{label}' on {name}", old["name"], new.get("name", "unusable"))
            folder.require_same(
                f"the settings of '{label}'", old.get("settings", {}), new["settings"]
            )
            for parameter in (p for p in new["parameters"] if p in old["parameters"] or p in named):
                values = (side["parameters"].get(parameter, "absent") for side in (old, new))
                folder.require_same(f"{parameter} of '{label}'", *values)
    return {**given, "algorithms": stored["algorithms"] | given["algorithms"]}

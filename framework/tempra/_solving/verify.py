"""`verify`: checks a result that came from anywhere."""

import dataclasses
import math
from collections.abc import Mapping
from typing import Any

from tempra._base.errors import PluginError, describe
from tempra._contracts.problem import Problem
from tempra._contracts.schema import Instance
from tempra._contracts.verdict import Verdict
from tempra._reading.instances import InstanceSource, load_instance
from tempra._registry.registry import Plugins, registry_for
from tempra._solving.checking import check_solution
from tempra._solving.claims import SolutionSource, claim_of


def verify(
    problem: str | Problem,
    instance: InstanceSource,
    result: SolutionSource,
    *,
    settings: Mapping[str, Any] | None = None,
    plugins: Plugins = (),
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
) -> Verdict:
    """Check a result or a bare solution, and the objective that it claims.

    The settings that a result was made with apply, unless `settings` replaces them.
    """
    problem = registry_for(plugins).problem(problem)
    claim = claim_of(problem, result)
    recorded = claim.get("settings")
    if isinstance(recorded, Mapping) and not isinstance(instance, Instance):
        settings = {**recorded, **(settings or {})}
    loaded = load_instance(problem, instance, settings, columns=columns, encoding=encoding)
    try:
        verdict = check_solution(problem, loaded, claim["solution"])
    except Exception as error:
        raise PluginError(f"The checker of '{problem.name}' raised {describe(error)}") from error
    claimed = claim.get("objective")
    if claimed is None or not verdict.feasible or _same(claimed, verdict.objective):
        return verdict
    violation = f"the result claims the objective {claimed}, but it is {verdict.objective}"
    return dataclasses.replace(verdict, violations=[violation])


def _same(claimed: Any, actual: Any) -> bool:
    if isinstance(claimed, float) or isinstance(actual, float):
        return isinstance(claimed, int | float) and math.isclose(claimed, actual, abs_tol=1e-12)
    return bool(claimed == actual)

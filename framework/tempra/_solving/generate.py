"""`generate`: random instances of a problem."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from tempra._base.errors import InputError, PluginError, describe, suggest
from tempra._contracts.parameters import Parameter, valid_seed
from tempra._contracts.problem import Problem
from tempra._contracts.schema import Instance
from tempra._reading.instances import load_instance
from tempra._registry.registry import Plugins, registry_for

_COUNT = Parameter("count", 1, low=1, high=100_000)


def generate(
    problem: str | Problem,
    settings: Mapping[str, Any] | None = None,
    *,
    count: int = 1,
    seed: int = 0,
    plugins: Plugins = (),
) -> list[Instance]:
    """Random instances. `settings` holds the generator's parameters and the instances' settings.

    The k-th instance of a seed does not depend on `count`.
    """
    problem = registry_for(plugins).problem(problem)
    if problem.generate is None:
        raise InputError(f"Problem '{problem.name}' has no generator.")
    rest = dict(settings or {})
    values = {p.name: p.parse(rest.pop(p.name, p.default)) for p in problem.generator_parameters}
    for name in rest.keys() - problem.schema.model_fields.keys():
        advice = suggest(name, values) if values else "Declare it in `generator_parameters`."
        raise InputError(f"The generator of {problem.name} has no parameter '{name}'. {advice}")
    instances = []
    for number in range(1, _COUNT.parse(count) + 1):
        try:
            raw = problem.generate(np.random.default_rng([valid_seed(seed), number]), **values)
        except InputError:
            raise
        except Exception as error:
            raise PluginError(
                f"The generator of '{problem.name}' raised {describe(error)}"
            ) from error
        instance = load_instance(problem, raw, rest)
        instance._name, instance._settings = f"{problem.name}-{seed}-{number:03}", {}
        instances.append(instance)
    return instances

"""What the tuners of tuning_peers.py tune. Runs take milliseconds, under iteration budgets."""

import functools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

import tempra
from tempra import toolkit

TRAINING, FRESH = 40, 150
_REGISTRY = toolkit.Registry()


@dataclass(frozen=True)
class Knob:
    """Some `choices`, or a number. With a `parent`, it counts only `under` those choices of it."""

    name: str
    low: float = 0
    high: float = 0
    log: bool = False
    choices: Sequence[str] = ()
    parent: str = ""
    under: Sequence[str] = ()

    @property
    def whole(self) -> bool:
        return isinstance(self.low, int)

    def at(self, share: float) -> Any:
        """The value that far through the range."""
        if self.choices:
            return self.choices[int(share * len(self.choices))]
        low, high = (math.log(end) if self.log else end for end in (self.low, self.high))
        value = (math.exp if self.log else float)(low + share * (high - low))
        return round(value) if self.whole else value


@dataclass(frozen=True, eq=False)
class Scenario:
    """A tuner may make `runs` runs of `iterations` each. Parents come first among the `knobs`."""

    problem: str
    algorithm: str
    iterations: int
    runs: int
    knobs: Sequence[Knob]
    ample: int | None = None  # the iterations of a reference run
    settings: Mapping[str, Any] = field(default_factory=dict)

    def training(self, seed: int) -> list[tempra.Instance]:
        """Each tuner seed has instances of its own."""
        return tempra.generate(self.problem, self.settings, count=TRAINING, seed=seed)

    @functools.cached_property
    def fresh(self) -> list[tempra.Instance]:
        return tempra.generate(self.problem, self.settings, count=FRESH, seed=10_000)

    @functools.cached_property
    def sign(self) -> int:
        return -1 if _REGISTRY.problem(self.problem).maximize else 1

    @functools.cached_property
    def defaults(self) -> dict[str, Any]:
        values = toolkit.configure(self.problem, self.algorithm, None, _REGISTRY).values
        return {knob.name: values[knob.name] for knob in self.knobs if knob.name in values}

    def random_values(self, rng: np.random.Generator) -> dict[str, Any]:
        values: dict[str, Any] = {}
        for knob in self.knobs:
            if not knob.parent or values.get(knob.parent) in knob.under:
                values[knob.name] = knob.at(rng.random())
        return values

    def solve(self, instance: tempra.Instance, values: Mapping[str, Any], seed: int) -> Any:
        options = {"iterations": self.iterations, "seed": seed, "plugins": _REGISTRY}
        return tempra.solve(self.problem, instance, self.algorithm, params=values, **options)

    def references(self) -> list[float]:
        """What the problem's own `auto` finds on each fresh instance, with far more work."""
        found = (tempra.solve(self.problem, one, iterations=self.ample) for one in self.fresh)
        return [result.objective for result in found]

    def objectives(self, values: Mapping[str, Any]) -> list[float]:
        """On the fresh instances, with the same seeds for any values."""
        return [self.solve(one, values, seed).objective for seed, one in enumerate(self.fresh)]

    def gap(self, objectives: Sequence[float], references: Sequence[float]) -> float:
        """The mean, in percent."""
        return float(100 * self.sign * np.mean(np.divide(objectives, references) - 1))


def _temperatures(parent: str = "", under: Sequence[str] = ()) -> list[Knob]:
    return [
        Knob("heat", 0.01, 30.0, log=True, parent=parent, under=under),
        Knob("chill", 0.03, 100.0, log=True, parent=parent, under=under),
    ]


SCENARIOS = {
    "tardiness": Scenario(
        "weighted-tardiness",
        "sa",
        iterations=3000,
        runs=400,
        ample=300,
        knobs=[
            Knob("acceptance", choices=("metropolis", "record-to-record", "late-acceptance")),
            Knob(
                "cooling",
                choices=("geometric", "hyperbolic", "reheating", "plateaus"),
                parent="acceptance",
                under=("metropolis", "record-to-record"),
            ),
            *_temperatures("cooling", ("geometric", "reheating", "plateaus")),
            Knob("deviation", 0.5, 100.0, True, parent="acceptance", under=["record-to-record"]),
            Knob("history", 5, 50_000, log=True, parent="acceptance", under=["late-acceptance"]),
            Knob("delta", 1.0, 1e6, log=True, parent="cooling", under=["hyperbolic"]),
            Knob("sweeps", 2, 50, log=True, parent="cooling", under=["reheating"]),
            Knob("reheat", 0.3, 1.0, parent="cooling", under=["reheating"]),
            Knob("rate", 0.5, 0.99, parent="cooling", under=["plateaus"]),
            Knob("growth", 1.0, 1.3, parent="cooling", under=["plateaus"]),
        ],
    ),
    "delta": Scenario("two-agent", "sa1", 1200, 200, [Knob("delta", 1.0, 1e6, log=True)]),
    "qap": Scenario("qap", "sa", 1000, 150, _temperatures(), 60_000, {"n": 12}),
    "tempering": Scenario(
        "flow-shop",
        "parallel-tempering",
        iterations=1000,
        runs=200,
        knobs=[Knob("replicas", 2, 32, log=True), *_temperatures()],
        ample=3000,
    ),
}

"""A schedule's `auto`. For the makespan alone it breeds a population; for other terms it anneals.

Each child is improved on the engine by the move that suits the structure: a tabu walk on machines,
or shifts with backward and forward passes on resources.
"""

import dataclasses
import math
from typing import Any

import numpy as np

from tempra._compiler.primitives import copy_state
from tempra._contracts.components import Neighbourhood
from tempra._contracts.parameters import Parameter
from tempra._engine import states
from tempra._engine.engine import Engine
from tempra._engine.run import Run
from tempra._stock.acceptance.metropolis import METROPOLIS
from tempra._stock.cooling.geometric import GEOMETRIC
from tempra._stock.neighbourhoods.draws import random_pair
from tempra.model._auto import AUTO
from tempra.model._schedule.walk import TENURE

# On a tight budget the population stays smaller, so that most of the budget is left to breed.
_FOUNDING_SHARE = 0.15
# A walk cannot be interrupted. Its steps times its tasks are held to about a tenth of a second.
_LONGEST_WALK = 10**7
_LONGEST_STALL = {True: 20_000, False: 1500}  # of a walk or not
_SECONDS_PER_TASK = {True: 2e-8, False: 2e-5}  # of one step, compiled or not


class _Population:
    """Two members may not be nearer than a distance that shrinks to 0 with the budget."""

    def __init__(self, run: Run, move: Neighbourhood) -> None:
        self._run, self._book = run, run.data._book_0
        self._engine = Engine(run, neighbourhoods=[move], acceptance=METROPOLIS, cooling=GEOMETRIC)
        self._tasks, walks = len(self._book.now.order), self._book.walks
        self._most = run.params["population"] or (12 if walks else 8)
        self._stall = run.params["stall"] or min(10 * self._tasks, _LONGEST_STALL[walks])
        self._plans = [states.clone(self._engine.state) for _ in range(self._most + 1)]
        self._costs = np.zeros(self._most + 1)
        self._apart = np.zeros((self._most + 1, self._most + 1))
        self.memory: dict[str, Any] = {"members": 0, "children": 0, "stalled": 0, "spread": 0.0}
        kept = {"plans": self._plans, "costs": self._costs, "apart": self._apart}
        run.keep("population", kept | {"memory": self.memory})

    def search(self) -> None:
        run, memory = self._run, self.memory
        for moves in run.slices():
            end = run.iterations + moves
            while run.iterations < end and run.running():
                if memory["stalled"] >= self._stall:
                    self._admit()
                    self._engine.jump(self._next_plan())
                    memory["stalled"] = 0
                    run.iterations += 1
                elif self._book.walks:
                    self._walk()
                else:
                    left = end - run.iterations
                    memory["stalled"] = self._engine.descend(left, self._stall, memory["stalled"])
        self._engine.audit()

    def _walk(self) -> None:
        """One move of the engine, whose steps count as iterations."""
        run, walker, engine = self._run, self._book.walker, self._engine
        in_time = run.seconds_left / (_SECONDS_PER_TASK[engine.compiled] * self._tasks)
        left = (run.budget.iterations or math.inf) - run.iterations
        walker.most = max(1, int(min(_LONGEST_WALK / self._tasks, in_time, left)))
        walker.stall, walker.tenure = self._stall, run.params["tenure"]
        before, best = engine.cost, run.objective
        engine.walk(1, 0.0)
        run.iterations += max(walker.taken - 1, 0)
        if run.objective != best:
            run.improved_at += max(walker.gained_at - 1, 0)
        stalled = walker.taken - walker.gained_at
        stalled += self.memory["stalled"] if engine.cost >= before else 0
        self.memory["stalled"] = stalled if walker.taken == walker.most else self._stall

    def _admit(self) -> None:
        memory, plans, costs, apart = self.memory, self._plans, self._costs, self._apart
        new = memory["members"]
        self._store(new, self._engine.state, self._engine.cost)
        apart[new, :new] = apart[:new, new] = [_distance(plans[new], old) for old in plans[:new]]
        apart[new, new] = math.inf
        if not memory["children"]:
            memory["members"] += 1
            memory["spread"] += (
                (float(apart[new, :new].mean()) - memory["spread"]) / new if new else 0
            )
            return
        among = apart[: new + 1, : new + 1]
        rivals = np.arange(new + 1)
        if among.min() <= self._run.params["spread"] * memory["spread"] * (1 - self._run.progress):
            rivals = np.unique(np.divmod(among.argmin(), new + 1))
        if (worst := rivals[costs[rivals].argmax()]) != new:
            self._store(worst, plans[new], costs[new])
            apart[worst, :new] = apart[:new, worst] = apart[new, :new]
            apart[worst, worst] = math.inf

    def _store(self, place: int, state: Any, cost: float) -> None:
        copy_state(self._plans[place], state)
        self._costs[place] = cost

    def _next_plan(self) -> Any:
        run, memory, control = self._run, self.memory, self._run.data._control
        has_room = memory["members"] < self._most and run.progress < _FOUNDING_SHARE
        if has_room and not memory["children"]:
            assert run.problem.representation is not None
            return run.problem.representation.create(run.instance, run.data, run.rng)
        memory["children"] += 1
        first, second = random_pair(run.rng, memory["members"]) if memory["members"] > 1 else (0, 0)
        return control.cross(self._plans[first], self._plans[second], run.rng)


def _distance(first: Any, second: Any) -> float:
    return float(np.abs(first[0].start - second[0].start).sum())


def _search(run: Run) -> None:
    book, layout = run.data._book_0, run.data._control.layouts[0]
    moves = {move.name: move for move in run.components["neighbourhood"]}
    special = moves.get(f"{layout.name}-{'walk' if book.walks else 'justify'}")
    is_ours = moves.keys() <= layout.efforts(book).keys()
    if layout.free and (book.walks or book.packs) and special and is_ours:
        population = _Population(run, special)
        population.search()
        run.statistics.update({name: population.memory[name] for name in ("members", "children")})
    else:
        assert AUTO.search is not None
        AUTO.search(run)


SCHEDULE_SEARCH = dataclasses.replace(
    AUTO,
    name="schedule-search",
    search=_search,
    help="A population under tabu walks or justification for the makespan; else annealing.",
    # Where one task's move delays many, the search freezes well above its smallest deltas.
    defaults={**AUTO.defaults, "heat": 1.5, "chill": 5.0},
    parameters=[
        *AUTO.parameters,
        Parameter(
            "population",
            None,
            "The most members; by default from the structure.",
            type=int,
            low=1,
            high=1000,
            tune=(2, 200),
            log=True,
        ),
        Parameter(
            "stall",
            None,
            "Steps without a gain that end a child's improvement; by default from the structure.",
            type=int,
            low=1,
            tune=(3, 30_000),
            log=True,
        ),
        Parameter(
            "spread",
            0.3,
            "The least distance of two members at first, as a share of the founders' mean.",
            low=0,
            tune=(0.0, 1.0),
        ),
        Parameter(
            "tenure",
            TENURE,
            "A walk may not undo a step for between this many steps and twice as many.",
            low=1,
            high=10**6,
            tune=(1, 30),
            log=True,
        ),
    ],
)

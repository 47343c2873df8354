"""The part of a model's `auto` that makes better plans of the lists that annealing has met.

HiGHS picks the best plan among the lists that were met most often, and then among ever more.
A timetable goes round a longer cycle. Its relaxation gives duals, which price new lists; a dive
makes a whole plan of those; regions of that plan are made anew until that stops paying; and HiGHS
picks among the dives' lists and those of a low reduced cost.

It works in steps. A step has a generator of its own, and changes what a checkpoint holds only as it
ends; so one that is cut short is simply taken again.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from tempra._engine.engine import Engine
from tempra._engine.run import Run
from tempra.model._recombining.columns import MISSING, Columns
from tempra.model._recombining.partitioning import Partitioner
from tempra.model._recombining.regions import region
from tempra.model._recombining.workshop import Workshop

# It needs this many moves in all and for each decision, and then takes this share of the budget.
_FEWEST_MOVES, _FEWEST_SWEEPS = 1_000_000, 8_000
_SHARE, _TIMETABLE_SHARE = 0.07, 0.67
_LONGEST = 30  # items on a list, on average; longer ones are seldom met twice or fit together
_TIMETABLE_STRIDE = 10  # looks at the search, for each one whose lists are collected
_HEAT, _FIRST_HEAT = 0.002, 8.0  # as a share of a list's cost; and at first this many times that
_DEAR = 3.0  # a missed row, against the dearest list
_ROUNDS, _LATER_ROUNDS, _LATER_HEAT = 80, 15, 2.0
_WHOLE_PACE, _REGION_PACE = (0, 0.07), (6, 0.15)
_REGION_ROWS, _LISTS_PER_FAILURE, _FEWEST_FAILURES = (60, 250), 8, 8
_FIRST_CORE, _LARGEST_CORE, _MOST_MET = 250, 8_000, 2_000
_MOST_LOOKS, _PER_LOOK = 60, 4_000.0  # the last in nanoseconds, for each entry
_PARTITIONING_SHARE = 0.25


def pays(run: Run, state: Any, moves: float, sweeps: float) -> bool:
    """Whether to recombine, given a fair state and how much the budget holds."""
    # Under patience, progress goes round and round.
    if run.budget.patience or not run.data._control.separate_lists():
        return False
    sizes = np.diff(state[0].starts)
    are_short = sizes.sum() <= _LONGEST * np.count_nonzero(sizes)
    return bool(moves >= _FEWEST_MOVES and sweeps >= _FEWEST_SWEEPS and are_short)


class Recombiner:
    """`meet` gathers lists, and `search` then works on the engine's best state."""

    def __init__(self, run: Run, engine: Engine) -> None:
        frame, book = run.data._control.separate_lists()
        self._run, self._engine, self._book = run, engine, book
        self._shop = shop = Workshop(frame, run.data, book, engine.state[0], run.rng)
        self._highs = Partitioner()
        run.at_end(self._highs.close)
        self._highs.start()
        self._root = shop.relaxation()
        # `met` holds the lists of the dives, and `plan` the dive that is being mended.
        self._stores = {
            "pool": self._root.columns,
            "met": shop.columns(_MOST_MET + 6 * len(shop.rows)),
            "plan": shop.columns(),
        }
        self._met, self._plan = self._stores["met"], self._stores["plan"]
        self._end, self._rng = 1.0, run.rng
        counts = ("looks", "steps", "round", "failures", "partitionings", "dives")
        self._memory: dict[str, Any] = dict.fromkeys(counts, 0)
        self._memory |= {"next": "begin", "duals": self._root.lp.dual, "heat": 1.0, "dear": 1.0}
        self._memory |= {"spent": 0.0, "spent_on_highs": 0.0, "annealed": None}
        if run.keep("recombiner", self._memory):
            for name, columns in self._stores.items():
                columns.load(self._memory[name])
            self._root.lp.heat, shop.dear = self._memory["heat"], self._memory["dear"]
            if book.is_timetable:
                self._root.balance(shop.rows, 0)
        self._remember()
        run.at_end(self._report)

    @property
    def share(self) -> float:
        """Of the budget."""
        return _TIMETABLE_SHARE if self._book.is_timetable else _SHARE

    def meet(self) -> None:
        """Gather the lists of the engine's current state."""
        memory = self._memory
        memory["looks"] += 1
        if memory["next"] == "begin" and not (
            self._book.is_timetable and memory["looks"] % _TIMETABLE_STRIDE
        ):
            self._root.columns.make_room()
            self._shop.collect(self._root.columns, self._engine.state[0])
            memory["pool"] = self._root.columns.dump()

    def search(self, end: float) -> None:
        """Take steps until the run's progress reaches `end`, or nothing is left to try."""
        run, memory, self._end = self._run, self._memory, end
        steps: dict[str, Callable[[], str | None]] = {
            "begin": self._begin,
            "relax": self._relax,
            "dive": self._dive,
            "mend": self._mend,
            "partition": self._partition,
        }
        while memory["next"] in steps and self._may_go_on():
            self._rng = np.random.default_rng([run.seed, memory["steps"]])
            following = steps[memory["next"]]()
            if following or run.stop_reason is None:
                run.iterations += self._moves_spent()
                memory["spent"] += self._shop.nanoseconds
                memory.update(next=following or "nothing", steps=memory["steps"] + 1)
                self._remember()
            self._shop.nanoseconds = 0.0

    def _moves_spent(self) -> int:
        """What the step at hand counts as."""
        run = self._run
        moves = math.ceil(self._shop.nanoseconds / run.data._control.move_nanoseconds)
        limit = run.budget.iterations
        return (
            moves if limit is None else max(0, min(moves, int(self._end * limit) - run.iterations))
        )

    def _may_go_on(self) -> bool:
        run, limit = self._run, self._run.budget.iterations
        if limit is not None and run.iterations + self._moves_spent() >= int(self._end * limit):
            return False
        return run.running() and run.progress < self._end

    def _remember(self) -> None:
        self._memory |= {name: columns.dump() for name, columns in self._stores.items()}
        self._memory.update(heat=self._root.lp.heat, dear=self._shop.dear)

    def _report(self) -> None:
        memory = self._memory
        self._run.statistics["recombination"] = {
            name: memory[name] for name in ("annealed", "partitionings", "dives")
        }

    def _best(self) -> Columns:
        return self._shop.plan_of(self._engine.best_state[0])

    def _offer(self, plan: Columns) -> None:
        if (lists := self._shop.state_of(plan)) is not None:
            self._engine.jump(type(self._engine.state)(lists))

    # The steps. Each gives the next one's name, or None if it was cut short.

    def _begin(self) -> str:
        shop, root, best = self._shop, self._root, self._best()
        costs = np.abs(best.costs[best.owners != MISSING])
        shop.dear = _DEAR * (float(costs.max(initial=0.0)) or 1.0)
        self._memory["annealed"], best = self._run.objective, self._best()
        root.columns.make_room()
        root.columns.extend(best)
        shop.fill(root.columns, shop.rows)
        sizes = np.diff(best.begins)
        root.lp.dual[best.rows] = np.repeat(best.costs / sizes, sizes)
        usual = np.abs(best.costs[best.owners >= 0])
        self._memory["last_heat"] = _HEAT * float(usual.mean() if usual.any() else shop.dear)
        return "relax" if self._book.is_timetable else "partition"

    def _relax(self) -> str:
        root, memory = self._root, self._memory
        rounds, heat = (_LATER_ROUNDS, _LATER_HEAT) if memory["dives"] else (_ROUNDS, _FIRST_HEAT)
        memory["round"] = (memory["round"] + 1) % rounds
        root.lp.heat = memory["last_heat"] * heat ** (-memory["round"] % rounds / rounds)
        self._shop.generate(root, self._shop.rows, self._rng)
        if memory["round"]:
            return "relax"
        root.balance(self._shop.rows, 0)
        return "dive"

    def _dive(self) -> str | None:
        shop = self._shop
        new = shop.dive(self._root, self._met, shop.rows, _WHOLE_PACE, self._rng, self._may_go_on)
        if new is None:
            return None
        self._plan.clear()
        self._take(new)
        self._memory["failures"] = 0
        return "mend"

    def _mend(self) -> str | None:
        plan, memory, (least, most) = self._plan, self._memory, _REGION_ROWS
        size = least * (most / least) ** self._rng.random()
        old = region(plan, self._root, self._book.near, size, self._rng)
        rows = np.sort(np.concatenate([plan.rows_of(column) for column in old]))
        new = self._shop.dive(self._root, plan, rows, _REGION_PACE, self._rng, self._may_go_on)
        if new is None:
            return None
        gain = plan.costs[old].sum() - new.costs.sum()
        if gain >= 0:
            plan.keep(np.setdiff1d(np.arange(len(plan)), old))
        self._take(new, into_plan=gain >= 0)
        memory["failures"] = 0 if gain > 1e-6 * memory["last_heat"] else memory["failures"] + 1
        if memory["failures"] < max(_FEWEST_FAILURES, len(plan) / _LISTS_PER_FAILURE):
            return "mend"
        is_due = memory["spent_on_highs"] <= _PARTITIONING_SHARE * memory["spent"]
        return "partition" if is_due else "relax"

    def _take(self, new: Columns, *, into_plan: bool = True) -> None:
        self._memory["dives"] += 1
        self._met.make_room()
        self._met.extend(new)
        if into_plan:
            self._plan.extend(new)
            self._offer(self._plan)

    def _partition(self) -> str | None:
        run, shop, root, memory = self._run, self._shop, self._root, self._memory
        is_timetable, best, turn = self._book.is_timetable, self._best(), memory["partitionings"]
        size = min(int(_FIRST_CORE * 2 ** (turn % 3 if is_timetable else turn / 2)), _LARGEST_CORE)
        core = shop.columns(4 * (len(shop.rows) + _MOST_MET + size))
        core.extend(best, np.flatnonzero(best.owners != MISSING))
        known = len(core) if len(core) == len(best) else 0
        for columns, most in ((self._met, _MOST_MET), (root.columns, size)):
            key = columns.reduced_costs(root.lp.dual) if is_timetable else -columns.times
            order = np.argsort(key, kind="stable")
            core.extend(columns, order[columns.owners[order] != MISSING][:most])
        looks, per_look = _MOST_LOOKS, _PER_LOOK * len(core.rows)
        if run.budget.iterations is not None:
            left = (self._end - run.progress) * run.budget.iterations
            looks = min(looks, 1 + int(left * run.data._control.move_nanoseconds / per_look))
        chosen, looks = self._highs.solve(core, shop.rows, known, looks, self._may_go_on)
        if run.stop_reason:
            return None
        shop.nanoseconds += per_look * (looks + 1)
        memory["spent_on_highs"] += shop.nanoseconds
        memory["partitionings"] += 1
        core.keep(chosen)
        if np.array_equal(np.sort(core.rows), shop.rows):
            self._met.make_room()
            self._met.extend(core)
            self._offer(core)
        if is_timetable:
            return "relax"
        return "partition" if size < min(len(root.columns), _LARGEST_CORE) else "nothing"

"""The column generation based hyper-heuristic of Li, Wang, Li and Li (2015)."""

import math
from typing import Any

import numpy as np

import tempra
from tempra import toolkit
from tempra_plugins.bus_driver import _covering, _pool
from tempra_plugins.bus_driver import _timetable as at
from tempra_plugins.bus_driver._annealing import Annealer
from tempra_plugins.bus_driver._bounds import expected_drivers
from tempra_plugins.bus_driver._master import IN_USE, Master
from tempra_plugins.bus_driver._obstacles import refuse_stranded_pieces
from tempra_plugins.bus_driver._operators import NEGATIVE, ROLE, PricedPool

_FULL_SCAN = "full-scan"
_UNCOVERED_WEIGHT = 4  # in duties
_MENDING_MOVES_PER_PIECE = 60

# Two pieces, and whether they must be together or apart.
_Branch = tuple[int, int, bool]


class _Search:
    def __init__(self, run: tempra.Run, pool: PricedPool, annealer: Annealer) -> None:
        self._run, self._pool, self._annealer = run, pool, annealer
        self._table, self._weight = run.data.table, run.params["duty_weight"]
        self._costs = pool.cost + float(self._weight)
        self._is_open = np.ones(len(pool), bool)
        self._master = master = Master(run, self._table, covering=True)
        master.set_drivers(run.data.prices.aim, math.inf)
        price = np.full(master.rows, _UNCOVERED_WEIGHT * (self._weight + pool.cost.max()), float)
        master.set_box(-price, price)
        self._heuristics = [(h, run.setup(h, run)) for h in run.components[ROLE]]
        self._chooser = toolkit.Chooser(run, len(self._heuristics))
        self._origins, self._best = np.full(len(pool), -1), math.inf
        self._names = [*(heuristic.name for heuristic, _ in self._heuristics), _FULL_SCAN]
        counts = ("calls", "successes", "duties_priced", "duties_added", "duties_in_best")
        self._tallies = {name: dict.fromkeys(counts, 0) for name in self._names}
        run.statistics.update(heuristics=self._tallies, nodes=0)

    def _enter(self, duties: Any, origins: Any) -> None:
        pool, width = self._pool, self._master.duties.shape[1]
        rows = np.full((len(duties), width), at.NONE, np.int32)
        rows[:, : pool.pieces.shape[1]] = pool.pieces[duties]
        self._master.add(rows, self._costs[duties], pool.type[duties], duties)
        self._origins[duties] = origins

    def _publish_duals(self) -> None:
        master, pool = self._master, self._pool
        duals, count = master.duals, master.pieces
        costs = self._costs - duals[count] - duals[count + 1 :][pool.type]
        costs[~self._is_open] = costs[master.tags] = np.inf
        pool.set_prices(duals[:count], costs)
        pool.in_use = master.tags[master.values > IN_USE]

    def _apply(self, arm: int, found: dict[int, int]) -> tuple[float, int]:
        """Run a heuristic; gives the least reduced cost that it met, and the duties it priced."""
        run, pool, before = self._run, self._pool, self._pool.priced
        offered: Any = range(len(pool))
        if arm < len(self._heuristics):
            heuristic, params = self._heuristics[arm]
            offered = heuristic.function(params, pool, run.rng)
        duties = np.unique(np.fromiter(offered, np.int64))
        if len(duties) and not 0 <= duties[0] <= duties[-1] < len(pool):
            raise tempra.PluginError(f"'{self._names[arm]}' gave a duty that is not in the pool.")
        values = pool.reduced_cost(duties)
        paying = np.flatnonzero(values < NEGATIVE)
        best = duties[paying[np.argsort(values[paying], kind="stable")[: run.params["columns"]]]]
        tally = self._tallies[self._names[arm]]
        tally["calls"] += 1
        tally["successes"] += bool(len(best))
        tally["duties_priced"] += pool.priced - before
        tally["duties_added"] += sum(duty not in found for duty in best.tolist())
        for duty in best.tolist():
            found.setdefault(duty, arm)
        return float(values.min(initial=0.0)), pool.priced - before

    def _select(self) -> dict[int, int]:
        """Step 4: new duties, each with the heuristic that found it."""
        found: dict[int, int] = {}
        scale = max(1.0, float(self._master.duals[: self._master.pieces].max()))
        for _ in self._heuristics:
            if self._run.halted:
                return found
            arm = self._chooser.choose()
            least, effort = self._apply(arm, found)
            gain = -least if least < NEGATIVE else 0.0
            self._chooser.learn(arm, gain / (gain + scale / 10), effort)
        if not found:
            self._apply(len(self._heuristics), found)
        return found

    def _generate(self) -> bool:
        """Steps 2 to 5. False if the run must stop first."""
        run, master = self._run, self._master
        while run.running() and master.solve():
            run.iterations += 1
            self._publish_duals()
            found = self._select()
            if not found:
                return not run.halted
            if len(master.duties) > run.params["master_size"]:
                master.drop_dearest(run.params["threshold"], 0)
            self._enter(np.array(list(found)), np.array(list(found.values())))
        return False

    def _offer(self, numbers: Any, values: Any) -> None:
        """Report the schedule that a cover gives once each piece is in one duty only."""
        run, annealer = self._run, self._annealer
        duties = at.unpadded(self._pool.pieces[numbers])
        kept = _covering.needed_duties(duties, values)
        schedule = _covering.without_overcover(self._table, [duties[index] for index in kept])
        annealer.offer(schedule)
        if not annealer.is_legal and (values > 1 - IN_USE).all():
            # A duty that loses a piece may fall short of the least working time, say.
            moves = _MENDING_MOVES_PER_PIECE * len(self._table.pieces)
            for _ in annealer.anneal(moves, len(schedule), thrifty=False, heat=2):
                if run.halted or annealer.is_legal:
                    break
        if annealer.value < self._best:
            self._best = annealer.value
            drivers, cost = divmod(int(self._best), run.instance.driver_weight)
            run.statistics["from_pool"] = {"drivers": drivers, "cost": cost}
            origins = self._origins[numbers[kept]].tolist()
            for arm, name in enumerate(self._names):
                self._tallies[name]["duties_in_best"] = origins.count(arm)

    def _restrict(self, branches: tuple[_Branch, ...], known: int) -> None:
        """Bar the duties that break a branch; the first `known` are in force already."""
        if not known:
            self._is_open[:] = True
        for one, other, together in branches[known:]:
            holders = self._pool.holding(one), self._pool.holding(other)
            barring: Any = np.setxor1d if together else np.intersect1d
            self._is_open[barring(*holders, assume_unique=True)] = False
        self._master.open_only(self._is_open[self._master.tags])

    def _is_hopeless(self, bound: float) -> bool:
        """Whether the best schedule is within the tolerance of a relaxation's value."""
        if self._best == math.inf:
            return False
        drivers, cost = divmod(self._best, self._run.instance.driver_weight)
        return (drivers * self._weight + cost) * (1 - self._run.params["gap"]) <= bound + IN_USE

    def solve(self) -> None:
        run, master = self._run, self._master
        cover = _covering.greedy_cover(self._pool, self._costs, master.pieces, lambda: run.halted)
        self._enter(cover, -1)
        self._offer(cover, np.ones(len(cover)))
        stack: list[tuple[float, tuple[_Branch, ...]]] = [(-math.inf, ())]
        last: tuple[_Branch, ...] = ()
        while stack:
            bound, branches = stack.pop()
            if self._is_hopeless(bound):
                continue
            self._restrict(branches, len(last) if branches[: len(last)] == last else 0)
            last = branches
            is_solved = self._generate()
            used = master.values > IN_USE
            self._offer(master.tags[used], master.values[used])
            if not is_solved:
                return
            run.statistics["nodes"] += 1
            duties, decided = at.unpadded(master.duties[used]), (b[:2] for b in branches)
            if pairs := _covering.ryan_foster_pairs(duties, master.values[used], decided):
                for pair in pairs:
                    stack.append((master.objective, (*branches, (*pair, False))))
                    branches = (*branches, (*pair, True))
                stack.append((master.objective, branches))


def _search(run: tempra.Run) -> None:
    table, annealer = run.data.table, Annealer(run)
    run.metrics["expected_drivers"] = expected_drivers(run.instance)
    annealer.find_a_schedule()
    if run.objective is None:
        refuse_stranded_pieces(run)
    if not run.running() or (pool := _pool.build_pool(run, run.params["pool_size"])) is None:
        return
    first = [] if run.objective is None else at.duties_of(run.instance, table, run.solution())
    if run.start is None:  # the first schedule is then only a fallback, for pieces the pool lacks
        held = set(np.unique(pool.duties.pieces).tolist())
        first = [duty for duty in first if not held.issuperset(duty)]
    duties = _pool.joined(table, pool, first)
    run.statistics["pool"] = {"generated": pool.generated, "kept": len(duties.facts)}
    if len(duties.facts) and not run.halted:
        _Search(run, PricedPool(duties, len(table.pieces)), annealer).solve()


CGBH = tempra.Algorithm(
    "cgbh",
    _search,
    help="The paper's column generation hyper-heuristic over a pool of duties.",
    uses={ROLE: None, "selector": "score-and-exclude"},
    parameters=[
        tempra.Parameter(
            "pool_size",
            100_000,
            "The most duties in the pool.",
            low=10,
            high=500_000,
            tune=(10_000, 500_000),
            log=True,
        ),
        tempra.Parameter("master_size", 5000, "The duties at which the master is thinned.", low=1),
        tempra.Parameter("threshold", 5.0, "The reduced cost over which a duty then goes.", low=0),
        tempra.Parameter(
            "columns", 30, "The most duties from one call.", low=1, tune=(1, 200), log=True
        ),
        tempra.Parameter("duty_weight", 10_000, "W2, the weight of a duty.", low=1, high=10**7),
        tempra.Parameter("gap", 0.001, "The relative gap at which branching ends.", low=0, high=1),
    ],
    seconds=30,
)

"""Assembles the loop from a run's components and drives it in slices."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from tempra._base.costs import rounding_error
from tempra._base.errors import PluginError
from tempra._compiler.marks import is_kernel, kernel
from tempra._compiler.native import compiled
from tempra._compiler.wiring import Routine
from tempra._contracts.components import Acceptance, Cooling, Neighbourhood, Selector
from tempra._engine import calibration, interpreted, states
from tempra._engine import machine as at
from tempra._engine.drift import LONG_SUM, STEEPEST_FALL, drift_of_sum
from tempra._engine.loop import compose
from tempra._engine.machine import Machine, params_of, reprice
from tempra._engine.moves import attempt_with, join, params_index
from tempra._engine.run import Run

_AUDIT_EVERY = 2**20
_LONGEST_STRIDE = 256
_LEAST_TO_PREFETCH = 200


@kernel
def _frozen(params: Any, progress: float, iteration: int) -> float:
    return 0.0


NO_COOLING = Cooling("none", _frozen)


class Engine:
    """One trajectory of a run. Components default to the run's, and `start` to `run.first_state()`.

    A method with several engines gives each a `name`, under which its memory is checkpointed.
    Engines share `run.data`, and with it the problem's cache: call `resume()` when changing over.
    """

    def __init__(
        self,
        run: Run,
        start: Any = None,
        *,
        name: str = "engine",
        neighbourhoods: Sequence[Neighbourhood] | None = None,
        acceptance: Acceptance | None = None,
        cooling: Cooling | None = None,
        selector: Selector | None = None,
    ) -> None:
        self._run, problem, chosen = run, run.problem, run.components
        neighbourhoods = neighbourhoods or chosen["neighbourhood"]
        rule: Acceptance = acceptance or chosen.get("acceptance", [run._usual["acceptance"]])[0]
        picker: Selector = selector or chosen.get("selector", [run._usual["selector"]])[0]
        self._cooling: Cooling = cooling or chosen.get("cooling", [NO_COOLING])[0]

        state = states.working_copy(problem, run.first_state() if start is None else start)
        self._copy = states.copier(problem, state)
        if isinstance(state, list):
            neighbourhoods = [interpreted.for_lists(each) for each in neighbourhoods]
        problem, neighbourhoods, data = run._as_walked(neighbourhoods)
        self._problem = problem
        self._moves = [
            join(problem, n, params_index(neighbourhoods, i), self._copy)
            for i, n in enumerate(neighbourhoods)
        ]
        attempts, rule_params = self._judging(rule, state)
        self._sums = sums = any(moves.incremental for moves in self._moves)
        self._loop = compose(
            problem, attempts, self._cooling.temperature, picker, self._copy, sums_deltas=sums
        )
        hooks: list[Any] = [problem.objective, problem.guide, rule.accept, rule.tolerance]
        hooks += [picker.choose, picker.learn, self._cooling.temperature]
        hooks += [hook for moves in self._moves for hook in moves.hooks]
        self.compiled = run.compile and all(is_kernel(hook) for hook in hooks if hook)
        drawing = [rule.accept, rule.tolerance, picker.choose, *(n.propose for n in neighbourhoods)]
        self._prefetches = not self.compiled and all(map(interpreted.draws_uniformly, drawing))

        arms = len(neighbourhoods)
        self._machine = m = Machine(
            data=data,
            state=state,
            trial=states.clone(state),
            best=states.clone(state),
            moves=tuple(run.setup(n, run) for n in neighbourhoods),
            acceptance=rule_params,
            cooling=params_of(self._cooling, run.params),
            selector=run.setup(picker, arms),
            reals=at.new_reals(),
            integers=at.new_integers(),
            counts=np.zeros(arms * at.OUTCOMES, np.int64)
            if self.compiled
            else [0] * (arms * at.OUTCOMES),
            samples=np.zeros(calibration.SAMPLES),
            rng=run.rng,
        )
        self._reals, self._integers = m.reals[0], m.integers[0]
        self._integers["first"] = self._integers["iteration"] = run.iterations
        self._calibrated: dict[str, float] = {}
        self._offered, self._offered_at = math.inf, -1
        self._walk = compiled(self._loop, m, 0) if self.compiled else self._loop
        run.at_end(self._tally)
        run.at_end(self._offer_best)  # an error or Ctrl-C may have cut a slice short

        memory = m._asdict() | {"calibrated": self._calibrated}
        for transient in ("data", "trial", "cooling", "rng"):
            del memory[transient]
        if problem._penalties:
            problem._penalties.begin(run)
        if run.keep(name, memory):
            self.resume()
        else:
            self._settle()
            if start is None and run.start is None:
                self._try_fallbacks()

    @property
    def state(self) -> Any:
        """The current state itself. Change it only through `jump`."""
        return self._machine.state

    @property
    def cost(self) -> float:
        """The current state's cost, minimised: the guide's, if the problem has one."""
        return float(self._reals["cost"])

    @property
    def best_state(self) -> Any:
        """The best state that this engine has seen, itself and not a copy."""
        return self._machine.best

    def jump(self, state: Any) -> None:
        """Go on from a copy of another state."""
        self._copy(self.state, states.working_copy(self._run.problem, state))
        self._settle()

    def resume(self) -> None:
        """Rebuild the problem's cache, after something else has used `run.data`."""
        self._integers["pending"] = at.MEASURE
        self._run._aside(lambda: self._step(0))

    def walk(self, moves: int, temperature: float, neighbourhood: int | None = None) -> None:
        """Make up to `moves` moves at one temperature. Keep it short: the clock is not checked."""
        self._set_dials(temperature, -1 if neighbourhood is None else neighbourhood, 0.0, 1.0)
        self._step(moves)

    def descend(
        self, moves: int, stall: int, stalled: int = 0, neighbourhood: int | None = None
    ) -> int:
        """As `walk` at temperature 0, but stop once `stall` moves in a row have gained nothing.

        Gives the length of that row, which a later call takes as `stalled` to go on.
        """
        integers = self._integers
        integers["stall"], integers["gained_at"] = stall, self._run.iterations - stalled
        self.walk(moves, 0.0, neighbourhood)
        stalled = self._run.iterations - int(integers["gained_at"])
        integers["stall"] = 0
        return stalled

    def kick(self, moves: int, strength: int) -> int:
        """As `walk` at an infinite temperature, but stop once `strength` moves are taken.

        Gives how many were.
        """
        integers = self._integers
        integers["to_take"] = strength
        self.walk(moves if strength > 0 else 0, math.inf)
        taken = strength - int(integers["to_take"])
        integers["to_take"] = 0
        return taken

    def anneal(self, begin: float = 0.0, end: float = 1.0) -> None:
        """Follow the cooling schedule, spread over this part of the run's budget."""
        run, reals = self._run, self._reals
        cooling = calibration.cooling_params(run, self._cooling, lambda: self.calibrate(begin, end))
        self._machine = self._machine._replace(cooling=cooling)
        for moves in run.slices(end):
            self._set_dials(-1.0, -1, begin, end - begin)
            to_audit = _AUDIT_EVERY - run.iterations % _AUDIT_EVERY
            self._step(min(moves, to_audit))
            if run.iterations % _AUDIT_EVERY == 0:
                reals["cost"] = self.audit()  # sheds the rounding error of summed deltas
        self.audit()

    def calibrate(self, begin: float = 0.0, end: float = 1.0) -> tuple[float, float]:
        """A first and a last temperature that suit the objective's scale.

        The first call descends for a short while, which counts towards the budget.
        """
        run, m, known = self._run, self._machine, self._calibrated
        if "first" in known:
            return known["first"], known["last"]
        # Set-up may have used more of a short time limit than the first stage's whole share.
        origin = known.setdefault("origin", min(max(begin, run.progress), end))
        first_move = int(known.setdefault("first_move", run.iterations))
        self._integers["sampling"] = 1
        for stage in range(int(known.get("stage", 0)), len(calibration.STAGES)):
            known["stage"], (share, most) = stage, calibration.STAGES[stage]
            for moves in run.slices(origin + share * (end - origin)):
                if run.iterations >= first_move + most:
                    break
                self.walk(min(moves, first_move + most - run.iterations), 0.0)
            if run.stop_reason or self._integers["sampled"] >= calibration.ENOUGH_SAMPLES:
                break
        self._integers["sampling"] = 0
        first, last = calibration.temperatures(m.samples[: self._integers["sampled"]], self.cost)
        if run.stop_reason is None:  # or else a resumed run has more sampling to do
            known.update(first=first, last=last)
        return first, last

    def audit(self) -> float:
        """The current state's cost evaluated afresh; raises if the deltas led somewhere else."""
        if not self._sums:
            return self.cost
        self.resume()
        fresh = float(self._reals["fresh"])
        run = self._run
        drift = drift_of_sum(float(self._reals["peak"]), run.iterations)
        if not run._costs.may_be_one(fresh, self.cost, drift):
            sign = run.sign
            names = ", ".join(moves.name for moves in self._moves if moves.incremental)
            raise PluginError(
                f"the deltas add up to {sign * self.cost:.16g}, but evaluating that state gives "
                f"{sign * fresh:.16g}. A delta or cache update is wrong (neighbourhoods: {names})."
            )
        return fresh

    def _judging(self, rule: Acceptance, state: Any) -> tuple[list[Routine], Any]:
        """An attempt for each neighbourhood, and the params that they share."""
        return [attempt_with(moves, rule) for moves in self._moves], self._run.setup(
            rule, self._run
        )

    def _set_dials(self, held: float, forced: int, begin: float, share: float) -> None:
        reals, integers = self._reals, self._integers
        origin, anchor, rate = self._run.pace()
        if reals["held"] != held or not rate:
            integers["next_cooling"] = 0
        stride = min(_LONGEST_STRIDE, int(share / rate / 1000)) if rate else _LONGEST_STRIDE
        integers["stride"] = 1 if self._cooling.every_move and held < 0 else max(stride, 1)
        reals["held"], integers["forced"], integers["anchor"] = held, forced, anchor
        reals["origin"], reals["rate"] = (origin - begin) / share, rate / share

    def _settle(self) -> None:
        self._integers["pending"] = at.SETTLE
        self._step(0)

    def _try_fallbacks(self) -> None:
        run, representation = self._run, self._run.problem.representation
        if representation and representation.fallbacks:
            for state in representation.fallbacks(run.instance, run.data):
                if self.cost == math.inf:
                    self.jump(state)

    def _step(self, moves: int) -> None:
        run, m = self._run, self._machine
        reals, integers = self._reals, self._integers
        reals["goal"], integers["iteration"] = run._best.goal(run.budget.target), run.iterations
        penalties, before = run.problem._penalties, run.iterations
        period = penalties.period(run.data) if penalties else 0
        if period:
            moves = min(moves, period - before % period)
        if self._prefetches and moves >= _LEAST_TO_PREFETCH:
            with interpreted.prefetched(run.rng) as draws:
                self._walk(m._replace(rng=draws), moves)
        else:
            self._walk(m, moves)
        run.iterations = int(integers["iteration"])
        if integers["fault"]:
            move = self._moves[integers["fault"] - 1].name
            where = f"after a '{move}' move" if moves else "for the first state"
            raise PluginError(
                f"the objective or a delta returned NaN {where}. "
                "Return tempra.INFEASIBLE for a state that has no value."
            )
        if self._sums:
            run._costs.add(float(reals["cost"]))
            peak = 0.0 if run._costs.are_whole else float(reals["peak"])
            run.rounding = rounding_error(peak, min(run.iterations, LONG_SUM))
        self._offer_best()
        if penalties and period and run.iterations > before and run.iterations % period == 0:
            self._reprice(penalties.reweigh(run.data))
        if integers["idle"] >= at.MOST_IDLE:
            run.stop("no-moves")

    def _reprice(self, cost: float) -> None:
        reprice(self._reals, cost)

    def _offer_best(self) -> None:
        run, reals, state = self._run, self._reals, self._machine.best
        found_at = int(self._integers["improved_at"])
        if reals["best"] < self._offered:
            self._offered = best = float(reals["best"])
            peak = max(abs(best), float(reals["peak"])) if self._sums else 0.0
            if not run.problem.guide:
                peak = min(peak, STEEPEST_FALL * abs(best))
            run._offer_state(run.sign * best, state, found_at, drift_of_sum(peak, found_at))
        elif run.problem._penalties and self._offered == math.inf and found_at > self._offered_at:
            self._offered_at = found_at
            run._offer_broken(state, found_at)

    def _tally(self) -> None:
        table = self._run.statistics.setdefault("neighbourhoods", {})
        rows = np.reshape(self._machine.counts, (-1, at.OUTCOMES)).tolist()
        for moves, row in zip(self._moves, rows, strict=True):
            tally = {
                "proposed": sum(row),
                "no_move": row[at.NO_MOVE],
                "infeasible": row[at.BLOCKED],
                "accepted": sum(row[at.ACCEPTED :]),
                "improved": sum(row[at.IMPROVED :]),
                "new_best": row[at.NEW_BEST],
            }
            earlier = table.get(moves.name, {})
            table[moves.name] = {key: n + earlier.get(key, 0) for key, n in tally.items()}

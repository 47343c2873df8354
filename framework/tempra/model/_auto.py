"""A model's `auto`: annealing, with each move proposed as often as it is worth."""

from typing import Any

import numpy as np

from tempra._compiler.marks import kernel
from tempra._contracts.components import Algorithm, Selector
from tempra._engine.run import Run
from tempra.model._annealer import Annealer


@kernel
def _choose(bounds: Any, count: int, rng: Any) -> int:
    draw, arm = rng.random(), 0
    while arm < count - 1 and draw >= bounds[arm]:
        arm += 1
    return arm


def _search(run: Run) -> None:
    control = run.data._control
    control.warm_up()
    if not control.weights.has_costs:  # any legal plan is as good as another
        run.prove(0)
    efforts, moves = control.efforts(), run.components["neighbourhood"]
    # An expert's own move may be evaluated in full, so it gets a small share.
    usual = sum(effort.share for effort in efforts.values()) or 1.0
    shares = {
        move.name: efforts[move.name].share if move.name in efforts else usual / 20
        for move in moves
    }
    if not any(shares.values()):
        shares = dict.fromkeys(shares, 1.0)
    control.shares = shares = {name: share for name, share in shares.items() if share}
    bounds = np.cumsum(list(shares.values())) / sum(shares.values())
    selector = Selector("shares", _choose, setup=lambda params, count: bounds)
    engine = Annealer(
        run, neighbourhoods=[move for move in moves if move.name in shares], selector=selector
    )
    if not control.free:  # nothing is left to decide, so this is the one plan there is
        if run.objective is not None:
            run.prove(run.objective)
    elif (
        any(run.params.get(name) is not None for name in ("T0", "T_end"))
        or "cooling" not in run.components
    ):
        engine.anneal()
    else:
        engine.search(sum(shares.values()))


AUTO = Algorithm(
    "model-anneal",
    _search,
    help="Annealing with the moves that suit the model's terms and size.",
    uses={"neighbourhood": None, "acceptance": None, "cooling": None},
)

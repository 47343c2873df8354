"""Threshold accepting (Dueck and Scheuer, 1990): the engine with that rule."""

from tempra._contracts.components import Algorithm

THRESHOLD = Algorithm(
    "threshold",
    help="Threshold accepting: take any move that worsens by less than a falling threshold.",
    uses={"acceptance": "threshold"},
    # Metropolis takes worsenings of several times its temperature; a threshold takes none.
    defaults={"heat": 5.0, "chill": 6.0},
)

"""`anneal`, the best method: annealing with every move, from the best of several starts."""

import tempra
from tempra_plugins.train_plan._starts import best_start

ANNEAL = tempra.Algorithm(
    "anneal",
    help="Annealing that also adds and removes trains, from a plan of regular lines.",
    start=best_start,
    defaults={"screen": True},
    seconds=20.0,
)

"""The problem's annealer."""

import tempra

V_SHAPE = tempra.Algorithm(
    "v-shape",
    help="Annealing, in several sweeps, over the choice of early jobs.",
    uses={"cooling": "reheating"},
    defaults={"sweeps": 3, "reheat": 0.5},
)

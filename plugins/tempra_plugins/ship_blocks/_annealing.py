"""`blf-sa`: the paper's annealer (section 3.2)."""

import math
from typing import Any

import tempra
from tempra import toolkit


@tempra.kernel
def _tolerance(params: Any, now: toolkit.Now, rng: Any) -> float:
    return -now.temperature * math.log(1.0 - rng.random()) / params.scale


SCALED_METROPOLIS = tempra.Acceptance(
    "scaled-metropolis",
    tolerance=_tolerance,
    help="Take a worsening with probability exp(scale x gain / T).",
    parameters=[
        tempra.Parameter(
            "scale", 10.0, "Multiplies the gain.", low=1e-9, high=1e9, tune=(1, 100), log=True
        )
    ],
)


BLF_SA = tempra.Algorithm(
    "blf-sa",
    help="The paper's annealer, from the blf solution.",
    uses={"neighbourhood": "swap-blocks", "acceptance": "scaled-metropolis", "cooling": "plateaus"},
    defaults={
        "T0": tempra.Parameter(
            "T0", 20.0, "The first temperature.", low=0, tune=(1, 500), log=True
        ),
        "T_end": tempra.Parameter(
            "T_end", 1.0, "The last temperature.", low=0, tune=(0.05, 10), log=True
        ),
        "rate": 0.95,
        "plateau": 200,
        "smoothing": tempra.Parameter(
            "smoothing",
            0.0,
            "The weight of late work beside the makespan; the paper has none.",
            low=0,
            high=1e6,
            tune=(0, 5),
            on_request=True,
        ),
        "heat": tempra.Parameter("heat", 1.0, "No effect: T0 is given.", low=0),
        "chill": tempra.Parameter("chill", 1.0, "No effect: T_end is given.", low=0),
    },
)

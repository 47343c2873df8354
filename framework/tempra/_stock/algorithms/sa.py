"""Simulated annealing: the engine with its usual components."""

from tempra._contracts.components import Algorithm

SA = Algorithm(
    "sa", help="Simulated annealing with calibrated temperatures.", defaults={"heat": 3.0}
)

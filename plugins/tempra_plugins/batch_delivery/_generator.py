"""Random instances. The paper has no experiment, so the ranges are our own."""

from typing import Any

import numpy as np

import tempra
from tempra_plugins.batch_delivery._schema import MOST_ORDERS

PARAMETERS = (
    tempra.Parameter("n", 20, "How many orders.", low=0, high=MOST_ORDERS),
    tempra.Parameter("machine_capacity", 4, "The most orders in a batch.", low=1),
    tempra.Parameter("vehicle_capacity", 6, "The most orders in a delivery.", low=1),
    tempra.Parameter("load", 1.0, "The vehicle's work over the machine's.", low=0, high=100),
)
_MEAN_TIME = 50


def generate(
    rng: np.random.Generator, n: int, machine_capacity: int, vehicle_capacity: int, load: float
) -> dict[str, Any]:
    times = rng.integers(1, 100, size=n, endpoint=True).tolist()
    weights = rng.integers(1, 10, size=n, endpoint=True).tolist()
    one_way = round(load * _MEAN_TIME * vehicle_capacity / machine_capacity / 2)
    return {
        "orders": [
            {"id": str(number), "processing_time": time, "weight": weight}
            for number, (time, weight) in enumerate(zip(times, weights, strict=True), 1)
        ],
        "machine_capacity": machine_capacity,
        "vehicle_capacity": vehicle_capacity,
        "delivery_time": one_way,
        "return_time": one_way,
    }

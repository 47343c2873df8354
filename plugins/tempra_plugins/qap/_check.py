"""The independent checker."""

from typing import Any

import numpy as np

import tempra
from tempra_plugins.qap._model import Layout


class Placing(tempra.Row):
    sequence: list[int]


def check(layout: Layout, solution: Any) -> tempra.Verdict:
    rows = [number - 1 for number in solution["sequence"]]
    if not len(layout.flow) == len(rows) == len(set(rows) & set(range(len(layout.distance)))):
        return tempra.Verdict(violations=["each facility needs a location of its own"])
    return tempra.Verdict((layout.flow * layout.distance[np.ix_(rows, rows)]).sum().item())

"""The first sequence, by NEH."""

from typing import Any

import numpy as np

import tempra
from tempra import toolkit
from tempra_plugins.flow_shop._insertion import insert_next


def neh(run: tempra.Run) -> Any:
    """Longest job first, each at its best place. If time runs out, the rest stay at the end."""
    order = np.argsort(-run.data.times.sum(axis=1), kind="stable")
    insert = toolkit.compiled(insert_next, run.data, order, 0, 0)
    for placed in range(len(order)):
        if run.halted:
            break
        insert(run.data, order, placed, 0)
    return order


def offer_order(run: tempra.Run, order: Any) -> None:
    """Evaluate with a numpy call per machine, which is quick without compiling."""
    ends = np.zeros(len(order), np.int64)
    for times in run.data.times[order].T:
        load = np.cumsum(times)
        ends = load + np.maximum.accumulate(ends - load + times)
    run.offer_state(int(ends.max(initial=0)), order)


NEH = tempra.Algorithm(
    "neh",
    lambda run: offer_order(run, neh(run)),
    help="Insert the jobs, longest first, each at its best place.",
    seconds=None,
)

"""The paper's depth-first branch and bound (section 2), with Properties 1 to 5."""

from typing import Any, NamedTuple

import numpy as np

import tempra
from tempra import toolkit
from tempra_plugins.two_agent._model import Data
from tempra_plugins.two_agent._starts import b_first

_MARKS = np.dtype([("depth", np.int64), ("best", np.int64)])


class _Tree(NamedTuple):
    """The search, open at the depth in `marks`. Jobs are numbered by rank in SPT order."""

    order: Any
    placed: Any
    next_job: Any
    clock: Any
    total_a: Any
    total_b: Any
    best_order: Any
    marks: Any  # one record


@tempra.kernel
def _is_dominated(data: Data, tree: _Tree, depth: int, job: int) -> bool:
    """Properties 1 and 2: a job straight after a longer one of its own agent."""
    if depth == 0:
        return False
    before = tree.order[depth - 1]
    if data.is_a[before] != data.is_a[job] or data.times[job] >= data.times[before]:
        return False
    swapped = 2 * tree.clock[depth - 1] + 2 * data.times[job] + data.times[before]
    return data.is_a[job] == 1 or tree.total_b[depth - 1] + swapped <= data.bound


@tempra.kernel
def _rest_first(data: Data, tree: _Tree, clock: int, is_a: int) -> tuple[int, int, int]:
    """One agent's unplaced jobs if they come next in SPT order: count, first finish and total."""
    count = first = total = 0
    for job in range(len(tree.order)):
        if not tree.placed[job] and data.is_a[job] == is_a:
            clock += data.times[job]
            first = clock if count == 0 else first
            count += 1
            total += clock
    return count, first, total


@tempra.kernel
def _needs_branching(data: Data, tree: _Tree, depth: int) -> bool:
    """Bound the node with `depth` jobs placed, and record it if its completion is known."""
    count_a, _, rest_a = _rest_first(data, tree, tree.clock[depth], 1)
    count_b, first_b, rest_b = _rest_first(data, tree, tree.clock[depth], 0)
    lower_bound = tree.total_a[depth] + rest_a  # formula (2)
    is_too_late = tree.total_b[depth] + first_b > data.bound  # Property 3
    if lower_bound >= tree.marks[0]["best"] or is_too_late:
        return False
    if count_a > 0 and count_b > 0:
        return True
    if tree.total_b[depth] + rest_b <= data.bound:  # Properties 4 and 5
        tree.marks[0]["best"] = lower_bound
        for position in range(depth):
            tree.best_order[position] = tree.order[position]
        for job in range(len(tree.order)):
            if not tree.placed[job]:
                tree.best_order[depth] = job
                depth += 1
    return False


@tempra.kernel
def _explore(whole_data: Data, whole_tree: _Tree, most_nodes: int) -> int:
    data, tree = toolkit.borrow(whole_data), toolkit.borrow(whole_tree)
    depth, nodes = int(tree.marks[0]["depth"]), 0
    while depth >= 0 and nodes < most_nodes:
        job = tree.next_job[depth]
        if job == len(tree.order):
            depth -= 1
            if depth >= 0:
                tree.placed[tree.order[depth]] = False
            continue
        tree.next_job[depth] += 1
        if tree.placed[job]:
            continue
        nodes += 1
        if _is_dominated(data, tree, depth, job):
            continue
        finish = tree.clock[depth] + data.times[job]
        tree.order[depth], tree.placed[job], tree.clock[depth + 1] = job, True, finish
        tree.total_a[depth + 1] = tree.total_a[depth] + finish * data.is_a[job]
        tree.total_b[depth + 1] = tree.total_b[depth] + finish * (1 - data.is_a[job])
        if _needs_branching(data, tree, depth + 1):
            depth += 1
            tree.next_job[depth] = 0
        else:
            tree.placed[job] = False
    tree.marks[0]["depth"] = depth
    return nodes


def _search(run: tempra.Run) -> None:
    start = b_first(run.instance, run.data, run.rng)
    run.offer_state(int(np.cumsum(run.data.times[start]) @ run.data.is_a[start]), start)
    by_rank = np.argsort(run.data.times, kind="stable")
    data = run.data._replace(times=run.data.times[by_rank], is_a=run.data.is_a[by_rank])
    run.prove(int(np.cumsum(data.times[data.is_a == 1]).sum()))

    size = len(start)
    tree = _Tree(
        order=np.zeros(size, np.int64),
        placed=np.zeros(size, np.bool_),
        next_job=np.zeros(size + 1, np.int64),
        clock=np.zeros(size + 1, np.int64),
        total_a=np.zeros(size + 1, np.int64),
        total_b=np.zeros(size + 1, np.int64),
        best_order=np.argsort(by_rank)[start],
        marks=np.array([(0, run.objective)], _MARKS),
    )
    # A checkpoint holds the marks as a flat list.
    run.keep("tree", tree._replace(marks=tree.marks.view(np.int64)))
    explore = toolkit.compiled(_explore, data, tree, 0)
    for nodes in run.slices():
        run.iterations += explore(data, tree, nodes)
        run.offer_state(int(tree.marks[0]["best"]), by_rank[tree.best_order])
        if tree.marks[0]["depth"] < 0:
            run.prove(int(tree.marks[0]["best"]))
    run.metrics["nodes"] = run.iterations


BRANCH_AND_BOUND = tempra.Algorithm(
    "branch-and-bound",
    _search,
    help="The paper's exact method; practical up to about 16 jobs. An iteration is a node.",
    seconds=60,
)

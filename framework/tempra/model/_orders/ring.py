"""A tour as a ring of nodes whose stretches can be reversed, and the reversals undone.

An open sequence has one more node, which stands for its ends. Reversing the rest of the ring is as
good as reversing a stretch if the ring is then read backwards, so the shorter of the two is done.
"""

from typing import Any

from tempra._compiler.marks import kernel


def beside(ring: Any, node: int, onward: bool) -> int:
    """The next node, or the one before."""
    size = len(ring.order)
    at = ring.place[node] + (1 if onward != (ring.backwards == 1) else -1)
    return ring.order[0 if at == size else size - 1 if at < 0 else at]


def is_between(ring: Any, first: int, node: int, last: int, onward: bool) -> bool:
    """Whether the way from `first` to `last` passes the node, or begins or ends at it."""
    begin, at, end = ring.place[first], ring.place[node], ring.place[last]
    if onward == (ring.backwards == 1):
        begin, end = end, begin
    return begin <= at <= end if begin <= end else at >= begin or at <= end


def _reverse(ring: Any, begin: int, length: int) -> None:
    order, place, size = ring.order, ring.place, len(ring.order)
    end = (begin + length - 1) % size
    for _ in range(length // 2):
        a, b = order[begin], order[end]
        order[begin], order[end] = b, a
        place[b], place[a] = begin, end
        begin = begin + 1 if begin + 1 < size else 0
        end = end - 1 if end > 0 else size - 1


def _mark(a: int, b: int) -> int:
    """A number for an edge. Those of the edges that come and go cancel if the ring is as it was."""
    return (min(a, b) * 40503 + 1) * (max(a, b) * 9973 + 7) % 2147483629


@kernel(inline=False)
def flip(ring: Any, a: int, b: int, c: int, d: int) -> None:
    """Reverse the stretch from b to c, which lies between a and d."""
    size = len(ring.order)
    begin, end = ring.place[b], ring.place[c]
    if ring.order[begin - 1 if begin > 0 else size - 1] != a:
        begin, end = end, begin
    length = (end - begin) % size + 1
    turns = 2 * length > size
    if turns:
        begin, length = (end + 1) % size, size - length
        ring.backwards = 1 - ring.backwards
    _reverse(ring, begin, length)
    n = ring.flips
    ring.flip_begin[n], ring.flip_length[n] = begin, length
    ring.flips = n + 1
    ring.mark ^= _mark(a, b) ^ _mark(c, d) ^ _mark(a, c) ^ _mark(b, d)
    for node in (a, b, c, d):
        wake(ring, node)


def wake(ring: Any, node: int) -> None:
    """Have the descent look at a node again."""
    if not ring.is_awake[node]:
        ring.is_awake[node] = 1
        ring.awake[ring.wakes] = node
        ring.wakes += 1


def settle(ring: Any) -> None:
    """Keep the reversals."""
    ring.flips, ring.mark, ring.kept_backwards = 0, 0, ring.backwards


def undo(ring: Any) -> None:
    """Drop the reversals that were not kept."""
    for n in range(ring.flips - 1, -1, -1):
        _reverse(ring, ring.flip_begin[n], ring.flip_length[n])
    ring.backwards = ring.kept_backwards
    settle(ring)


def read_ring(ring: Any, state: Any) -> None:
    """Make the ring that of a state."""
    for at in range(len(ring.order)):
        node = state[at] if at < len(state) else len(ring.place) - 1
        ring.order[at], ring.place[node] = node, at
    ring.backwards = ring.is_behind = 0
    settle(ring)


def write_ring(book: Any, state: Any) -> None:
    """Write the ring as a state."""
    ring, size = book.ring, len(book.ring.order)
    way = -1 if ring.backwards else 1
    at = ring.place[state[0]] - way if book.closed else ring.place[len(ring.place) - 1]
    for position in range(len(state)):
        at += way
        at = 0 if at == size else size - 1 if at < 0 else at
        state[position] = ring.order[at]

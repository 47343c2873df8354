"""The lists as the search holds them: each is a run of `book.pool`, and terms keep sums beside it.

A list that changes is written anew at the pool's top and the old run stays, so dropping a move
costs no term anything. A move in the making is up to two new lists, each a few stretches of the
pool from a `head` to a `tail`; the stretch is reversed if its head is the greater.
"""

from typing import Any

from tempra._base.records import RowLists

# In place of a list: an item on none; one with no pin; one that the previous plan lacks.
OUT, FREE, NEW = -1, -2, -3
# The most items that go into lists in one move. A list that is opened gets this much room.
MOST_INSERTED = 40


def open_list(book: Any, k: int, room: int) -> int:
    """Give a list a new run with this much room, and give where its old one begins."""
    old = book.begin[k]
    if not book.is_changed[k]:
        book.is_changed[k] = 1
        book.changed[book.changes] = k
        book.changes += 1
        book.old_begin[k], book.old_size[k] = old, book.size[k]
    book.begin[k] = book.top
    book.top += room
    return old


def label(book: Any, k: int, as_list: int) -> None:
    """Record where the items of a list are; or, as OUT, that they are nowhere."""
    begin = book.begin[k]
    for position in range(book.size[k]):
        item = book.pool[begin + position]
        book.list_of[item], book.position[item] = as_list, position


def replace_if_other(book: Any, k: int, items: Any) -> None:
    """Give a list these items, unless it has them. They are then yet to be labelled."""
    begin, same = book.begin[k], 0
    while same < min(len(items), book.size[k]) and book.pool[begin + same] == items[same]:
        same += 1
    if not same == len(items) == book.size[k]:
        label(book, k, int(OUT))
        open_list(book, k, len(items))
        book.size[k] = len(items)
        for position in range(len(items)):
            book.pool[book.begin[k] + position] = items[position]


def roll_back(book: Any) -> None:
    """Drop the changes that were not kept."""
    for n in range(book.changes):
        label(book, book.changed[n], int(OUT))
    for n in range(book.changes):
        k = book.changed[n]
        book.begin[k], book.size[k], book.is_changed[k] = book.old_begin[k], book.old_size[k], 0
        label(book, k, k)
    book.changes, book.top = 0, book.kept_top


def keep_changes(book: Any) -> None:
    """Make the changed lists the current ones."""
    for n in range(book.changes):
        book.is_changed[book.changed[n]] = 0
    book.changes, book.kept_top = 0, book.top


def empty_list(book: Any) -> int:
    """The first list with no items, or else the last list."""
    k = 0
    while k < len(book.size) - 1 and book.size[k] > 0:
        k += 1
    return k


def begin_move(book: Any) -> None:
    """Start a move with no lists."""
    book.sides = book.stretches = book.is_drafted = 0
    book.enters = book.leaves = -1


def stretch(book: Any, source: int, begin: int, end: int, backwards: bool) -> None:
    """Add a list's positions from `begin` up to `end` to the list that is being made."""
    if begin < end:
        n, offset = book.stretches, book.begin[source] if source >= 0 else 0
        low, high = offset + begin, offset + end - 1
        book.head[n], book.tail[n] = (high, low) if backwards else (low, high)
        book.source[n] = source
        book.stretches = n + 1


def end_list(book: Any, k: int) -> None:
    """The stretches since the last call are list k's new content."""
    book.side_list[book.sides] = k
    book.sides += 1
    book.side_stretch[book.sides] = book.stretches


def draft(book: Any) -> None:
    """Write the move's lists out in `book.draft`, for those who need their items."""
    if book.is_drafted:
        return
    book.is_drafted, count = 1, 0
    for side in range(book.sides):
        for n in range(book.side_stretch[side], book.side_stretch[side + 1]):
            head, step = book.head[n], 1 if book.head[n] <= book.tail[n] else -1
            for offset in range(abs(book.tail[n] - head) + 1):
                book.draft[count] = book.pool[head + step * offset]
                count += 1
        book.side_draft[side + 1] = count


def stage(book: Any) -> None:
    """Put the move's lists in the pool, as changes that are not yet kept."""
    if book.changes:
        return
    draft(book)
    if book.leaves >= 0:
        book.list_of[book.leaves] = OUT
    for side in range(book.sides):
        k, first = book.side_list[side], book.side_draft[side]
        size = book.side_draft[side + 1] - first
        open_list(book, k, size)
        book.size[k] = size
        for position in range(size):
            book.pool[book.begin[k] + position] = book.draft[first + position]
        label(book, k, k)


def write_lists(book: Any, state: RowLists, first: int, last: int) -> None:
    """Write lists into a state, from the first that differs, until past the last the two agree."""
    rows, starts = state.rows, state.starts
    at, used = starts[first], starts[len(book.size)]
    for k in range(first, len(book.size)):
        if k > last and starts[k] == at:
            return
        starts[k], begin = at, book.begin[k]
        for position in range(book.size[k]):
            rows[at + position] = book.pool[begin + position]
        at += book.size[k]
    starts[len(book.size)] = at
    for position in range(at, used):
        rows[position] = -1


def write_sequence(book: Any, state: Any, first: int, last: int) -> None:
    """As `write_lists`."""
    begin, size = book.begin[0], book.size[0]
    for position in range(len(state)):
        state[position] = book.pool[begin + position] if position < size else -1


def list_in_lists(state: RowLists, k: int) -> Any:
    """A list's items in a state."""
    return state.rows[state.starts[k] : state.starts[k + 1]]


def list_in_sequence(state: Any, k: int) -> Any:
    """As `list_in_lists`."""
    size = len(state)
    while size > 0 and state[size - 1] < 0:
        size -= 1
    return state[:size]

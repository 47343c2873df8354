"""Random models, with terms of every kind over random data."""

import numpy as np

from tempra import model


def sequence_terms(shape, hard):
    def step(data, a, b):
        return data.way[a, b]

    def place(data, item, position):
        return abs(data.size[item] - position)

    def late(data, clock, a, b):
        clock = max(clock + (data.way[a, b] if a >= 0 else 0), data.size[b])
        return clock, max(0, clock - 3 * data.size[b])

    def before(data, link, first, second):
        return max(0, first - second) * data.strength[link]

    def flow(data, a, b, first, second):
        return data.sparse[a, b] * abs(first - second + 1)

    def peak(data, order):
        return max([data.size[item] * position for position, item in enumerate(order)], default=0)

    return [
        (shape.each_step(hard=hard()), step),
        (shape.each_item(hard=hard()), place),
        (shape.along(2.0, hard=hard()), late),
        (shape.each_pair("u", "v", hard=hard()), before),
        (shape.each_pair("sparse", hard=hard()), flow),
        (shape.whole(hard=hard()), peak),
    ]


def list_terms(shape, kind, optional):
    def step(data, a, b):
        return data.way[a, b]

    def own_step(data, a, b, k):
        return data.way[b, a] * (k + 1)

    def fit(data, item, k):
        return data.way[item, k % len(data.way)]

    def place(data, item, k, position):
        return position * data.size[item]

    def load(data, k, total):
        return max(0, total - 9 - k) + (total == 0)

    def many(data, k, count):
        return count * count

    def late(data, clock, a, b, k):
        clock = max(clock + (data.way[a, b] if a >= 0 else k), data.size[b])
        return clock, max(0, clock - 2 * data.size[b])

    def stock(data, level, a, b):
        return min(level + data.size[b], 9), level

    def zigzag(data, k, items):
        return sum(abs(data.size[items[n]] - n - k) for n in range(len(items))) + 1

    def apart(data, link, list_a, list_b):
        return data.strength[link] * (list_a == list_b)

    def ahead(data, a, b, list_a, list_b, first, second):
        return list_a != list_b or first > second

    def longest(data, lists):
        return max((len(lists.of(k)) for k in range(len(lists.starts) - 1)), default=0)

    def prize(data, item):
        return 3 * data.size[item]

    return [
        (shape.each_step(**kind()), step),
        (shape.each_step(**kind()), own_step),
        (shape.each_item(**kind()), fit),
        (shape.each_item(**kind()), place),
        (shape.each_total("size", **kind()), load),
        (shape.each_total(**kind()), many),
        (shape.along(1.0, **kind()), late),
        (shape.along(**kind()), stock),
        (shape.each_list(**kind()), zigzag),
        (shape.each_pair("u", "v", hard="hard" in kind()), apart),
        (shape.each_pair("sparse", hard="hard" in kind()), ahead),
        (shape.whole(hard="hard" in kind()), longest),
        *([(shape.each_left_out(hard="hard" in kind()), prize)] if optional else []),
    ]


def assignment_terms(shape, kind, optional):
    def fit(data, item, value):
        return (data.size[item] * (value + 5)) % 4

    def clash(data, link, a, b):
        return data.strength[link] * (a == b) + (a > b)

    def flow(data, a, b, first, second):
        return data.sparse[a, b] * abs(2 * first - second)

    def everyone(data, a, b, first, second):
        return data.way[a, b] * (first < second)

    def load(data, value, total):
        return abs(total - 6 - value)

    def mixed(data, group, value, count):
        return max(0, count - 1) * (group + 1)

    def spread(data, values):
        return len(set(values.tolist()))

    def prize(data, item):
        return data.size[item]

    def budget(data, total):
        return abs(total - 7)

    def cover(data, row, total):
        return abs(total - row)

    sums = [
        (lambda f: shape.each_sum("size", **kind())(f), budget),
        (lambda f: shape.each_sum("sparse", **kind())(f), cover),
        (lambda f: shape.each_sum("strength", item="u", by="v", **kind())(f), cover),
    ]
    return [
        (shape.each_item(hard="hard" in kind()), fit),
        (shape.each_pair("u", "v", hard="hard" in kind()), clash),
        (shape.each_pair("sparse", hard="hard" in kind()), flow),
        (shape.each_pair(hard="hard" in kind()), everyone),
        (shape.each_total("size", **kind()), load),
        (shape.each_total(by="team", **kind()), mixed),
        (shape.whole(hard="hard" in kind()), spread),
        *([(shape.each_left_out(), prize)] if optional else sums),
    ]


def grid_terms(shape, kind, optional):
    def wish(data, row, column, value):
        return (data.size[row] + column * value) % 3

    def follow(data, a, b, row):
        return (a > b) * (row + 1)

    def cover(data, column, value, count):
        return abs(count - 1 - column % 2)

    def hours(data, row, total):
        return abs(total - 8)

    def tired(data, run, row, column, value):
        return (run + 1 if value >= 0 else 0), max(0, run - 1)

    def pattern(data, row, values):
        return abs(int(values.sum()) - row)

    def variety(data, column, values):
        return len(set(values.tolist()))

    def together(data, link, a, b):
        return data.strength[link] * (a != b)

    def idle(data, row, column):
        return column

    return [
        (shape.each_cell(hard="hard" in kind()), wish),
        (shape.each_step(hard="hard" in kind()), follow),
        (shape.each_total(**kind()), cover),
        (shape.each_total("size", by="row", **kind()), hours),
        (shape.along(**kind()), tired),
        (shape.each_row(**kind()), pattern),
        (shape.each_column(**kind()), variety),
        (shape.each_pair("u", "v", hard="hard" in kind()), together),
        *([(shape.each_left_out(), idle)] if optional else []),
    ]


def shape_of(kind, count, rng, name):
    def toss(share=0.5):
        return bool(rng.random() < share)

    def traits():
        return [{}, {}, {"hard": True}, {"worst": True}][rng.integers(4)]

    def ends():
        return [None, 0, (0, None), (0, count - 1)][rng.integers(4)] if count else None

    optional = toss(0.3)
    if kind == "sequence":
        shape = model.sequence(
            count, name=name, **({"closed": True} if toss() else {"ends": ends()})
        )
        terms = sequence_terms(shape, lambda: toss(0.25))
    elif kind == "lists":
        on, key = [None, 1, 3][rng.integers(3)], "size" if toss(0.2) else None
        shape = model.lists(count, on, ends=ends(), optional=optional, sorted_by=key, name=name)
        terms = list_terms(shape, traits, optional)
    elif kind == "assignment":
        different = toss(0.3)
        to = (
            count + int(rng.integers(3))
            if different
            else [None, 3, 12, range(-2, 3)][rng.integers(4)]
        )
        optional = optional and isinstance(to, int)
        shape = model.assignment(count, to, different=different, optional=optional, name=name)
        terms = assignment_terms(shape, traits, optional)
    else:
        shape = model.grid(count, int(rng.integers(1, 6)), 3, optional=optional, name=name)
        terms = grid_terms(shape, traits, optional)
    share = rng.choice([0.15, 0.4, 1.0])
    for add, function in [pair for pair in terms if toss(share)] or terms[:1]:
        add(function)
    return shape


def drawn(kinds, count, seed):
    """A problem with a shape of each of these kinds."""
    rng = np.random.default_rng(seed)
    links = 2 * count
    data = {
        "way": rng.integers(1, 9, (count, count)) / rng.choice([1, 4]),
        "sparse": rng.integers(4, size=(count, count)) * (rng.random((count, count)) < 0.3),
        "size": rng.integers(1, 8, count),
        "team": rng.integers(2, size=count),
        "u": rng.integers(max(count, 1), size=links),
        "v": rng.integers(max(count, 1), size=links),
        "strength": rng.integers(1, 5, links),
    }
    if rng.random() < 0.5:
        data["way"] = data["way"] + data["way"].T
    shapes = [shape_of(kind, count, rng, f"{kind}{n}") for n, kind in enumerate(kinds)]
    if len(shapes) == 2:
        shapes[0].whole(shapes[1])(
            lambda data, a, b: abs(
                np.sum(getattr(a, "rows", a)[:2]) - np.sum(getattr(b, "rows", b)[:1])
            )
        )
    return model.problem("drawn", data, *shapes, maximize=bool(rng.random() < 0.25))

"""Small yards, and slow solvers on a grid of unit cells that share nothing with the plugin."""

import itertools

from hypothesis import strategies as st

import tempra
from tempra import toolkit
from tempra_plugins.ship_blocks._problem import PROBLEM


def load(raw=None, **settings):
    return toolkit.load_instance(PROBLEM, raw, settings)


def solve(raw, algorithm="auto", **options):
    return tempra.solve(PROBLEM, raw, algorithm, **{"compile": False} | options)


def yard(places, *blocks, **settings):
    """Places are (length, width); blocks are (duration, length, width) and maybe more columns."""
    return {
        "places": [
            {"id": f"P{number}", "length": length, "width": width}
            for number, (length, width) in enumerate(places, 1)
        ],
        "blocks": [
            {"id": str(number), "duration": duration, "length": length, "width": width}
            | dict(*more)
            for number, (duration, length, width, *more) in enumerate(blocks, 1)
        ],
        **settings,
    }


@st.composite
def yards(draw, most_blocks=9, longest=6):
    """Yards with every feature. Predecessors come earlier in the table."""
    side = st.integers(2, longest)
    places = draw(st.lists(st.tuples(side, side), min_size=1, max_size=2))
    blocks = []
    for earlier in range(draw(st.integers(most_blocks // 2, most_blocks))):
        home = draw(st.integers(0, len(places) - 1))
        sizes = [draw(st.integers(1, limit)) for limit in places[home]]
        duration, rotatable = draw(st.sampled_from([1, 2, 3, 4, 5, 0])), draw(st.booleans())
        if draw(st.integers(0, 9)) == 9:
            sizes = [0, 0]
        if rotatable and draw(st.booleans()):
            sizes.reverse()
        before = draw(st.sets(st.integers(1, earlier), max_size=2)) if earlier else ()
        more = {
            "place": draw(st.sampled_from(["", f"P{home + 1}"])),
            "predecessors": [str(row) for row in before] if draw(st.booleans()) else [],
            "release": draw(st.sampled_from([0, 0, 0, 1, 4])),
            "rotatable": rotatable,
        }
        blocks.append((duration, *sizes, more))
    return yard(places, *blocks, clearance=draw(st.sampled_from([0, 0, 1])))


@st.composite
def dated_yards(draw, most_blocks=4, longest=3):
    raw = draw(yards(most_blocks, longest))
    for number, block in enumerate(raw["blocks"]):
        if not number or draw(st.integers(0, 4)):
            block["due"] = draw(st.sampled_from([2, 1, 3, 4.5, 6, 9, -1]))
            block["weight"] = draw(st.sampled_from([1, 2, 0.25, 7, 0]))
    return raw | {"objective": draw(st.sampled_from(["makespan", "tardiness"]))}


def _spots(raw, block):
    """Each (y, x, place, cells) where a block may stand, in Bottom-Left-Fill's order."""
    sizes = [(block["length"], block["width"])]
    if block["rotatable"]:
        sizes = sorted({sizes[0], sizes[0][::-1]}, reverse=True)
    gap, spots = raw["clearance"], []
    for place, (along, across) in itertools.product(raw["places"], sizes):
        if block["place"] in ("", place["id"]):
            for x in range(place["length"] - along + 1):
                for y in range(place["width"] - across + 1):
                    ranges = [place["id"]], range(x, x + along + gap), range(y, y + across + gap)
                    cells = (
                        set(itertools.product(*ranges)) if along and block["duration"] else set()
                    )
                    spots.append((y, x, place["id"], cells))
    return sorted(spots, key=lambda spot: spot[:3])


def _earliest(block, cells, placed):
    start = max([block["release"], *(placed[name][1] for name in block["predecessors"])])
    for begin, end, taken in sorted(placed.values(), key=lambda stay: stay[0]):
        if begin < start + block["duration"] and start < end and cells & taken:
            start = end
    return start


def bottom_left_fill(raw, order):
    """Each solid block's (start, y, x, place)."""
    placed, found = {}, {}
    for block in (raw["blocks"][row] for row in order):
        options = [(_earliest(block, spot[3], placed), *spot) for spot in _spots(raw, block)]
        start, y, x, place, cells = min(options, key=lambda option: option[:4])
        placed[block["id"]] = (start, start + block["duration"], cells)
        if cells:
            found[block["id"]] = (start, y, x, place)
    return found


def least_makespan(raw):
    return best_pair(raw | {"objective": "makespan"})[0]


def best_pair(raw):
    """The objective and its tie-break, over every order by start and every spot for every block."""
    way = 1 if raw["objective"] == "makespan" else -1
    spots = {b["id"]: {frozenset(spot[3]) for spot in _spots(raw, b)} for b in raw["blocks"]}

    def search(placed, now, reach, late, best):
        if len(placed) == len(spots):
            return (reach, late)[::way]
        for block in raw["blocks"]:
            if block["id"] in placed or not placed.keys() >= set(block["predecessors"]):
                continue
            for cells in spots[block["id"]]:
                start = _earliest(block, cells, placed)
                end = start + block["duration"]
                added = block.get("weight", 1) * max(end - block.get("due", end), 0)
                if start >= now and (max(reach, end), late + added)[::way] < best:
                    more = placed | {block["id"]: (start, end, cells)}
                    best = search(more, start, max(reach, end), late + added, best)
        return best

    return search({}, 0, 0, 0, (float("inf"), 0))

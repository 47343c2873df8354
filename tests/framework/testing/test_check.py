"""For each fault that `tempra check` promises to find, a plugin that has it."""

import dataclasses
import random

import numpy as np
import pytest

import tempra
from framework.toys import BEST_VALUE, Nothing, displacement, knapsack, packed_value, sorting
from tempra import toolkit
from tempra.testing import assert_plugin, check_plugin

SWAP = toolkit.Registry().find("neighbourhood", "swap")


def swap_delta(data, order, move):
    i, j = move
    return abs(order[j] - i) + abs(order[i] - j) - abs(order[i] - i) - abs(order[j] - j)


def with_move(**changes):
    return sorting(components=[dataclasses.replace(SWAP, **changes)], neighbourhoods=["swap"])


def meddling(data, order, rng):
    order.reverse()
    return 0, 1


def cached(update):
    def refresh(data, order):
        data[:] = order

    return sorting(
        prepare=lambda instance: [0] * 12,
        refresh=refresh,
        neighbourhoods=["swap"],
        deltas={"swap": lambda data, order, move: swap_delta(data, data, move)},
        updates={"swap": update},
    )


def with_shape(**changes):
    shape = dataclasses.replace(tempra.permutation(12), **changes)
    return tempra.Problem("shaped", Nothing, shape, displacement)


def nested(copy):
    shape = tempra.Representation(
        "nested",
        lambda instance, data, rng: [[0, 1], [2]],
        lambda instance, data, state: {"rows": state},
        lambda instance, data, solution: solution["rows"],
        copy=copy,
    )
    turn = tempra.Neighbourhood("turn", lambda d, s, rng: 0, lambda d, s, move: s[0].reverse())
    return tempra.Problem("nested", Nothing, shape, lambda d, s: s[0][0], components=[turn])


def shallow(target, source):
    target[:] = source


def impatient(data, order, move, limit):
    return swap_delta(data, order, move) if limit > 5 else tempra.INFEASIBLE


def wrong_at(name, edge, propose=None):
    """A long order, and a delta that is wrong for one move."""
    stock = toolkit.Registry().find("neighbourhood", name)

    def delta(data, order, move):
        after = list(order)
        stock.apply(data, after, move)
        return displacement(data, after) - displacement(data, order) + (tuple(move) == edge)

    own = dataclasses.replace(stock, propose=propose or stock.propose, delta=delta)
    return sorting(size=80, components=[own], neighbourhoods=[name])


def two_integers(data, order, rng):
    return int(rng.integers(len(order))), int(rng.integers(len(order)))


def with_operator(role, function):
    return sorting(components=[tempra.Operator("mine", role, function)])


def duplicating(data, order, count, rng):
    order[-1] = order[0]
    return count


def broken(*arguments):
    raise RuntimeError("never ran")


BROKEN = {
    "move: (0, 1, 80)": wrong_at("block-move", (0, 1, 80)),
    "move: (79, 0)": wrong_at("insert", (79, 0)),
    "move: (78, 79)": wrong_at("reverse", (78, 79)),
    "move: (0, 79)": wrong_at("swap", (0, 79), two_integers),
    "move: (0, 1)": wrong_at("swap", (0, 1), lambda d, o, rng: toolkit.random_pair(rng, len(o))),
    "delta: differs": sorting(
        lambda data, order: 1.7e9 + displacement(data, order) / 10,
        deltas={"swap": lambda data, order, move: swap_delta(data, order, move) / 10 + 0.01},
    ),
    "mine: indexes out of bounds": with_operator("repair", lambda d, o, count, rng: o[99]),
    "mine: gives a state on which read": with_operator("repair", duplicating),
    "mine: gives a state": with_operator("destroy", duplicating),
    "mine: returns None": with_operator("destroy", lambda d, o, count, rng: None),
    "crossover: gives a state": with_shape(
        crossover=lambda d, child, *_: duplicating(d, child, 0, 0)
    ),
    "crossover: never changed the child": with_shape(crossover=lambda d, child, a, b, rng: a),
    "start: gives a state": sorting(start=lambda instance, data, rng: [0] * 12),
    "fallbacks: gives a state": with_shape(fallbacks=lambda instance, data: [[0] * 12]),
    "own: fails": sorting(components=[tempra.Algorithm("own", start=broken)]),
    "rule: fails": sorting(components=[tempra.Acceptance("rule", broken)]),
    "table: fails": sorting(table=broken),
    "picture: fails": sorting(picture=broken),
    "writer .txt: fails": sorting(writers={".txt": broken}),
    "reader broken": sorting(readers=[broken]),
    "swap: delta: differs from re-evaluation": with_move(
        delta=lambda data, order, move: swap_delta(data, order, move) + (move[0] == 3)
    ),
    "The sign is turned": with_move(delta=lambda d, o, move: -swap_delta(d, o, move)),
    "gives up on a move that is within its limit": with_move(delta=impatient),
    "swap: update: leaves the cache wrong": cached(lambda data, order, move: None),
    "swap: propose: changes the state": with_move(propose=meddling),
    "objective: changes the state": sorting(lambda data, order: order.sort() or 0),
    "copy: shares memory": nested(shallow),
    "copy: is incomplete": with_shape(copy=lambda target, source: None),
    "swap: propose: its randomness ignores": with_move(
        propose=lambda data, order, rng: (0, random.randrange(1, 12))
    ),
    "create: its randomness ignores": with_shape(
        create=lambda instance, data, rng: np.random.default_rng().permutation(12)
    ),
    "objective: indexes out of bounds": sorting(tempra.kernel(lambda data, o: o[o[0] + 1])),
    "does not survive JSON": with_shape(read=lambda instance, data, solution: list(range(12))),
    "read, after JSON: fails: KeyError": with_shape(
        write=lambda instance, data, order: dict(enumerate(order)),
        read=lambda instance, data, solution: [solution[k] for k in range(12)],
    ),
    "check: disagrees with the objective": sorting(check=lambda instance, s: tempra.Verdict(1)),
    "bound: a known solution beats it": sorting(bound=lambda instance, data: 3),
    f"expected: at least {BEST_VALUE}": knapsack(bound=lambda instance, data: BEST_VALUE - 1),
    "objective: gives NaN": sorting(lambda data, order: float("nan")),
    "Unknown neighbourhood 'swop'": sorting(deltas={"swop": swap_delta}),
    "swap: propose: never gave a move": with_move(propose=lambda data, order, rng: None),
    "swap: apply: never changed the state": with_move(apply=lambda data, order, move: order[::-1]),
    "is no temperature": tempra.Cooling("ice", lambda params, progress, k: 0.5 - progress),
    "chose arm 2 of 2": tempra.Selector("past", lambda params, count, rng: count),
    "two runs of one seed differ": tempra.Acceptance(
        "coin", lambda params, now, delta, rng: random.random() < 0.5
    ),
}


@pytest.mark.parametrize(("words", "plugin"), BROKEN.items(), ids=BROKEN)
def test_a_broken_plugin_fails(words, plugin):
    with pytest.raises(AssertionError) as caught:
        assert_plugin(plugin, compile=False)
    assert words in str(caught.value)
    assert "fix: " in str(caught.value)


def test_a_finding_can_be_repeated_from_its_details():
    (report,) = check_plugin(BROKEN["swap: delta: differs from re-evaluation"], seed=7)
    (finding,) = report.findings
    assert (finding.hook, finding.seed, finding.move[0]) == ("swap: delta", 7, 3)
    assert finding.actual == finding.expected + 1


@tempra.kernel
def rounding(data, order):
    odd = 2**53 + 1 if len(order) else 0.5  # compiled, this is a float, and even
    return displacement(data, order) + odd % 2


def test_a_kernel_that_differs_when_compiled_fails():
    with pytest.raises(AssertionError, match=r"differently when compiled|sum overflowed"):
        assert_plugin(sorting(rounding, neighbourhoods=["swap"]))


def test_sound_plugins_pass_and_get_their_next_step():
    def update(data, order, move):
        data[:] = order

    for plugin in (cached(update), nested(None), knapsack(packed_value)):
        (report,) = check_plugin(plugin)
        assert report.passed
        assert report.moves_checked > 0 < report.moves_per_second
        assert "@tempra.kernel" in report.next_step


def test_the_command_exits_with_1_for_a_file_that_does_not_load(cli, tmp_path):
    (tmp_path / "bad.py").write_text("import no_such_module")
    outcome = cli("check", tmp_path / "bad.py", "--json")
    assert (outcome.status, outcome.json["passed"]) == (1, False)
    assert cli("check", "two-agnet").status == 2


def test_a_small_example_stands_in_for_the_others():
    sizes = set()

    def watched(data, chosen):
        sizes.add(len(chosen))
        return packed_value(data, chosen)

    small = {"capacity": 3, "items": [{"weight": 2, "value": 1}] * 3}
    assert_plugin(knapsack(watched, small_example=small), compile=False)
    assert sizes == {3}

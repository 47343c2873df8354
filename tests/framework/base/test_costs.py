import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tempra._base.costs import plain_number
from tempra.toolkit import clearly_less, same_cost


@pytest.mark.parametrize("large", [10**9, 1e15, 2.0**53 - 1, 10**30, np.int64(2**62)])
def test_whole_numbers_compare_exactly(large):
    assert same_cost(large, large)
    assert not same_cost(large, large + 1, terms=10**6)
    assert clearly_less(large, large + 1, terms=10**6)


@pytest.mark.parametrize("scale", [1e-30, 1e-9, 1, 1e12, 1e30])
def test_rounding_is_forgiven_and_a_gap_is_not_at_any_scale(scale):
    assert same_cost((0.1 + 0.2) * scale, 0.3 * scale)
    assert not clearly_less(0.3 * scale, (0.1 + 0.2) * scale)
    assert clearly_less(0.3 * scale, 0.3000000000001 * scale)
    assert clearly_less(0, 0.3 * scale)


def test_an_offset_hides_no_gap():
    assert clearly_less(1_700_000_000.001, 1_700_000_000.002, terms=1000)


@given(st.lists(st.floats(0.001, 1000), min_size=1, max_size=300))
def test_a_running_sum_is_the_same_as_the_exact_one(values):
    exact = float(sum(map(Fraction, values)))
    assert same_cost(np.cumsum(values)[-1], exact, terms=len(values))


def test_what_is_not_finite():
    assert same_cost(math.inf, math.inf)
    assert clearly_less(1e308, math.inf, error=1.0)
    assert not any(same_cost(*pair) for pair in [(math.nan, 1), (1, math.nan), (math.nan,) * 2])


@pytest.mark.parametrize(
    ("value", "plain"),
    [
        (True, 1),
        (np.True_, 1),
        (np.uint8(200), 200),
        (np.float32(0.5), 0.5),
        (np.longdouble(0.5), 0.5),
        (np.array([[3]]), 3),
        (Fraction(1, 4), 0.25),
        (Decimal(10**20 + 1), 10**20 + 1),
        (Decimal("Infinity"), math.inf),
    ],
)
def test_any_real_number_becomes_plain(value, plain):
    assert (plain_number(value), type(plain_number(value))) == (plain, type(plain))


@pytest.mark.parametrize("value", [None, "3", 1j, np.complex128(1), [1], np.zeros(2)])
def test_anything_else_is_no_number(value):
    with pytest.raises(TypeError, match="not one real number"):
        plain_number(value)

import pytest

from tempra.testing import _runs, _walks


@pytest.fixture
def short_checks(monkeypatch):
    """`check` on a knapsack of nine items needs few moves."""
    monkeypatch.setattr(_walks, "MOVES_PER_WALK", 20)
    monkeypatch.setattr(_runs, "_MOST_ITERATIONS", 100)

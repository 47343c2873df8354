import functools

import pytest

import tempra_tuning
from tuning.helpers import TOY


@pytest.fixture
def no_pages(monkeypatch):
    """Drawing is most of a small experiment's time, and has tests of its own."""
    for module in ("comparison_page", "tuning_page"):
        monkeypatch.setattr(f"tempra_tuning._report.{module}.render", lambda *_: "")


@pytest.fixture
def compare(tmp_path, no_pages):
    usual = {"problems": "low", "count": 8, "seeds": 2, "iterations": 1}
    return functools.partial(tempra_tuning.compare, out=tmp_path / "out", plugins=[TOY], **usual)


@pytest.fixture
def tune(tmp_path, no_pages):
    usual = {"count": 24, "seeds": 1, "iterations": 1}
    return functools.partial(tempra_tuning.tune, out=tmp_path / "out", plugins=[TOY], **usual)

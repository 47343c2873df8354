import functools

import pytest

import tempra_tuning
from tuning.helpers import TOY


@pytest.fixture
def no_pages(monkeypatch, request):
    """Drawing and the study are most of a small experiment's time, and have tests of their own."""
    if "with_study" not in request.fixturenames:
        monkeypatch.setattr("tempra_tuning._tune.study.write_study", lambda *_: None)
    for module in ("comparison_page", "tuning_page"):
        monkeypatch.setattr(f"tempra_tuning._report.{module}.render", lambda *_: "")


@pytest.fixture
def with_study():
    """Makes `no_pages` leave the study alone."""


@pytest.fixture
def compare(tmp_path, no_pages):
    usual = {"problems": "low", "count": 8, "seeds": 2, "iterations": 1}
    return functools.partial(tempra_tuning.compare, out=tmp_path / "out", plugins=[TOY], **usual)


@pytest.fixture
def tune(tmp_path, no_pages):
    usual = {"count": 24, "seeds": 1, "iterations": 1}
    return functools.partial(tempra_tuning.tune, out=tmp_path / "out", plugins=[TOY], **usual)

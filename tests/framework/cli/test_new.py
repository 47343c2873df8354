import functools
import runpy
import subprocess
import sys
import tomllib

import pytest

import tempra
from tempra import toolkit
from tempra.testing import assert_plugin

SHAPES = ["sequence", "lists", "assignment", "grid"]
KINDS = ["problem", *SHAPES, "neighbourhood", "acceptance", "cooling", "selector", "algorithm"]


@pytest.mark.parametrize("kind", KINDS)
def test_a_new_plugin_passes_the_check_and_ruff(cli, tmp_path, kind):
    outcome = cli("new", "my-idea", "--kind", kind, "--out", tmp_path)
    folder = tmp_path / "my-idea"
    project = tomllib.loads((folder / "pyproject.toml").read_text())["project"]
    source = folder / project["entry-points"]["tempra"]["my-idea"] / "__init__.py"
    assert_plugin(source, compile=False)
    suggested = outcome.out.splitlines()[-1].split()[1:]
    moves = 2000 if kind == "grid" else 200  # a grid starts with its rules broken
    assert cli(*suggested, "--plugin", source, "--iterations", moves, "--no-compile").status == 0
    for command in (["check"], ["format", "--check"]):
        subprocess.run([sys.executable, "-m", "ruff", *command], cwd=folder, check=True)


@pytest.mark.parametrize("kind", SHAPES)
def test_a_new_model_passes_its_own_test_against_brute_force(cli, tmp_path, monkeypatch, kind):
    cli("new", "mine", "--kind", kind, "--out", tmp_path)
    plugins = toolkit.Registry([tmp_path / "mine" / "tempra_mine" / "__init__.py"])
    for name, more in {"generate": {}, "verify": {}, "solve": {"compile": False}}.items():
        call = functools.partial(getattr(tempra, name), plugins=plugins, **more)
        monkeypatch.setattr(tempra, name, call)
    tests = runpy.run_path(str(tmp_path / "mine" / "tests" / "test_tempra_mine.py"))
    tests["test_the_search_equals_brute_force"]()


def test_a_model_may_not_take_a_problems_name(cli, tmp_path):
    assert "is taken" in cli("new", "two-agent", "--kind", "grid", "--out", tmp_path).err


@pytest.mark.parametrize("name", ["two-agent", "../up", "9lives", "tuning", "taken"])
def test_a_name_that_will_not_do_is_refused_and_nothing_is_written(cli, tmp_path, name):
    (tmp_path / "taken").mkdir()
    (tmp_path / "taken" / "notes").write_text("mine")
    assert cli("new", name, "--out", tmp_path).status == 2
    assert [path.name for path in tmp_path.rglob("*")] == ["taken", "notes"]

import subprocess
import sys
import tomllib

import pytest

from tempra.testing import assert_plugin

KINDS = ["problem", "neighbourhood", "acceptance", "cooling", "selector", "algorithm"]


@pytest.mark.parametrize("kind", KINDS)
def test_a_new_plugin_passes_the_check_and_ruff(cli, tmp_path, kind):
    outcome = cli("new", "my-idea", "--kind", kind, "--out", tmp_path)
    folder = tmp_path / "my-idea"
    project = tomllib.loads((folder / "pyproject.toml").read_text())["project"]
    source = folder / project["entry-points"]["tempra"]["my-idea"] / "__init__.py"
    assert_plugin(source, compile=False)
    suggested = outcome.out.splitlines()[-1].split()[1:]
    assert cli(*suggested, "--plugin", source, "--iterations", 200, "--no-compile").status == 0
    for command in (["check"], ["format", "--check"]):
        subprocess.run([sys.executable, "-m", "ruff", *command], cwd=folder, check=True)


@pytest.mark.parametrize("name", ["two-agent", "../up", "9lives", "tuning", "taken"])
def test_a_name_that_will_not_do_is_refused_and_nothing_is_written(cli, tmp_path, name):
    (tmp_path / "taken").mkdir()
    (tmp_path / "taken" / "notes").write_text("mine")
    assert cli("new", name, "--out", tmp_path).status == 2
    assert [path.name for path in tmp_path.rglob("*")] == ["taken", "notes"]

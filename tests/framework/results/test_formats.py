"""What a release stored must open in every later one. The fixtures are never rewritten."""

import json
import shutil
from pathlib import Path

import pytest

import tempra
import tempra.toolkit

FIXTURES = Path(__file__).parents[2] / "fixtures"
INSTANCE = FIXTURES / "two-agent.json"


def test_a_result_of_version_1():
    result = tempra.Result.load(FIXTURES / "result-1.json")
    stored = json.loads((FIXTURES / "result-1.json").read_text())
    assert {key: result.to_dict()[key] for key in stored} == stored
    assert tempra.verify("two-agent", INSTANCE, result).objective == result.objective


def test_a_checkpoint_of_version_1_goes_on_where_it_stopped(tmp_path):
    path = shutil.copy(FIXTURES / "checkpoint-1.json", tmp_path)
    stored, events = json.loads(Path(path).read_text()), []
    options = {"params": stored["parameters"], "seed": stored["seed"], "compile": False}
    result = tempra.solve(
        "two-agent",
        INSTANCE,
        "sa",
        iterations=3000,
        checkpoint=path,
        observers=[events.append],
        **options,
    )
    assert 0 < events[0].iterations == stored["iterations"] < result.iterations == 3000
    assert sum(n["proposed"] for n in result.statistics["neighbourhoods"].values()) == 3000
    assert result.objective <= stored["objective"]


def test_a_parameter_file_of_version_1():
    result = tempra.solve("two-agent", params=FIXTURES / "parameters-1.json", compile=False)
    assert (result.algorithm, result.parameters["delta"]) == ("sa1", 6000)


def test_a_parameter_file_of_version_2_has_settings():
    assert tempra.toolkit.read_tuned_settings(FIXTURES / "parameters-2.json") == {"h": 0.4}
    assert tempra.toolkit.read_parameters(FIXTURES / "parameters-2.json") == ("sa", {"heat": 2.0})


def test_a_newer_result_is_refused(tmp_path):
    (tmp_path / "later.json").write_text('{"format_version": 3}')
    with pytest.raises(tempra.InputError, match="version 3"):
        tempra.Result.load(tmp_path / "later.json")

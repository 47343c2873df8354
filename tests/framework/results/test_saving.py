import warnings
from pathlib import Path

import pytest

import tempra

STORED = Path(__file__).parents[2] / "fixtures" / "result-1.json"


@pytest.mark.parametrize(("name", "warns"), [("r.xlsx", 1), ("r.PDF", 1), ("r.txt", 0), ("r", 0)])
def test_json_under_the_name_of_another_format_is_written_with_a_warning(tmp_path, name, warns):
    result = tempra.Result.load(STORED)
    with warnings.catch_warnings(record=True, action="always") as caught:
        result.save(tmp_path / name)
    assert sum("holds JSON" in str(each.message) for each in caught) == warns
    assert tempra.Result.load(tmp_path / name).solution == result.solution

import pytest

import tempra
from tempra import model


def picking(price):
    picked = model.assignment(3)
    picked.each_item(lambda data, item, taken: price + taken)
    return model.problem("picking", None, picked)


def test_a_checkpoint_is_refused_after_a_term_has_changed(tmp_path):
    options = {"checkpoint": tmp_path / "run.json", "compile": False}
    tempra.solve(picking(7), iterations=100, **options)
    with pytest.raises(tempra.InputError, match="another objective: its best has gone from 21"):
        tempra.solve(picking(30), iterations=200, **options)
    assert tempra.solve(picking(7), iterations=200, **options).objective == 21

"""Agencies and modes."""

import pytest

import tempra
from plugins.bus_driver.oracle import load
from tempra import toolkit

PLAIN = [{"id": "A", "start": 360, "end": 600}, {"id": "B", "start": 600, "end": 900}]


def with_columns(first, second):
    return {"pieces": [PLAIN[0] | first, PLAIN[1] | second]}


def test_columns_that_bind_no_duty_leave_the_fingerprint_as_it_was():
    plain = toolkit.instance_digest(load({"pieces": PLAIN}))
    labels = {"route": "7", "from_name": "Pier", "to_name": "Zoo", "agency": "Co", "mode": "bus"}
    mixed = with_columns(labels, labels | {"mode": "ferry"})
    assert toolkit.instance_digest(load(with_columns(labels, labels))) == plain
    assert toolkit.instance_digest(load(mixed, mix_modes=True)) == plain
    assert toolkit.instance_digest(load(mixed)) != plain
    assert load(mixed).model_dump()["pieces"][0]["route"] == "7"


def test_pieces_are_chosen_by_agency_and_mode():
    mixed = with_columns({"agency": "Co", "mode": "bus"}, {"agency": "Co", "mode": "ferry"})
    assert [p.id for p in load(mixed, modes="ferry", agencies="Co").pieces] == ["B"]
    assert [p.id for p in load(mixed, modes="ferry, bus").pieces] == ["A", "B"]
    with pytest.raises(tempra.InputError, match=r"no piece has the mode 'fery'.*ferry"):
        load(mixed, modes="fery")


def test_a_column_named_model_is_no_misspelt_mode(tmp_path):
    (tmp_path / "pieces.csv").write_text("id,start,end,model\nA,6:00,9:00,Citaro\n")
    with pytest.warns(UserWarning, match="not used: model"):
        assert load(tmp_path / "pieces.csv").pieces[0].mode is None


@pytest.mark.parametrize(("column", "setting"), [("agency", "mix_agencies"), ("mode", "mix_modes")])
def test_a_driver_keeps_to_one_unless_a_setting_allows_more(column, setting):
    mixed = with_columns({column: "x", "vehicle": "1"}, {column: "y", "vehicle": "1"})
    one_duty = {"duties": [{"pieces": ["A", "B"]}]}
    assert setting in tempra.verify("bus-driver", mixed, one_duty).violations[0]
    assert tempra.verify("bus-driver", mixed | {setting: True}, one_duty).feasible
    for algorithm in ("exact", "cgbh", "sa"):
        result = tempra.solve("bus-driver", mixed, algorithm, iterations=20, compile=False)
        assert (result.metrics["drivers"], result.bound // 10**6) == (2, 2)
    assert tempra.solve("bus-driver", mixed | {setting: True}).metrics["drivers"] == 1

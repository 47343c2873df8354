import pytest

import tempra
from plugins.batch_delivery import oracle

NAME = "batch-delivery"
INSTANCE = oracle.instance_of((3, 4, 5), (3, 5, 3), machine=2, vehicle=2, batches="xxy")


def by_hand():
    return {
        "production_batches": [
            {"orders": ["1", "2"], "start": 0, "end": 4},
            {"orders": ["3"], "start": 4, "end": 9},
        ],
        "delivery_batches": [
            {"orders": ["2"], "departure": 6, "due_date": 8},
            {"orders": ["1", "3"], "departure": 10, "due_date": 12},
        ],
    }


def test_a_schedule_by_hand():
    assert tempra.verify(NAME, INSTANCE, by_hand()).objective == 5 * 8 + 6 * 12


@pytest.mark.parametrize(
    ("stage", "index", "change", "fault"),
    [
        ("production", 0, {"orders": ["1"]}, "in production, order '2' is missing"),
        ("production", 1, {"orders": ["3", "1"]}, "the given batch 'y' is not kept"),
        ("production", 0, {"orders": ["1", "2", "3"]}, "has 3 orders, not 1 to 2"),
        ("production", 1, {"start": 3, "end": 8}, "before the machine is free"),
        ("production", 0, {"end": 3}, "ends at 4, not 3"),
        ("delivery", 0, {"orders": []}, "has 0 orders"),
        ("delivery", 0, {"departure": 3, "due_date": 5}, "before order '2' is ready"),
        ("delivery", 1, {"departure": 9, "due_date": 11}, "before the vehicle is back, at 10"),
        ("delivery", 1, {"due_date": 11}, "is not its arrival, 12"),
    ],
)
def test_the_checker_finds_each_fault(stage, index, change, fault):
    solution = by_hand()
    solution[f"{stage}_batches"][index] |= change
    assert fault in " ".join(tempra.verify(NAME, INSTANCE, solution).violations)
    with pytest.raises(tempra.InputError, match="cannot start from it"):
        tempra.solve(NAME, INSTANCE, "dp2", start=solution)


@pytest.mark.parametrize(
    ("instance", "message"),
    [
        (oracle.instance_of((1, 2), (1, 1), batches="x"), "row 2: order '2' has no batch"),
        (oracle.instance_of((1, 2), (1, 1), batches="xx"), "row 2: batch 'x' has more orders"),
        (oracle.instance_of((1, 2), (1, -1)), "row 2: weight"),
        (oracle.instance_of((1,), (1,), vehicle=0), "vehicle_capacity"),
        (oracle.instance_of((1e9,), (1e9,)), "overflow"),
    ],
)
def test_bad_input_is_explained(instance, message):
    with pytest.raises(tempra.InputError, match=message):
        tempra.solve(NAME, instance, "dp2")


def test_the_table_and_the_picture_show_each_order():
    result = tempra.solve(NAME, INSTANCE, "dp2")
    assert result.table()[-1] == {
        "id": "3",
        "production_batch": 2,
        "start": 4,
        "end": 9,
        "delivery_batch": 2,
        "departure": 9,
        "due_date": 11,
    }
    lanes = result.plot().subfigs[0].axes[1].get_yticklabels()
    assert [lane.get_text() for lane in lanes] == ["2", "1", "3"]

"""The `common-due-date` problem, put together."""

import tempra
from tempra_plugins.common_due_date import _generator, _model
from tempra_plugins.common_due_date._check import check, schedule
from tempra_plugins.common_due_date._picture import picture
from tempra_plugins.common_due_date._reader import EXAMPLE, read_example, read_or_library
from tempra_plugins.common_due_date._schema import CommonDueDate, Solution
from tempra_plugins.common_due_date._sides import SIDES, cheap_to_hold_first

V_SHAPE = tempra.Algorithm(
    "v-shape",
    help="Annealing, in several sweeps, over the choice of early jobs.",
    uses={"cooling": "reheating"},
    defaults={"sweeps": 3, "reheat": 0.5},
)

PROBLEM = tempra.Problem(
    "common-due-date",
    CommonDueDate,
    SIDES,
    _model.objective,
    help="One machine: least weighted earliness and tardiness around one due date.",
    prepare=_model.prepare,
    start=cheap_to_hold_first,
    neighbourhoods=["flip", _model.TRADE.name],
    refresh=_model.refresh,
    deltas={"flip": _model.flip_delta, "swap": _model.swap_delta},
    updates={"flip": _model.flip_update, "swap": _model.swap_update},
    bound=lambda instance, data: 0,
    components=(V_SHAPE, _model.TRADE),
    auto=V_SHAPE.name,
    check=check,
    solution=Solution,
    example=EXAMPLE,
    generate=_generator.generate,
    generator_parameters=_generator.PARAMETERS,
    readers=[read_example, read_or_library],
    table=schedule,
    picture=picture,
)

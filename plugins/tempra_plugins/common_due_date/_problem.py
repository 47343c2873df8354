"""The `common-due-date` problem, put together."""

import tempra
from tempra_plugins.common_due_date import _generator, _model, _moves
from tempra_plugins.common_due_date._annealing import V_SHAPE
from tempra_plugins.common_due_date._check import check, schedule
from tempra_plugins.common_due_date._picture import picture
from tempra_plugins.common_due_date._reader import EXAMPLE, read_example, read_or_library
from tempra_plugins.common_due_date._representation import SIDES
from tempra_plugins.common_due_date._schema import CommonDueDate, Solution
from tempra_plugins.common_due_date._starts import cheap_to_hold_first

PROBLEM = tempra.Problem(
    "common-due-date",
    CommonDueDate,
    SIDES,
    _model.objective,
    help="One machine: least weighted earliness and tardiness around one due date.",
    prepare=_model.prepare,
    start=cheap_to_hold_first,
    neighbourhoods=["flip", _moves.TRADE.name],
    refresh=_model.refresh,
    deltas={"flip": _moves.flip_delta, "swap": _moves.swap_delta},
    updates={"flip": _moves.flip_update, "swap": _moves.swap_update},
    bound=lambda instance, data: 0,
    components=(V_SHAPE, _moves.TRADE),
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

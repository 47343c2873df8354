"""The `ship-blocks` problem, put together."""

import dataclasses
from pathlib import Path
from typing import Any

import tempra
from tempra_plugins.ship_blocks import _decoder, _generator, _model
from tempra_plugins.ship_blocks._annealing import BLF_SA, SCALED_METROPOLIS
from tempra_plugins.ship_blocks._auto import BEAM_SA
from tempra_plugins.ship_blocks._bounds import bounds_of
from tempra_plugins.ship_blocks._check import check, schedule
from tempra_plugins.ship_blocks._moves import NEIGHBOURHOODS
from tempra_plugins.ship_blocks._operators import OPERATORS
from tempra_plugins.ship_blocks._picture import picture
from tempra_plugins.ship_blocks._reader import read_strip_packing
from tempra_plugins.ship_blocks._representation import BLOCK_ORDER
from tempra_plugins.ship_blocks._schema import Schedule, ShipBlocks
from tempra_plugins.ship_blocks._starts import BLF, first_order
from tempra_plugins.ship_blocks._yard import as_time


def _check_and_bound(instance: ShipBlocks, solution: Any) -> tempra.Verdict:
    """The checker's verdict. The bounds join its metrics here, so every algorithm reports them."""
    verdict = check(instance, solution)
    if not verdict.feasible:
        return verdict
    bounds = bounds_of(instance)
    gap = round(1 - max(bounds.values()) / verdict.objective, 6) if verdict.objective else 0.0
    return dataclasses.replace(verdict, metrics={"gap": gap, "bounds": bounds, **verdict.metrics})


PROBLEM = tempra.Problem(
    "ship-blocks",
    ShipBlocks,
    BLOCK_ORDER,
    _model.objective,
    help="Place rectangular blocks in a yard over time, for the least makespan.",
    prepare=_model.prepare,
    start=first_order,
    refresh=_decoder.refresh,
    guide=_decoder.guide,
    bound=lambda instance, data: as_time(data.yard, data.bound),
    components=(BEAM_SA, BLF, BLF_SA, SCALED_METROPOLIS, *NEIGHBOURHOODS, *OPERATORS),
    auto="beam-sa",
    check=_check_and_bound,
    solution=Schedule,
    example=Path(__file__).with_name("example"),
    generate=_generator.generate,
    generator_parameters=_generator.PARAMETERS,
    readers=[read_strip_packing],
    table=schedule,
    picture=picture,
)

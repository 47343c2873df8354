"""The `ship-blocks` problem, put together."""

import dataclasses
from pathlib import Path
from typing import Any

import tempra
from tempra import toolkit
from tempra_plugins.ship_blocks import _decoder, _generator, _model
from tempra_plugins.ship_blocks._annealing import BLF_SA, SCALED_METROPOLIS
from tempra_plugins.ship_blocks._auto import BEAM_SA
from tempra_plugins.ship_blocks._bounds import bounds_of
from tempra_plugins.ship_blocks._check import check, schedule
from tempra_plugins.ship_blocks._floor_plans import floor_plans
from tempra_plugins.ship_blocks._moves import NEIGHBOURHOODS
from tempra_plugins.ship_blocks._operators import OPERATORS
from tempra_plugins.ship_blocks._picture import picture
from tempra_plugins.ship_blocks._reader import read_strip_packing
from tempra_plugins.ship_blocks._representation import BLOCK_ORDER
from tempra_plugins.ship_blocks._schema import Schedule, ShipBlocks
from tempra_plugins.ship_blocks._starts import BLF, first_order


def _check_and_bound(instance: ShipBlocks, solution: Any) -> tempra.Verdict:
    """The checker's verdict. The bounds join its metrics here, so every algorithm reports them."""
    verdict = check(instance, solution)
    if not verdict.feasible:
        return verdict
    bounds = bounds_of(instance)
    bound = getattr(bounds, instance.objective)
    gap = max(round(1 - bound / verdict.objective, 6), 0.0) if verdict.objective else 0.0
    metrics = {"gap": gap, "bounds": dict(bounds.by_cause), **verdict.metrics}
    if instance.has_dues():
        name = "tardiness" if instance.objective == "makespan" else "makespan"
        value, least = metrics[name], getattr(bounds, name)
        is_proven = not toolkit.clearly_less(least, value, terms=len(instance.blocks))
        proof = "proven least" if is_proven else f"not proven least; the bound is {least:.15g}"
        metrics["tie_break"] = f"{name} {value:.15g}, {proof}"
    return dataclasses.replace(verdict, metrics=metrics)


def _bound(instance: ShipBlocks, data: _model.Data) -> float:
    return getattr(bounds_of(instance, data.yard), instance.objective)


PROBLEM = tempra.Problem(
    "ship-blocks",
    ShipBlocks,
    BLOCK_ORDER,
    _model.objective,
    help="Place rectangular blocks in a yard over time, for the least makespan or tardiness.",
    prepare=_model.prepare,
    start=first_order,
    refresh=_decoder.refresh,
    guide=_decoder.guide,
    bound=_bound,
    components=(BEAM_SA, BLF, BLF_SA, SCALED_METROPOLIS, *NEIGHBOURHOODS, *OPERATORS),
    auto="beam-sa",
    check=_check_and_bound,
    solution=Schedule,
    example=Path(__file__).with_name("example"),
    generate=_generator.generate,
    generator_parameters=_generator.PARAMETERS,
    readers=[read_strip_packing],
    table=schedule,
    writers={".pdf": floor_plans},
    picture=picture,
)

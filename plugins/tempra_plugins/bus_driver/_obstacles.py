"""Finds the pieces that no legal duty can hold, to name them."""

from typing import Any

import numpy as np

import tempra
from tempra import toolkit
from tempra_plugins.bus_driver import _timetable as at
from tempra_plugins.bus_driver._bounds import least_value
from tempra_plugins.bus_driver._model import Data
from tempra_plugins.bus_driver._pricing import Pricer
from tempra_plugins.bus_driver._schema import BusDriver
from tempra_plugins.bus_driver._times import clock

_MOST_NAMED = 5


def _refuse(instance: BusDriver, table: at.Timetable, stranded: Any, reason: str) -> None:
    pieces = [instance.pieces[row] for row in table.pieces[stranded]["row"]]
    if pieces:
        names = ", ".join(
            f"'{p.id}' ({clock(p.start)} to {clock(p.end)})" for p in pieces[:_MOST_NAMED]
        )
        more = f" and {len(pieces) - _MOST_NAMED} more" if len(pieces) > _MOST_NAMED else ""
        raise toolkit.NoSolution(
            f"no legal duty can hold the piece{'s' * (len(pieces) > 1)} {names}{more}: {reason}",
            {"impossible_pieces": [piece.id for piece in pieces]},
        )


def first_bound(instance: BusDriver, data: Data) -> int:
    """The bound that needs no search, unless the instance is plainly infeasible."""
    table, rules = data.table, data.table.rules
    lengths = table.pieces["end"] - table.pieces["start"]
    for limit, setting in (
        (rules.middle_span, "middle_spread" if instance.middle_spread else "max_time"),
        (rules.max_driving, "max_driving"),
        (rules.max_unbroken, "max_driving_without_break"),
    ):
        reason = f"longer than {setting} ({getattr(instance, setting)}) allows"
        _refuse(instance, table, lengths > limit, reason)
    drivers = data.prices.aim
    if drivers > most_drivers(table):
        raise toolkit.NoSolution(
            f"at least {drivers} duties are needed, but the pieces and the limits on duty types "
            f"allow {most_drivers(table)}"
        )
    return least_value(table, drivers)


def most_drivers(table: at.Timetable) -> int:
    return min(len(table.pieces), sum(table.rules.most_of_kind))


def refuse_stranded_pieces(run: tempra.Run) -> None:
    """Price with a reward on the pieces not yet seen in a duty, until no duty holds another."""
    table = run.data.table
    pricer, reward = Pricer(run, table), at.most_surcharge(table) + 1.0
    is_barred = np.array(table.rules.most_of_kind) == 0
    barred = np.where(is_barred, -reward * (len(table.pieces) + 1), 0.0)
    unseen = np.ones(len(table.pieces), bool)
    while unseen.any() and (priced := pricer.price(reward * unseen, barred, 0.0)):
        if len(priced.duties):
            unseen[priced.duties[priced.duties != at.NONE]] = False
        elif priced.floor.min() > -0.5:
            reason = "every way to work it breaks a rule on working time or duty types"
            if run.instance.depots or run.instance.return_to_start:
                reason += ", or leaves its driver no way home within the working time"
            _refuse(run.instance, table, unseen, reason)
        elif not pricer.widen():
            return

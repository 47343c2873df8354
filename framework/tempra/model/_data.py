"""The `data` of a model's run: the user's columns, with the ledger and the books behind them."""

import importlib
import itertools
import sys
import warnings
from typing import Any

import numpy as np

from tempra._base.errors import PluginError
from tempra._compiler.native import compiled, host
from tempra._compiler.packs import pack
from tempra._compiler.wiring import Routine
from tempra.model._callbacks import connect, new_line
from tempra.model._checking import all_charges
from tempra.model._control import Control
from tempra.model._ledger import Accounts
from tempra.model._model import Bound, Model
from tempra.model._terms import explain_error

_TRIAL_CALLS = 300


def prepare(model: Model, every_term: Routine, instance: Any) -> Any:
    """Fresh data. For a search, the terms are tried first, and compiled as far as they can be."""
    bound = model.bind(instance)
    data = _assemble(model, bound, set())
    run: Any = host.get()
    if run is None or run.data is not None:
        return data
    state = model.state(layout.create(np.random.default_rng(0)) for layout in bound.layouts)
    samples = _try_terms(model, bound, data, state)
    if not run.compile:
        return data
    try:
        compiled(every_term, data)
    except PluginError:
        slow = _uncompilable(model, data, samples)
        if not slow:
            raise
        data = _assemble(model, bound, slow)
        run.at_end(lambda: _raise_from_python(data))
    return data


def _assemble(model: Model, bound: Bound, slow: set[int]) -> Any:
    accounts = Accounts(has_whole=bool(model.wholes))
    drafts = [layout.book(model.terms_of(n), accounts) for n, layout in enumerate(bound.layouts)]
    members: dict[str, Any] = {
        f"_slot_{index}": accounts.open(term, 1) for index, term in model.wholes.items()
    }
    ledger, books, spares = accounts.ledger(len(model.objectives)), [], {}
    for n, ((book, fixed), machinery) in enumerate(zip(drafts, model.machineries, strict=True)):
        books.append(
            pack("Book", book | {"ledger": ledger, "helpers": machinery.helpers}, fixed=fixed)
        )
        members[f"_book_{n}"] = books[n]
        if model.wholes:
            spares[f"state_{model.names[n]}"] = spare = bound.layouts[n].create(
                np.random.default_rng(0)
            )
            parts = (
                {f"_{name}": part for name, part in spare._asdict().items()}
                if machinery.state_type
                else {"": spare}
            )
            members |= {f"_spare_{n}{name}": part for name, part in parts.items()}
    control = Control(model, bound, ledger, books)
    members |= {"_ledger": ledger, "_control": control}
    members["_line"] = new_line(max(layout.longest for layout in bound.layouts) if slow else 0)
    direct = {f"_direct_{index}": index not in slow for index in range(len(model.terms))}
    control.data = data = pack("Data", bound.source.values | members, fixed=direct, frozen=True)
    vars(data)["_is_quick"] = _is_quick(slow)
    if slow:
        connect(data, {index: model.terms[index] for index in slow}, spares)
    if "numba" in sys.modules:  # a term may pass `data` on to a function that numba has compiled
        importlib.import_module("tempra._compiler.pack_types")
    return data


def _is_quick(slow: set[int]) -> bool:
    """Whether to plan for compiled speed. Counted moves must make one run at any speed."""
    run: Any = host.get()
    return run is None or run.budget.iterations is not None or (run.compile and not slow)


def _try_terms(model: Model, bound: Bound, data: Any, state: Any) -> dict[int, Any]:
    """Run each term as Python, where a fault names its line. Gives arguments that each took."""
    samples: dict[int, Any] = {}
    for index, term in enumerate(model.terms):
        if not term.is_change:
            heard: list[Any] = []
            list(
                itertools.islice(
                    all_charges(model, bound, data, index, state, heard.append), _TRIAL_CALLS
                )
            )
            samples[index] = heard[0] if heard else None
    return samples


def _example(name: str) -> Any:
    return np.zeros(0, np.int64) if name == "items" else 0.0 if name in ("total", "running") else 0


def _uncompilable(model: Model, data: Any, samples: dict[int, Any]) -> set[int]:
    slow = set()
    for index, sample in samples.items():
        term = model.terms[index]
        arguments = sample if term.kind == "whole" else map(_example, term.arguments)
        try:
            compiled(model.priced[index], data, *arguments)
        except PluginError as error:
            slow.add(index)
            cause = str(error).partition(". Mend that")[0]
            warnings.warn(
                f"The term '{term.name}' runs as Python, which is much slower. {cause}.",
                stacklevel=2,
            )
    return slow


def _raise_from_python(data: Any) -> None:
    for term, error in data._line.errors[:1]:
        if not isinstance(error, Exception):
            raise error
        raise PluginError(f"{term.label} raised {explain_error(error, data)}") from error

"""A model's kernels in the forms that the engine takes.

They are written out, as each names its shape's book and part of the state. No user text gets here.
"""

import math
from typing import Any

from tempra._compiler.marks import kernel
from tempra._compiler.primitives import copy_state
from tempra._compiler.wiring import Routine, generated
from tempra._contracts.components import Neighbourhood, Operator
from tempra.model import _ledger
from tempra.model._draws import below
from tempra.model._model import Model
from tempra.model._shape import Move

_LEDGER = {
    name: getattr(_ledger, name)
    for name in ("commit", "note", "objective_cost", "reset", "soft_cost", "total", "worth")
}


class Hooks:
    """Made once for a model; `data` from `prepare` holds the books."""

    def __init__(self, model: Model) -> None:
        self._model, self._sign = model, -1.0 if model.maximize else 1.0
        self._shapes = range(len(model.shapes))
        self._scope: dict[str, Any] = _LEDGER | {
            "INFINITY": math.inf,
            "copy_state": copy_state,
            "below": below,
        }
        self._scope |= {f"whole_{index}": model.priced[index] for index in model.wholes}
        for n, machinery in enumerate(model.machineries):
            for name in ("load", "keep", "remove", "insert", "follow", "refill", "state_type"):
                self._scope[f"{name}_{n}"] = getattr(machinery, name)
        parts = [f"_{n}(data, data._book_{n}, state[{n}])" for n in self._shapes]
        wholes = self._spares(list(model.wholes))
        wholes += [f"note(data._ledger, data._slot_{i}, {self._whole(i)})" for i in model.wholes]
        loading = ["reset(data._ledger)", *(f"load{part}" for part in parts), *wholes]
        keeping = [f"keep{part}" for part in parts]
        following = ["reset(data._ledger)"]
        for part, machinery in zip(parts, model.machineries, strict=True):
            following += [f"follow{part}"] if machinery.follow else [f"load{part}", f"keep{part}"]
        following += [*wholes, "commit(data._ledger)", f"return {self._sign} * total(data._ledger)"]
        self.follow = self._written("data, state", following, inline=False)
        self.guide = self._written(
            "data, state", [*loading, f"return {self._sign} * total(data._ledger)"], inline=False
        )
        self.refresh = self._written(
            "data, state", [*loading, *keeping, "commit(data._ledger)"], inline=False
        )
        value = (
            f"return INFINITY if data._ledger.broken else {self._sign} * soft_cost(data._ledger)"
        )
        lines = [value]
        if model.objectives:
            signs = (-1.0 if each.is_maximised else 1.0 for each in model.objectives)
            sums = (f"{sign} * objective_cost(data._ledger, {n})," for n, sign in enumerate(signs))
            lines = ["if data._ledger.broken: return INFINITY", f"return ({' '.join(sums)})"]
        self.objective = self._written("data, state", lines)

    def _written(
        self, arguments: str, lines: list[str], *, inline: bool = True, **more: Any
    ) -> Routine:
        source = "\n ".join([f"def forward({arguments}):", *lines])
        return kernel(inline=inline)(generated(source, **self._scope, **more))

    def _spare(self, shape: int) -> str:
        kind = self._model.machineries[shape].state_type
        if kind is None:
            return f"data._spare_{shape}"
        parts = ", ".join(f"data._spare_{shape}_{name}" for name in kind._fields)
        return f"state_type_{shape}({parts})"

    def _spares(self, wholes: list[int]) -> list[str]:
        """`whole` terms get copies, on which a move can be tried and which Python can see."""
        shapes = sorted(
            {n for index in wholes for n in self._model.shapes_of(self._model.terms[index])}
        )
        return [f"copy_state({self._spare(n)}, state[{n}])" for n in shapes]

    def _whole(self, index: int) -> str:
        shapes = self._model.shapes_of(self._model.terms[index])
        return f"whole_{index}(data, {', '.join(map(self._spare, shapes))})"

    def _has_costly(self, shape: int) -> bool:
        """Only then is a limit worth the acceptance rule's time."""
        return bool(self._model.wholes) or any(
            term.costly for term in self._model.terms_of(shape).values()
        )

    def _delta(self, shape: int) -> list[str]:
        model, book = self._model, f"data._book_{shape}"
        wholes = [index for index, term in model.wholes.items() if shape in model.shapes_of(term)]
        if not wholes:
            limit = "limit" if self._has_costly(shape) else "INFINITY"
            return [f"return {self._sign} * price(data, {book}, {limit})"]
        stakes = (f"worth(ledger, data._slot_{i}, ledger.amount[data._slot_{i}])" for i in wholes)
        lines = ["ledger = data._ledger", f"stake = {' + '.join(stakes)}"]
        lines += ["most = INFINITY if ledger.memory.signed else limit"]
        lines += [
            f"change = price(data, {book}, most + stake) - stake",
            "if change > most: return INFINITY",
        ]
        lines += [*self._spares(wholes), f"apply({book}, {self._spare(shape)})"]
        for index in wholes:
            lines += [f"amount = {self._whole(index)}", f"note(ledger, data._slot_{index}, amount)"]
            lines += [f"change += worth(ledger, data._slot_{index}, amount)"]
        return [*lines, f"return {self._sign} * change"]

    def every_term(self) -> Routine:
        """A kernel `(data)` that is never run: it compiles if all the user's terms do."""
        examples = {"items": "data._line.items[:0]", "total": "0.0", "running": "0.0"}
        lines = ["number = data._line.term"]
        terms: dict[str, Any] = {}
        for index, term in enumerate(self._model.terms):
            if term.kind == "whole":
                lines.append(self._whole(index))
            elif not term.is_change:
                arguments = (examples.get(name, "number") for name in term.arguments)
                lines.append(f"term_{index}(data, {', '.join(arguments)})")
                terms[f"term_{index}"] = self._model.priced[index]
        return self._written("data", lines, **terms)

    def neighbourhood(self, shape: int, move: Move) -> Neighbourhood:
        """The move is a token: what it stands for lies in the shape's book."""
        book, part = f"data._book_{shape}", f"state[{shape}]"
        own: dict[str, Any] = {
            "find": move.propose,
            "price": move.price,
            "apply": move.apply,
            "update": move.update,
        }
        finding = ["reset(data._ledger)", f"return 0 if find(data, {book}, {part}, rng) else None"]
        return Neighbourhood(
            move.name,
            self._written("data, state, rng", finding, **own),
            self._written("data, state, move", [f"apply({book}, {part})"], **own),
            delta=self._written(
                "data, state, move" + ", limit" * self._has_costly(shape), self._delta(shape), **own
            ),
            update=self._written(
                "data, state, move",
                [f"update(data, {book}, {part})", "commit(data._ledger)"],
                **own,
            ),
            help=move.help,
            setup=_warm_up,
        )

    def operators(self) -> list[Operator]:
        """For `alns`."""
        arguments = "data, state, count, rng"
        calls = [f"(data, data._book_{n}, state[{n}], count, rng)" for n in self._shapes]
        removing = [f"shape = below(rng, {len(calls)})"]
        removing += [f"if shape == {n}: return remove_{n}{call}" for n, call in enumerate(calls)]
        inserting = ["priced = 0"]
        for n, machinery in enumerate(self._model.machineries):
            if machinery.follow:
                following = f"follow_{n}(data, data._book_{n}, state[{n}])"
                inserting += ["reset(data._ledger)", following]
            inserting += [f"priced += {'refill' if machinery.follow else 'insert'}_{n}{calls[n]}"]
        return [
            Operator(
                "near-removal",
                "destroy",
                self._written(arguments, [*removing, "return 0"]),
                help="Take out items that bear on each other.",
                setup=_warm_up,
            ),
            Operator(
                "best-insertion",
                "repair",
                self._written(arguments, [*inserting, "return priced"]),
                help="Put each item back where the terms cost least.",
            ),
        ]


def _warm_up(params: Any, run: Any) -> Any:
    run.data._control.warm_up()
    return params

"""The Python side of a model's run: set-up, first states, and what happens between slices."""

import contextlib
import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from tempra._base.errors import InputError
from tempra._compiler.native import compiled, host
from tempra.model._model import Bound, Model
from tempra.model._shape import Effort
from tempra.model._weights import Weights

# While a plan is built, breaking a rule is worse than any cost.
_BUILDING_WEIGHT = 1e12
_REVIEWS = 3000
_SHORTEST_PERIOD, _LONGEST_PERIOD = 3e5, 3e6  # nanoseconds
_PLACE = 100.0  # nanoseconds to price a place, or a move of unknown cost


class Control:
    """One for each `data`. `shares` are how often each move is proposed, if `auto` has said."""

    def __init__(self, model: Model, bound: Bound, ledger: Any, books: list[Any]) -> None:
        self._model, self._source, self.layouts, self._books = (
            model,
            bound.source,
            bound.layouts,
            books,
        )
        self._ledger, self.weights = ledger, Weights(ledger)
        self.data: Any = None
        self.shares: Mapping[str, float] = {}
        self.period = self.repair_period = 0
        self.move_nanoseconds = _PLACE
        self._run: Any = None
        self._is_warm = False

    @property
    def free(self) -> int:
        """How many decisions the search may change."""
        return sum(layout.free for layout in self.layouts)

    def warm_up(self) -> None:
        """Do the shapes' costly set-up, once."""
        if not self._is_warm:
            self._is_warm = True
            for layout, book in zip(self.layouts, self._books, strict=True):
                layout.warm_up(self.data, book)

    def efforts(self) -> dict[str, Effort]:
        """Of every move, by name."""
        pairs = zip(self.layouts, self._books, strict=True)
        return {
            name: effort for layout, book in pairs for name, effort in layout.efforts(book).items()
        }

    def separate_lists(self) -> tuple[Any, Any] | None:
        """The frame and the book, if the model is lists that no term ties together."""
        if len(self.layouts) > 1 or self._model.wholes:
            return None
        frame = self.layouts[0].separable(self._books[0])
        return frame and (frame, self._books[0])

    # States

    @contextlib.contextmanager
    def _building(self) -> Iterator[None]:
        weights = self._ledger.memory.weight
        usual = weights.copy()
        self.weights.set_all(_BUILDING_WEIGHT)
        try:
            yield
        finally:
            weights[:] = usual

    def _inserter(self, shape: int, rng: Any) -> Callable[[Any, int], Any]:
        def insert(state: Any, count: int) -> None:
            self.warm_up()
            arguments = (self.data, self._books[shape], state, count, rng)
            with self._building():
                compiled(self._model.machineries[shape].insert, *arguments)(*arguments)

        return insert

    def start(self, rng: Any) -> Any:
        """The previous plan, mended; or each shape's own start."""
        previous = self._source.replanning.previous
        if previous is not None:
            return self.adapt(previous, rng)
        self.warm_up()
        parts = enumerate(zip(self.layouts, self._books, strict=True))
        with self._building():
            return self._model.state(
                layout.start(self.data, book, rng, self._inserter(n, rng))
                for n, (layout, book) in parts
            )

    def adapt(self, solution: Mapping[str, Any], rng: Any) -> Any:
        """A state from a solution that may be for other rows. Only a run mends it with care."""
        names = self._model.names
        if not any(name in solution for name in names):
            raise InputError(f"the earlier solution has no '{names[0]}'.")
        parts = [
            layout.adapt(layout.aligned(solution[name], solution))
            if name in solution
            else layout.create(rng)
            for name, layout in zip(names, self.layouts, strict=True)
        ]
        return self._completed(parts, rng, carefully=host.get() is not None)

    def cross(self, first: Any, second: Any, rng: Any) -> Any:
        """A child of two states."""
        parts = [
            layout.cross(ours, theirs, rng)
            for layout, ours, theirs in zip(self.layouts, first, second, strict=True)
        ]
        return self._completed(parts, rng, carefully=True)

    def _completed(self, parts: list[Any], rng: Any, *, carefully: bool) -> Any:
        return self._model.state(
            layout.complete(part, rng, self._inserter(n, rng) if carefully else None)
            for n, (layout, part) in enumerate(zip(self.layouts, parts, strict=True))
        )

    # The engine's `Penalties`

    def begin(self, run: Any) -> None:
        """Choose how often to look at the search, and have what adapts checkpointed."""
        if self._run is run:
            return
        if self._run is not None:  # another stage, whose soft costs have another scale
            self.weights = Weights(self._ledger)
        self._run, efforts = run, self.efforts()
        shares = self.shares or {move.name: 1.0 for move in run.components.get("neighbourhood", ())}
        known = [
            (share, efforts[name].nanoseconds) for name, share in shares.items() if name in efforts
        ]
        self.move_nanoseconds = mean = (
            sum(share * time for share, time in known) / sum(s for s, _ in known)
            if known
            else _PLACE
        )
        usual = mean
        least = 20.0 * len(self._ledger.amount)  # a look at the ledger takes time too
        if run.budget.iterations is not None:  # such a run is the same, compiled or not
            wanted = run.budget.iterations * mean / _REVIEWS
            shortest = min(_SHORTEST_PERIOD, 30 * wanted)
        else:
            mean *= 1 if self.data._is_quick else 30
            wanted, shortest = (run.budget.time or math.inf) * 1e9 / _REVIEWS, _SHORTEST_PERIOD
        wanted = min(max(wanted, shortest), _LONGEST_PERIOD)
        self.period = max(20, int(max(wanted, least) / mean))
        self.repair_period = max(self.period, int(self.period * usual / _PLACE))
        books = [book.memory for book in self._books if hasattr(book, "memory")]
        run.keep(
            "model", {"ledger": self._ledger.memory, "weights": self.weights.memory, "books": books}
        )

    def reweigh(self) -> float:
        """Let the weights and the shapes adjust, and give the current state's new cost."""
        run = self._run
        for layout, book in zip(self.layouts, self._books, strict=True):
            layout.review(self.data, book)
        has_plan = run.objective is not None or bool(run._archive)
        return self.weights.adapt(run.progress, self.free, has_plan=has_plan)

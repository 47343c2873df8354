"""Makes an ordinary `Problem` of shapes and their terms."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from pydantic import create_model, model_validator

from tempra._base.errors import PluginError, suggest
from tempra._compiler.native import host
from tempra._compiler.primitives import copy_state
from tempra._contracts.components import Representation
from tempra._contracts.penalties import Penalties
from tempra._contracts.problem import Problem
from tempra._contracts.schema import Instance, rows_of, tables_of
from tempra._contracts.weighing import Weighing
from tempra.model._auto import AUTO
from tempra.model._checking import check, check_both
from tempra.model._data import prepare as prepare_data
from tempra.model._hooks import Hooks
from tempra.model._ledger import is_least_broken, weighted_cost
from tempra.model._model import Model
from tempra.model._objectives import declared, rounding, weigh
from tempra.model._replanning import with_replanning
from tempra.model._shape import Shape
from tempra.model._terms import authors_line

# The arguments of `Problem` that a model does not derive, or whose derived form may be replaced.
_OPTIONS = (
    *("help", "bound", "components", "auto", "check", "solution", "check_seconds", "example"),
    *(
        "small_example",
        "generate",
        "generator_parameters",
        "readers",
        "table",
        "writers",
        "picture",
    ),
)
_SECONDS_PER_ROW = 10e-6
_penalties = partial(
    Penalties,
    begin=lambda run: run.data._control.begin(run),
    period=lambda data: data._control.period,
    repair_period=lambda data: data._control.repair_period,
    reweigh=lambda data: data._control.reweigh(),
    is_least_broken=is_least_broken,
)


def problem(
    name: str,
    schema: type[Instance] | Mapping[str, Any] | None,
    *shapes: Shape,
    maximize: bool | Sequence[bool] = False,
    prepare: Callable[[Any], Mapping[str, Any]] | None = None,
    objectives: Mapping[str, Any] | Sequence[Any] = (),
    **options: Any,
) -> Problem:
    """The `Problem` whose objective is the sum of the shapes' soft terms, under their hard ones.

    `schema` is a `tempra.Instance` class or, for a notebook, a dict of arrays and numbers.
    Terms find its columns and settings in `data`, and also whatever `prepare(instance)` gives as a
    dict. `options` are those of `Problem` for files, checking, `bound`, `components` and `auto`.

    `objectives` makes several sums, which rank in order or give a front. It maps each one's name to
    its terms, as functions or by name; or it lists a term for each. `maximize` may then have an
    entry for each.
    """
    if not shapes or not all(isinstance(shape, Shape) for shape in shapes):
        raise PluginError(
            f"{authors_line()}: give a name, a schema and shapes: problem('tsp', Cities, tour)."
        )
    for unknown in options.keys() - set(_OPTIONS):
        advice = suggest(unknown, [*_OPTIONS, "maximize", "prepare", "objectives"])
        raise PluginError(f"{authors_line()}: a model has no option '{unknown}'. {advice}")
    given = dict(schema) if isinstance(schema, Mapping) else {}
    base = Instance if schema is None or isinstance(schema, Mapping) else schema
    if not (isinstance(base, type) and issubclass(base, Instance)):
        raise PluginError(
            f"{authors_line()}: the schema must be a tempra.Instance class, a dict or None."
        )
    extended, added = with_replanning(base)
    several = declared(objectives, maximize)
    extra = partial(_extra, given, prepare)
    model = Model(shapes, extra, added, bool(maximize) and not several, several)
    if any(shape._is_checked_early for shape in shapes):
        extended = _checked_early(extended, model)
    special = shapes[0]._auto() if len(shapes) == 1 else None
    hooks = Hooks(model)
    moves = [
        hooks.neighbourhood(n, move)
        for n, made in enumerate(model.machineries)
        for move in made.moves
    ]
    own = list(options.pop("components", ()))
    own_check = options.pop("check", None)
    derived: dict[str, Any] = {
        "auto": (special or AUTO).name,
        "bound": partial(_bound, model, options.pop("bound", None)),
        "check_seconds": _check_seconds,
        "table": partial(_table, model),
        "picture": partial(_picture, model),
        "example": {} if base is Instance else None,
    }
    return Problem(
        name,
        extended,
        _representation(model),
        hooks.objective,
        maximize=[each.is_maximised for each in several] or maximize,
        objectives=[each.name for each in several],
        prepare=partial(prepare_data, model, hooks.every_term()),
        start=lambda instance, data, rng: data._control.start(rng),
        neighbourhoods=[move.name for move in (*moves, *own) if move.kind == "neighbourhood"],
        refresh=hooks.refresh,
        guide=hooks.guide,
        components=[*moves, *hooks.operators(), AUTO, *filter(None, [special]), *own],
        check=partial(check_both, model, own_check) if own_check else partial(check, model),
        _penalties=_penalties(follow=hooks.follow),
        _weighing=Weighing(weigh, weighted_cost, rounding) if several else None,
        _outside_data=given or None,
        **derived | options,
    )


def _checked_early(schema: type[Instance], model: Model) -> type[Instance]:
    def suits_the_shapes(instance: Any) -> Any:
        return model.check_early(instance)

    validators: Any = {"_suits_the_shapes": model_validator(mode="after")(suits_the_shapes)}
    return create_model(
        schema.__name__, __base__=schema, __doc__=schema.__doc__, __validators__=validators
    )


def _bound(model: Model, own: Any, instance: Any, data: Any) -> Any:
    """The tighter of the author's bound and the sum of the shapes'."""
    if model.objectives:  # the shapes' is for all terms together
        return own(instance, data) if own else None
    sign, parts = -1 if model.maximize else 1, [each.bound() for each in data._control.layouts]
    found = [own(instance, data) if own else None, None if None in parts else sign * sum(parts)]
    return max((each for each in found if each is not None), key=lambda b: sign * b, default=None)


def _check_seconds(instance: Instance) -> float:
    sizes = [len(rows_of(instance, table)) for table in tables_of(type(instance))]
    return _SECONDS_PER_ROW * sum(sizes)


def _extra(given: Mapping[str, Any], prepare: Any, instance: Any) -> Mapping[str, Any]:
    more = prepare(instance) if prepare else {}
    if not isinstance(more, Mapping):
        raise PluginError(
            f"a model's prepare must give a dict of arrays and numbers, not {type(more).__name__}."
        )
    return {**given, **more}


def _read(instance: Any, data: Any, solution: Any) -> Any:
    return data._control.adapt(solution, np.random.default_rng(getattr(host.get(), "seed", 0)))


def _representation(model: Model) -> Representation:
    def create(instance: Any, data: Any, rng: Any) -> Any:
        return model.state(layout.create(rng) for layout in data._control.layouts)

    def write(instance: Any, data: Any, state: Any) -> dict[str, Any]:
        parts = zip(model.names, data._control.layouts, state, strict=True)
        entries = ({name: layout.write(part), **layout.beside()} for name, layout, part in parts)
        return {key: value for entry in entries for key, value in entry.items()}

    def crossover(data: Any, child: Any, first: Any, second: Any, rng: Any) -> None:
        copy_state(child, data._control.cross(first, second, rng))

    return Representation(
        "model", create, write, _read, help="A part for each shape.", crossover=crossover
    )


def _parts(model: Model, instance: Any, solution: Any) -> list[tuple[str, Any, Any]]:
    layouts = zip(model.names, model.bind(instance).layouts, strict=True)
    return [(name, layout, layout.read(solution[name])) for name, layout in layouts]


def _table(model: Model, instance: Any, solution: Any) -> list[dict[str, Any]]:
    parts = _parts(model, instance, solution)
    return [
        ({"shape": name} if len(parts) > 1 else {}) | row
        for name, layout, part in parts
        for row in layout.table(part)
    ]


def _picture(model: Model, instance: Any, solution: Any, figure: Any) -> None:
    parts = _parts(model, instance, solution)
    panels = figure.subfigures(1, len(parts)) if len(parts) > 1 else [figure]
    for (_, layout, part), panel in zip(parts, panels, strict=True):
        layout.draw(part, panel)

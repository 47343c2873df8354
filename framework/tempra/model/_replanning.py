"""What every model's instance may add: a previous plan, pins, and a cost for each change."""

import datetime
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, create_model

from tempra._base.errors import InputError, suggest
from tempra._base.stored import read_stored
from tempra._contracts.fields import Also
from tempra._contracts.schema import Instance, Row
from tempra._results.result import FORMAT_VERSION, Result

NOTHING = "-"


def _as_id(given: Any) -> Any:
    """A date as a table's id shows it."""
    if isinstance(given, datetime.datetime) and given.time() == datetime.time():
        given = given.date()
    return str(given) if isinstance(given, datetime.date) else given


class Pin(Row):
    """A decision that the search may not change. With only an `item`, it is as in `previous`."""

    item: Annotated[str, Also("id")]
    value: Annotated[str | None, Also("list", "machine")] = None
    position: int | None = Field(default=None, ge=1, le=10**7)
    column: Annotated[str | None, BeforeValidator(_as_id)] = None
    start: int | None = Field(default=None, ge=0, le=10**12)
    shape: str | None = None


def _solution(given: Any) -> Any:
    if isinstance(given, str | os.PathLike):
        given = read_stored(os.fspath(given), "result", FORMAT_VERSION)
    if isinstance(given, Result):
        given = {"solution": given.solution}
    if isinstance(given, Mapping) and "solution" in given:
        if given["solution"] is None:
            raise InputError("'previous' holds no solution.")
        return given["solution"]
    return given


def _ids(given: Any) -> Any:
    if isinstance(given, str):
        return [name.strip() for name in given.split(",") if name.strip()]
    return [given] if isinstance(given, int) else given


_FIELDS: dict[str, Any] = {
    "previous": (
        Annotated[dict[str, Any] | None, BeforeValidator(_solution)],
        Field(default=None, description="An earlier result or its file, to start from."),
    ),
    "keep": (
        Annotated[list[str] | None, BeforeValidator(_ids)],
        Field(default=None, description="Ids, between commas, that stay as in `previous`."),
    ),
    "change_cost": (
        float,
        Field(default=0.0, ge=0, le=1e15, description="The cost of each change from `previous`."),
    ),
    "pins": (list[Pin], Field(default_factory=list)),
}


def with_replanning(schema: type[Instance]) -> tuple[type[Instance], frozenset[str]]:
    """The schema with the fields of replanning, and their names. Its own fields come first."""
    added = {name: field for name, field in _FIELDS.items() if name not in schema.model_fields}
    return create_model(
        schema.__name__, __base__=schema, __doc__=schema.__doc__, **added
    ), frozenset(added)


@dataclass
class Blame:
    """A pin and its row, or None for one from `keep`. Calling it words an error."""

    pin: Pin
    row: int | None
    claims: int = 0

    def claim(self, *, is_timed: bool = False) -> None:
        """A shape has this item. Two may, only if the pin says nothing that is one shape's."""
        self.claims += 1
        if self.claims > 1 and (self.pin.value or self.pin.position):
            raise self("fits several shapes; name one in the column `shape`.")
        if self.pin.start is not None and not is_timed:
            raise self("has a start, which only a schedule's task takes.")

    def __call__(self, cause: str) -> InputError:
        if self.row is None:
            return InputError(f"keep: '{self.pin.item}' {cause}")
        return InputError(f"the pin of '{self.pin.item}' {cause}", table="pins", row=self.row)


@dataclass(frozen=True)
class Replanning:
    """The fields of one instance."""

    previous: Mapping[str, Any] | None
    change_cost: float
    pins: list[Blame]

    def pins_of(self, shape: str) -> Iterator[tuple[Pin, Blame]]:
        """The pins that may be for a shape."""
        return ((blame.pin, blame) for blame in self.pins if blame.pin.shape in (None, shape))

    def require_claimed(self, known: Callable[[], Iterable[str]]) -> None:
        """After the shapes have taken their pins, none may be left."""
        for blame in self.pins:
            if not blame.claims:
                others = set(known()) - {blame.pin.item}
                whose = f" of a shape '{blame.pin.shape}'" if blame.pin.shape else ""
                raise blame(f"names no item{whose}. {suggest(blame.pin.item, others)}")


def replanning_of(instance: Any, added: frozenset[str]) -> Replanning:
    """What an instance asks for."""
    given = {name: getattr(instance, name, None) for name in added}
    for name in ("keep", "change_cost"):
        if given.get(name) and given.get("previous") is None:
            raise InputError(
                f"'{name}' needs the plan to compare with: add --with previous=RESULT.json."
            )
    pins = [Blame(pin, row) for row, pin in enumerate(given.get("pins") or ())]
    pins += [Blame(Pin(item=name), None) for name in given.get("keep") or ()]
    return Replanning(given.get("previous"), given.get("change_cost") or 0.0, pins)

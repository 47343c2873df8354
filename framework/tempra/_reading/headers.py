"""From the headers that a table has to the columns that its schema declares."""

import difflib
import re
import shlex
import warnings
from collections.abc import Iterable, Mapping

from pydantic import AliasChoices, BaseModel
from pydantic.fields import FieldInfo

from tempra._base.errors import InputError, suggest
from tempra._contracts.fields import Also, mark_of
from tempra._contracts.schema import Instance, links_of, matrices_of, tables_of
from tempra._reading.tables import Expected, Table, header_key

_PAIR_COLUMNS = {
    "from": ("origin", "source", "from_id", "row", "i"),
    "to": ("destination", "target", "to_id", "column", "j"),
    "value": (),
}
_MOST_LISTED = 600
_WITH_UNIT = r"[_ /][a-z]+"


def columns_of(row_type: type[BaseModel]) -> dict[str, bool]:
    """Each column's name in files, and whether it is required."""
    return {f.alias or name: f.is_required() for name, f in row_type.model_fields.items()}


def other_names(name: str, field: FieldInfo) -> tuple[str, ...]:
    """The further headers that a column goes by."""
    also, alias = mark_of(field, Also), field.validation_alias
    choices = alias.choices if isinstance(alias, AliasChoices) else [alias]
    names = (name, *choices, *(also.names if also else ()))
    return tuple(n for n in names if isinstance(n, str) and n != (field.alias or name))


def field_notes(schema: type[Instance]) -> dict[str, str]:
    """For listings: which fields are matrices or references, and each column's other headers."""
    notes: dict[str, list[str]] = {
        name: [f"a matrix of {' by '.join(sides)}" if sides else "a matrix"]
        for name, sides in matrices_of(schema).items()
    }
    for link in links_of(schema):
        name = f"{link.table}.{link.header}" if link.table else link.header
        notes[name] = [f"{'ids' if link.is_list else 'an id'} of {link.target}"]
    for table, row_type in tables_of(schema).items():
        for name, field in row_type.model_fields.items():
            column = field.alias or name
            if others := [
                n for n in other_names(name, field) if header_key(n) != header_key(column)
            ]:
                notes.setdefault(f"{table}.{column}", []).append(f"also {', '.join(others)}")
    return {name: "; ".join(parts) for name, parts in notes.items()}


class Headers:
    """The headers that stand for a schema's columns, with the user's `--column OURS=THEIRS`."""

    def __init__(self, schema: type[Instance], mapping: Mapping[str, str] | None = None) -> None:
        self._row_types = tables_of(schema)
        self._required = {name: columns_of(row) for name, row in tables_of(schema).items()}
        self._others = {
            table: {f.alias or name: other_names(name, f) for name, f in row.model_fields.items()}
            for table, row in tables_of(schema).items()
        }
        for matrix in matrices_of(schema):
            self._required[matrix] = dict.fromkeys(_PAIR_COLUMNS, True)
            self._others[matrix] = _PAIR_COLUMNS | {"value": (matrix,)}
        if not isinstance(mapping, Mapping | None):
            raise InputError("columns maps our names to yours, as in {'id': 'Order number'}.")
        # One that names its table comes last, and so wins.
        wishes = sorted((mapping or {}).items(), key=lambda wish: "." in str(wish[0]))
        self._wishes = [
            (str(ours), str(theirs), self._places(str(ours))) for ours, theirs in wishes
        ]

    def _places(self, ours: str) -> dict[str, str]:
        """The column that OURS or TABLE.OURS means in each table."""
        places = {
            table: column
            for table, columns in self._required.items()
            for column in columns
            if header_key(ours) in (header_key(column), header_key(f"{table}.{column}"))
        }
        if not places:
            known = {
                f"{table}.{column}" if "." in ours else column
                for table, columns in self._required.items()
                for column in columns
            }
            raise InputError(
                f"--column takes OURS=THEIRS, and this problem has no column '{ours}'. "
                f"{suggest(ours, known)}"
            )
        return places

    def expected(self, table: str) -> Expected:
        """What a reader looks for to find the table's header row."""
        others = {column: list(names) for column, names in self._others[table].items()}
        for _, theirs, places in self._wishes:
            if table in places:
                others[places[table]].append(theirs)
        fields = self._row_types[table].model_fields if table in self._row_types else {}
        of_field = {name: field.alias or name for name, field in fields.items()}
        return Expected(self._required[table], others, of_field)

    def resolve(self, table: str, headers: Iterable[str]) -> dict[str, str]:
        """Each column's header, where it has one: the user's word, its name, or another name."""
        free = list(headers)
        found = {}
        for _, theirs, places in self._wishes:
            if table in places and (header := _find(theirs, free)) is not None:
                found[places[table]] = header
        free = [header for header in free if header not in found.values()]
        others = self._others[table]
        candidates = [(column, column) for column in sorted(others, key=lambda c: c not in free)]
        candidates += [(column, name) for column, names in others.items() for name in names]
        for column, name in candidates:
            if column not in found and (header := _find(name, free)) is not None:
                found[column] = header
                free.remove(header)
        return found

    def rename(self, name: str, table: Table) -> None:
        """Put the table under our names."""
        found = self.resolve(name, table.columns)
        moves = {ours: theirs for ours, theirs in found.items() if ours != theirs}
        for ours in list(moves):
            if ours in table.columns and ours not in found.values():
                moves[f"{ours} (replaced by {moves[ours]})"] = ours
        if not moves:
            return
        gone = set(moves.values()) - {ours for ours, theirs in found.items() if ours == theirs}
        sources = [
            (ours, theirs)
            for theirs in table.columns
            for ours in [theirs] * (theirs not in gone) + [o for o in moves if moves[o] == theirs]
        ]
        table.columns = [ours for ours, _ in sources]
        table.rows = [{o: row[t] for o, t in sources if t in row} for row in table.rows]

    def require_mapped(self, label: str, found: Mapping[str, list[str]]) -> None:
        """Refuse a THEIRS that is in none of the tables, given as their headers."""
        for ours, theirs, places in self._wishes:
            headers = [header for table in places for header in found.get(table, ())]
            if _find(theirs, headers) is None:
                near = difflib.get_close_matches(theirs, map(str, headers), n=1)
                message = (
                    f"{label}: there is no column '{theirs}' to read as {ours}. The headers are "
                    f"{listed(headers)}.{f' Did you mean {near[0]!r}?' if near else ''}"
                )
                # Of many files, some may have our header already.
                if not any(_find(places[t], found.get(t, ())) for t in places):
                    raise InputError(message)
                warnings.warn(message, stacklevel=2)


def _find(name: str, headers: Iterable[str]) -> str | None:
    alike = [header for header in headers if header_key(header) == header_key(name)]
    return name if name in alike else next(iter(alike), None)


def listed(headers: Iterable[str]) -> str:
    text = ", ".join(map(str, headers)) or "none"
    return text if len(text) <= _MOST_LISTED else f"{text[:_MOST_LISTED]}..."


def require_columns(table: Table, expected: Mapping[str, bool], prefix: str = "") -> None:
    """Refuse a table that lacks a required column, or seems to misspell an optional one."""
    strangers = {str(c).casefold(): str(c) for c in table.columns if c not in expected}
    missing: dict[str, str | None] = {}
    for name, required in expected.items():
        if name in table.columns:
            continue
        if name == "id" and not strangers:
            for number, row in enumerate(table.rows, 1):
                row["id"] = str(number)
            continue
        # `weight_t` is another quantity, and no slip of the pen.
        slips = [
            s for s in strangers if required or not re.fullmatch(_WITH_UNIT, s.removeprefix(name))
        ]
        near = difflib.get_close_matches(name, slips, n=1, cutoff=0.6 if required else 0.85)
        if required or near:
            missing[name] = strangers[near[0]] if near else None
    if not missing:
        return
    (first, near_first), *more = missing.items()
    also = f", and so {'are' if more[1:] else 'is'} {', '.join(repr(n) for n, _ in more)}"
    flags = (shlex.quote(f"{prefix}{name}={near or 'HEADER'}") for name, near in missing.items())
    raise InputError(
        f"{table.label}: the column '{first}' is missing{also if more else ''}. It needs "
        f"{', '.join(n for n, must in expected.items() if must)} and has {listed(table.columns)}. "
        + (f"Is '{near_first}' meant to be it? " if near_first else "")
        + f"Name your own headers with --column {' --column '.join(flags)} (columns= in Python)."
    )

"""Warnings for input that is valid, but may not say what its author meant."""

import difflib
import functools
import re
import unicodedata
import warnings
from collections.abc import Iterable, Mapping
from typing import Any

from pydantic import BaseModel, TypeAdapter
from pydantic.fields import FieldInfo

from tempra._contracts.fields import reads_raw_input
from tempra._contracts.schema import Instance, tables_of
from tempra._reading.headers import columns_of, listed
from tempra._reading.tables import Table, plain_name

_REMARK = re.compile(r"(?:note|remark|comment|description)s?|name")
_UNSEEN = re.compile(r"[\s\u200b]+|\.$")
_AS_CLOCK = re.compile(r"([0-2]?\d)(?:[.,]([0-5]\d)|([0-5]\d)(?:\.0+)?)|[0-5]?\d(?:\.0+)?")


def is_remark(header: Any) -> bool:
    """Whether a column is headed as a remark, and as nothing else."""
    return bool(_REMARK.fullmatch(plain_name(header)))


def warn_of_unused(label: str, columns: Iterable[Any], hint: str = "") -> None:
    """Only remarks go in silence."""
    if ignored := [column for column in columns if not is_remark(column)]:
        warnings.warn(f"{label}: columns not used: {listed(ignored)}.{hint}", stacklevel=2)


def warn_of_ignored_columns(table: Table, row_type: type[BaseModel]) -> None:
    """One may be an optional column under another name, or show a file for another problem."""
    expected = columns_of(row_type)
    takes_more = row_type.model_config.get("extra") == "allow"
    extra = [] if takes_more else [column for column in table.columns if column not in expected]
    extra = [column for column in extra if any(column in row for row in table.rows)]
    extra += [f"column {place} (no header)" for place in table._unheaded]
    unused = ", ".join(name for name in expected if name not in table.columns)
    hint = f" Optional ones are: {unused}; --column OURS=THEIRS says which is which."
    warn_of_unused(table.label, extra, hint if unused else "")


def warn_of_bare_clock_times(table: Table, row_type: type[BaseModel], numeric: list[str]) -> None:
    """630 is ten and a half hours. But if every time in a table would pass for HHMM, it may be."""
    fields = {field.alias or name: field for name, field in row_type.model_fields.items()}
    kinds = (str, int, float) if table._is_typed else (str,)  # a program's numbers are minutes
    example = None
    for column in (column for column in numeric if column in fields and _is_clock(fields[column])):
        cells = enumerate(row.get(column) for row in table.rows)
        bare = [(at, str(c)) for at, c in cells if type(c) in kinds and ":" not in str(c)]
        # Most lengths of time have under three digits, and tell nothing of the other columns.
        if 2 * sum(len(text.removesuffix(".0")) > 2 for _, text in bare) <= len(bare):
            continue
        for index, text in bare:
            if not (match := _AS_CLOCK.fullmatch(text)):
                return
            if match[1] and not example:
                example = index, column, text, f"{int(match[1])}:{match[2] or match[3]}"
    if example:
        index, column, text, clock = example
        warnings.warn(
            f"{table.place(index)}: {column} is {text}, which is read as minutes. Every time "
            f"without a colon here would also pass for a clock time (HHMM): if {clock} is meant, "
            "write the times with a colon.",
            stacklevel=2,
        )


@functools.lru_cache(maxsize=256)
def _is_clock(field: FieldInfo) -> bool:
    """By what it does, so that a plugin's own type for times counts too."""
    if not reads_raw_input(field):
        return False
    try:
        return TypeAdapter(field.rebuild_annotation()).validate_python("10:30") == 630
    except Exception:
        return False


def warn_of_lookalike_part(label: str, wanted: str, others: Iterable[str]) -> None:
    """For an optional file or sheet that is absent, beside one with nearly its name."""
    stem = wanted.partition(".")[0]
    for other in others:
        if difflib.get_close_matches(stem, [plain_name(other).partition(".")[0]], cutoff=0.65):
            warnings.warn(
                f"{label}: '{other}' is ignored. Is it meant to be '{wanted}'?", stacklevel=2
            )


def warn_of_lookalike_names(instance: Instance, tables: Mapping[str, Table]) -> None:
    """Names that no table lists, such as a vehicle's, have only their spelling to match them."""
    names: dict[str, dict[str, Table]] = {}
    for name, table in tables.items():
        for column, field in tables_of(type(instance))[name].model_fields.items():
            if field.annotation in (str, str | None):
                cells = [getattr(row, column) for row in getattr(instance, name) or ()]
                names.setdefault(column, {}).update(dict.fromkeys(cells, table))
    ids = names.pop("id", {})
    for in_column in names.values():
        spellings: dict[str, str] = {}
        for text in (text for text in in_column if text and text not in ids):
            folded = _UNSEEN.sub("", unicodedata.normalize("NFKC", text).casefold())
            if (first := spellings.setdefault(folded, text)) != text:
                warnings.warn(
                    f"{in_column[text].label}: {first!r} and {text!r} count as two names. "
                    "Spell them alike if they are one.",
                    stacklevel=2,
                )
                break

"""Warnings for input that is valid, but may not say what its author meant."""

import difflib
import re
import unicodedata
import warnings
from collections.abc import Iterable, Mapping

from tempra._contracts.schema import Instance, tables_of
from tempra._reading.tables import Table, plain_name

_REMARK = re.compile(r"(?i)note|remark|comment|description|name")
_UNSEEN = re.compile(r"[\s\u200b]+|\.$")


def warn_of_ignored_columns(table: Table, expected: Mapping[str, bool]) -> None:
    """One may be an optional column under another name, or show a file for another problem."""
    unused = [name for name in expected if name not in table.columns]
    extra = (str(column) for column in table.columns if column not in expected)
    if ignored := [column for column in extra if not _REMARK.search(column)]:
        hint = f" Optional ones are: {', '.join(unused)}." if unused else ""
        listed = ", ".join(ignored)[:200]
        warnings.warn(f"{table.label}: columns not used: {listed}.{hint}", stacklevel=2)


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

"""The ids that a cell names, and the wording for one that names no row."""

import difflib
import re
import unicodedata
from collections.abc import Collection

_UNSEEN = re.compile(r"[\s\u200b-\u200d\u2060\ufeff]+")
_MOST_COMPARED = 5000
_MOST_LISTED = 8


def named_in(cell: str, known: Collection[str]) -> list[str]:
    """The ids in a cell. A known id stays whole, even if it holds a space or a comma."""
    if cell == "-" and cell not in known:
        return []
    names = [cell]
    for separator in (r"[;|\n]", ",", r"\s+"):
        parts = ([name] if name in known else re.split(separator, name) for name in names)
        names = [part.strip() for split in parts for part in split]
    if any(as_id(name, known) not in known for name in names if name):
        if not (listed := _list_in(cell)):
            # So that the message speaks of 'saw 22', and not of 'saw' and '22'.
            pieces = (piece.strip() for piece in re.split(r"[;|\n,]", cell))
            listed = [name for piece in pieces for name in _words_or_whole(piece, known)]
        names = listed
    return [as_id(name, known) for name in names if name]


def _words_or_whole(piece: str, known: Collection[str]) -> list[str]:
    has_ids = piece not in known and any(as_id(word, known) in known for word in piece.split())
    return piece.split() if has_ids else [piece]


def _list_in(cell: str) -> list[str]:
    """The items of a cell such as [1, 2] or ['a', "b c"]. An empty list has one empty item."""
    if not (cell.startswith("[") and cell.endswith("]")):
        return []
    items = re.findall(r""""([^"]*)"|'([^']*)'|([^\s,;]+)""", cell[1:-1])
    return ["".join(item) for item in items] or [""]


def as_id(name: str, known: Collection[str]) -> str:
    """A data frame writes 2 as 2.0 in a column that has empty cells."""
    whole = name.removesuffix(".0")
    return whole if name not in known and whole.isdecimal() and whole in known else name


def folded(text: str) -> str:
    """The same for names that differ only in letter case, spaces or the form of a character."""
    return _UNSEEN.sub("", unicodedata.normalize("NFKC", text).casefold())


def unknown_id(name: str, table: str, ids: Collection[str]) -> str:
    """Ends a sentence about `name`, and says which id was probably meant."""
    return f"{name[:60]!r}, which is no id in {table}. {_advice(name, ids)}"


def _advice(name: str, ids: Collection[str]) -> str:
    if not ids:
        return "That table has no rows."
    by_fold = {folded(known): known for known in ids}
    if twin := by_fold.get(folded(name)):
        return f"Did you mean {twin!r}? It differs only in {_difference(name, twin)}."
    if twin := next((known for known in ids if known.lstrip("0") == name.lstrip("0")), None):
        return f"Did you mean {twin!r}? It differs only in leading zeros."
    rivals = list(by_fold)
    if len(rivals) > _MOST_COMPARED:
        rivals = [rival for rival in rivals if rival[:2] == folded(name)[:2]][:_MOST_COMPARED]
    if nearest := difflib.get_close_matches(folded(name)[:200], rivals, n=1, cutoff=0.5):
        return f"Did you mean {by_fold[nearest[0]]!r}?"
    listed = ", ".join(list(ids)[:_MOST_LISTED])
    return f"Choose from: {listed}{', ...' if len(ids) > _MOST_LISTED else ''}."


def _difference(one: str, other: str) -> str:
    causes = []
    gaps = [_UNSEEN.findall(text) for text in (one, other)]
    bare = [_UNSEEN.sub("", text) for text in (one, other)]
    if bare[0] != bare[1]:
        same_letters = bare[0].casefold() == bare[1].casefold()
        causes.append("letter case" if same_letters else "the form of a character")
    if gaps[0] != gaps[1] or not causes:
        odd = set("".join(gaps[0])) ^ set("".join(gaps[1]))
        if odd & set("\xa0\u202f\u2007"):
            causes.append("a no-break space")
        else:
            causes.append("an invisible character" if odd - {" "} else "spaces")
    return " and ".join(causes)

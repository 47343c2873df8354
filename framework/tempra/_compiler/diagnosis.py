"""Cuts numba's pages of typing errors down to a place and a cause."""

import linecache
import re
from pathlib import Path

from tempra._base.errors import is_authors_file

_COLOUR = re.compile(r"\x1b\[[0-9;]*m")
_PLACE = re.compile(r'File "([^"]+)", line (\d+)| at (\S+\.py) \((\d+)\)')
_CAUSES = (
    (r"Untyped global name '(\w+)'", "'{0}' is a Python object that compiled code cannot use"),
    (r"NameError: (.+)", "{0}"),
    (
        r"Unknown attribute '(\w+)' of type Data",
        "`data` has no '{0}' when compiled. It holds the settings and the numeric columns (with "
        "several tables, as table_column); turn text into numbers in a `prepare`",
    ),
    (
        r"(?:Unknown attribute '|>>> getitem\(Members.*Literal\[str\]\()"
        r"([^')]+)(?:' of type Members|\))",
        "`data` has no '{0}' that compiled code can take: a number, an array, a list of numbers "
        "or an object that holds those",
    ),
    (
        r"(?s)>>> mul\(float64, ([^\n]*)\)\n.*_engine",
        "an objective or delta gives {0}, not a number",
    ),
    (
        r"(\d+) objectives, but got ([^\n]+)",
        "there are {0} objectives, but {1} is given for them, or for a delta's changes",
    ),
    (
        r"Can't unify return type from the following types: [^\n]*Tuple",
        "its return statements give different types, such as tuples of different length",
    ),
    (r"Unknown attribute '(\w+)' of type (\w+)", "a value of type {1} has no '{0}' when compiled"),
    (r"Cannot unify (.+?) and (.+?) for '(\w+)", "'{2}' is both {0} and {1}; it needs one type"),
    (r"Can't unify return type", "its return statements give different types"),
    (r">>> (.{1,120})", "numba has no version of {0}"),
    (r"Use of unsupported (.{1,120})", "numba does not support the {0}"),
)


def explain(error: Exception, name: str) -> str:
    """One paragraph for the author of a kernel that did not compile."""
    text = _COLOUR.sub("", str(error))
    return (
        f"{_place(text) or f'Kernel {name}'} cannot be compiled: {_cause(text)}. "
        "Mend that, or go on uncompiled with --no-compile (compile=False in Python)."
    )


def _cause(text: str) -> str:
    for pattern, sentence in _CAUSES:
        if match := re.search(pattern, text):
            return sentence.format(*match.groups())
    lines = (line.strip() for line in text.splitlines())
    return next((line for line in lines if line and not line.startswith("Failed in")), text)[:200]


def _place(text: str) -> str | None:
    for match in _PLACE.finditer(text):
        file, line = match[1] or match[3], int(match[2] or match[4])
        if is_authors_file(str(Path(file).resolve())) and not file.startswith("<forward"):
            return f"{file}, line {line} (`{linecache.getline(file, line).strip()}`)"
    return None

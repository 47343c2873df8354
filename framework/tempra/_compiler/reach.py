"""What a function refers to, read from its bytecode."""

import builtins
import dis
import functools
import hashlib
import types
from collections.abc import Iterator
from typing import Any, NamedTuple

# How a value is used: `a.b.c` and `a.d` give {("b", "c"), ("d",)}, and `a` itself gives {()}.
Uses = frozenset[tuple[str, ...]]
WHOLE: Uses = frozenset({()})
_MISSING = object()


class Study(NamedTuple):
    """What a piece of code says, whatever the values of its names."""

    digest: str
    globals: tuple[tuple[str, Uses], ...]
    cells: tuple[Uses, ...]
    names: frozenset[str]
    imports: frozenset[str]


def _nested(code: types.CodeType) -> Iterator[types.CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _nested(constant)


@functools.lru_cache(maxsize=4096)
def study(code: types.CodeType) -> Study:
    """Read a function's code, and that of the functions inside it."""
    digest = hashlib.sha256()
    loads: dict[str, dict[str, list[list[str]]]] = {"LOAD_GLOBAL": {}, "LOAD_DEREF": {}}
    names: set[str] = set()
    imports = set()
    for part in _nested(code):
        constants = [c for c in part.co_consts if not isinstance(c, types.CodeType)]
        arguments = part.co_argcount, part.co_kwonlyargcount, part.co_flags
        digest.update(part.co_code + part.co_exceptiontable)
        digest.update(repr((constants, part.co_names, part.co_varnames, arguments)).encode())
        names.update(part.co_names, (c for c in constants if isinstance(c, str)))
        chain: list[str] = []
        for step in dis.get_instructions(part):
            if step.opname in ("LOAD_ATTR", "LOAD_METHOD"):
                chain.append(step.argval)
            elif step.opname != "EXTENDED_ARG":
                chain = []
                if step.opname in loads:
                    loads[step.opname].setdefault(step.argval, []).append(chain)
                elif step.opname == "IMPORT_NAME":
                    imports.add(step.argval)
    outer, inner = (
        {name: frozenset(map(tuple, chains)) for name, chains in loaded.items()}
        for loaded in loads.values()
    )
    cells = tuple(inner.get(name, WHOLE) for name in code.co_freevars)
    return Study(
        digest.hexdigest(), tuple(outer.items()), cells, frozenset(names), frozenset(imports)
    )


def globals_used(function: types.FunctionType) -> Iterator[tuple[str, Any, Uses]]:
    """The globals that a function loads, other than Python's built-in ones."""
    scope = function.__globals__
    for name, uses in study(function.__code__).globals:
        if name in scope:
            yield name, scope[name], uses
        elif getattr(vars(builtins).get(name, len), "__module__", None) != "builtins":
            yield name, vars(builtins)[name], uses


def cells_used(function: types.FunctionType) -> Iterator[tuple[int, Any, Uses]]:
    """The variables of a closure that have a value, by position."""
    for index, cell in enumerate(function.__closure__ or ()):
        try:
            value = cell.cell_contents
        except ValueError:
            continue
        yield index, value, study(function.__code__).cells[index]


def members_used(owner: Any, uses: Uses) -> Iterator[tuple[str, Any, Uses]]:
    """The attributes of a module or an object that are used by name."""
    for name in sorted({chain[0] for chain in uses if chain}):
        if (member := getattr(owner, name, _MISSING)) is not _MISSING:
            yield name, member, frozenset(chain[1:] for chain in uses if chain[:1] == (name,))

"""Machine code on disk, one checksummed file per compiled function.

numba's cache shares an index between a function's variants, which two processes can corrupt, and
it loads the whole compiler on a hit. This one uses the same serialisation without either. Any
failure here only costs a compilation.
"""

import contextlib
import copy
import functools
import hashlib
import os
import pickle
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from tempra._base.files import replace_file

_DIGEST_SIZE = 32
_MOST_FILES = 2000


def directory() -> Path:
    """`TEMPRA_CACHE_DIR`, or else a folder under numba's or the user's cache directory."""
    if chosen := os.environ.get("TEMPRA_CACHE_DIR"):
        return Path(chosen)
    for variable in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "LOCALAPPDATA"):
        if base := os.environ.get(variable):
            return Path(base) / "tempra"
    return Path.home() / ("Library/Caches" if sys.platform == "darwin" else ".cache") / "tempra"


def key(identity: str) -> str | None:
    """The name of a function's file, or None if it is unsure which machine the code is for."""
    try:
        return hashlib.sha256((identity + _toolchain()).encode()).hexdigest()[:40] + ".kernel"
    except Exception:
        return None


@functools.cache
def _toolchain() -> str:
    import llvmlite
    import numba
    from numba.core.registry import cpu_target

    processor = cpu_target.target_context.codegen().magic_tuple()
    own = hashlib.sha256()
    for file in sorted(Path(__file__).parent.glob("*.py")):
        own.update(file.read_bytes())
    versions = sys.version, numba.__version__, llvmlite.__version__, np.__version__
    return repr((versions, processor, numba.config.BOUNDSCHECK, own.hexdigest()))


def load(key: str) -> Callable[..., Any] | None:
    """The function stored under the key, or None."""
    try:
        stored = (directory() / key).read_bytes()
        digest, payload = stored[:_DIGEST_SIZE], stored[_DIGEST_SIZE:]
        if hashlib.sha256(payload).digest() != digest:
            return None
        return _revive(*pickle.loads(payload))  # noqa: S301 - written by `save`, not by a user
    except Exception:
        return None


def _revive(code: Any, description: Any, environment: Any, others: Any, symbols: Any) -> Any:
    import llvmlite.binding
    from numba.core.registry import cpu_target
    from numba.core.runtime import rtsys

    context = cpu_target.target_context
    rtsys.initialize(context)
    codegen = context.codegen()
    if not all(llvmlite.binding.address_of_symbol(symbol) for symbol in symbols):
        context.refresh()  # slow: imports the parts of numba that provide the missing symbols
        if not all(llvmlite.binding.address_of_symbol(symbol) for symbol in symbols):
            return None
    library = codegen.unserialize_library(code)
    function = context.get_executable(library, description, environment)
    for other in others:
        codegen.set_env(other.env_name, other)
    return function


def save(key: str, dispatcher: Any) -> None:
    """Store a dispatcher's one function, if it would behave the same in another process."""
    with contextlib.suppress(Exception):
        from numba.core.serialize import dumps

        (result,) = dispatcher.overloads.values()
        if result.library.has_dynamic_globals or result.reload_init:
            return
        code, description, environment, *_, others = result._reduce()
        # The types name the plugin's classes, which the next process may know by another name.
        description = copy.copy(description)
        description.argtypes = description.restype = None
        module = result.library._final_module
        parts = (*module.functions, *module.global_variables)
        needed = [symbol.name for symbol in parts if symbol.is_declaration]
        # numba fills in a recursive call's address when it compiles, and never when it loads.
        if any(name.startswith(".numba.unresolved") for name in needed):
            return
        symbols = [name for name in needed if name.lstrip("_").startswith("numba")]
        payload = dumps((code, description, environment, others, symbols))
        if _copies_a_class(payload):
            return
        folder = directory()
        folder.mkdir(parents=True, exist_ok=True, mode=0o700)
        replace_file(folder / key, hashlib.sha256(payload).digest() + payload)
        for old in sorted(folder.glob("*.kernel"), key=os.path.getmtime)[:-_MOST_FILES]:
            old.unlink()


def _copies_a_class(payload: bytes) -> bool:
    """Whether the code raises or returns a class that cannot be imported: it would be a copy."""
    return b"_make_skeleton_" in payload and (b"__main__" in payload or b"<locals>" in payload)

"""Public names that are imported when first used, so that `tempra --help` need not load numpy."""

import importlib
import sys
from collections.abc import Callable
from typing import Any


def lazy_exports(package: str, homes: dict[str, tuple[str, ...]]) -> Callable[[str], Any]:
    """A module's `__getattr__`; `homes` maps each private module to the names that it holds."""
    home_of = {name: home for home, names in homes.items() for name in names}

    def find(name: str) -> Any:
        if name not in home_of:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        value = getattr(importlib.import_module(f"tempra.{home_of[name]}"), name)
        setattr(sys.modules[package], name, value)
        return value

    return find

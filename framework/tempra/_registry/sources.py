"""Where plugins come from: entry points and Python files."""

import functools
import hashlib
import importlib.metadata
import os
import sys
import types
from pathlib import Path


def is_bundled(point: importlib.metadata.EntryPoint) -> bool:
    """Whether a plugin comes with Tempra."""
    return point.dist is not None and point.dist.name == "tempra"


@functools.cache
def entry_points() -> list[importlib.metadata.EntryPoint]:
    """The installed plugins. Tempra's own are first, and by name: builds differ in their order."""
    points = importlib.metadata.entry_points(group="tempra")
    return sorted(points, key=lambda point: (0, point.name) if is_bundled(point) else (1, ""))


@functools.cache
def import_file(path: Path, source: bytes) -> types.ModuleType:
    """Run a plugin file once per version of its text, past any stale bytecode."""
    import cloudpickle

    digest = hashlib.sha256(os.fsencode(path) + source).hexdigest()[:12]
    module = types.ModuleType(f"tempra_file_{digest}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    # As for a script, the file's neighbours can be imported.
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))
    before = set(sys.modules)
    exec(compile(source, str(path), "exec"), module.__dict__)  # noqa: S102 - a plugin is code
    neighbours = [
        loaded
        for name, loaded in list(sys.modules.items())
        if name not in before and Path(getattr(loaded, "__file__", "") or "").parent == path.parent
    ]
    # Workers cannot import these by name.
    for loaded in (module, *neighbours):
        cloudpickle.register_pickle_by_value(loaded)
    return module

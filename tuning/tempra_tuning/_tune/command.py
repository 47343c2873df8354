"""The `solve` command that uses the tuned values. The plan has its files relative to the folder."""

import contextlib
import json
import os
import shlex
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from tempra import toolkit
from tempra_tuning._instances import Member

PARAMETERS_FILE = "parameters.json"
_INSTANCE_FILE = "instance.json"
_KINDS = (
    *("problem", "algorithm", "neighbourhood", "acceptance"),
    *("cooling", "selector", "operator"),
)


def solve_words(
    out: Path,
    member: Member,
    registry: toolkit.Registry,
    reading: Mapping[str, Any],
    budget: Mapping[str, Any],
) -> list[Any]:
    """The instance and the options. An instance that has no file gets one in the folder."""
    words: list[Any] = [{"file": _INSTANCE_FILE}]
    if member.path:
        words = [_file(member.path, out)]
        for flag, pairs in (("--with", member.settings), ("--column", reading["columns"] or {})):
            words += [word for name, value in pairs.items() for word in (flag, f"{name}={value}")]
        words += ["--encoding", reading["encoding"]] if reading["encoding"] else []
    else:
        try:
            content = member.parcel.open().model_dump(mode="json", by_alias=True, exclude_none=True)
            toolkit.replace_file(out / _INSTANCE_FILE, json.dumps(content) + "\n")
        except ValueError:  # one that was built in Python may hold functions
            words = []
    words += ["--params", {"file": PARAMETERS_FILE}]
    words += [word for name, limit in budget.items() for word in (f"--{name}", str(limit))]
    origins = (registry.origin(kind, name) for kind in _KINDS for name in registry.names(kind))
    for plugin in dict.fromkeys(origins):
        words += ["--plugin", _file(Path(plugin), out)] if Path(plugin).is_file() else []
    return words


def _file(path: Path, out: Path) -> dict[str, str]:
    with contextlib.suppress(ValueError):  # Windows has no way from one drive to another
        return {"file": os.path.relpath(path.resolve(), out.resolve())}
    return {"file": str(path.resolve())}


def solve_command(plan: Mapping[str, Any], out: Path) -> str:
    """As it runs from the current folder."""
    words = plan["solve"] or ["--params", {"file": PARAMETERS_FILE}]
    words = [*words, *(() if plan["compile"] else ["--no-compile"])]
    if front := plan.get("front"):
        words += ["--front"] if front is True else ["--front-size", str(front)]
    shown = (word if isinstance(word, str) else _shown(out, word["file"]) for word in words)
    return shlex.join(["tempra", "solve", plan["problem"], *shown])


def _shown(out: Path, file: str) -> str:
    path, here = (out.resolve() / file).resolve(), Path.cwd().resolve()
    text = str(path.relative_to(here) if path.is_relative_to(here) else path)
    return f".{os.sep}{text}" if text.startswith("-") else text

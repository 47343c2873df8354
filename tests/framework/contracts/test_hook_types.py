"""What mypy says to the author of a hook."""

import re
import subprocess
import sys

SOURCE = """
from typing import Any
import numpy as np
import tempra
from tempra import toolkit

@tempra.kernel
def warm(params: Any, progress: float, iteration: int) -> float: return 1.0
def whole(p: Any, at: float, count: int, spare: int = 0) -> np.int64: return np.int64(1)
def short(params: Any, progress: float) -> float: return 1.0
def text(params: Any, progress: float, iteration: int) -> str: return "hot"
def propose(data: Any, state: list[int], rng: np.random.Generator) -> int | None: return None
def aware(data: Any, state: Any, rng: Any, now: toolkit.Now, params: Any) -> int: return 0
@tempra.kernel(inline=False)
def apply(data: Any, state: Any, move: int, params: Any) -> None: pass
def delta(data: Any, state: Any, move: int, limit: float) -> int: return 0
def accept(params: Any, now: toolkit.Now, delta: float, rng: Any) -> np.bool_: return np.True_
def search(run: tempra.Run) -> None: pass

tempra.Cooling("warm", warm)
tempra.Cooling("warm", whole)
tempra.Cooling("warm", lambda params, progress, iteration: 2)
tempra.Cooling("warm", short)  # wrong
tempra.Cooling("warm", text)  # wrong
tempra.Neighbourhood("n", propose, apply)
tempra.Neighbourhood("n", aware, apply, delta=delta)
tempra.Neighbourhood("n", short, apply)  # wrong
tempra.Neighbourhood("n", propose, apply, delta=apply)  # wrong
tempra.Acceptance("a", accept)
tempra.Acceptance("a", warm)  # wrong
tempra.Algorithm("a", search)
tempra.Algorithm("a", short)  # wrong
tempra.Problem("p", tempra.Instance, tempra.binary(3), short, deltas={"flip": delta})
tempra.Problem("p", tempra.Instance, tempra.binary(3), warm)  # wrong
"""


def test_mypy_reports_just_the_wrong_hooks(tmp_path):
    (tmp_path / "hooks.py").write_text(SOURCE)
    (tmp_path / "mypy.ini").write_text(
        "[mypy]\n[mypy-numba.*,llvmlite.*,matplotlib.*,openpyxl.*]\nfollow_imports = skip\n"
    )
    command = [sys.executable, "-m", "mypy", "--strict", "hooks.py"]
    said = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    reported = {int(line) for line in re.findall(r"^hooks.py:(\d+): error", said, re.MULTILINE)}
    assert reported == {n for n, line in enumerate(SOURCE.split("\n"), 1) if "# wrong" in line}, (
        said
    )

"""QAPLIB files: n, then two n x n matrices, with line breaks anywhere."""

from pathlib import Path
from typing import Any

import numpy as np

import tempra
from tempra import toolkit
from tempra_plugins.qap._model import MOST_ROWS


def read_qaplib(path: Path, settings: dict[str, Any]) -> list[dict[str, Any]] | None:
    lines = toolkit.read_numbers(path)
    if lines is None:
        return None
    n, *numbers = (number for line in lines for number in line)
    if not 0 <= n <= MOST_ROWS:
        raise tempra.InputError(f"{path}: its size is {n}; the limits are 0 to {MOST_ROWS}.")
    if len(lines[0]) == 2 and len(numbers) == 2 * n * n + 1:
        del numbers[0]  # some copies have the best known value beside n
    if len(numbers) != 2 * n * n:
        raise tempra.InputError(
            f"{path}: two matrices of size {n} are {2 * n * n:,} numbers, but {len(numbers):,} "
            "follow. Is it cut short, or for another problem?"
        )
    flow, distance = np.array(numbers, float).reshape(2, n, n)
    return [{"flow": flow, "distance": distance}]

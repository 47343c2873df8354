"""OR-Library files: n times, n weights and n due dates for each instance, and nothing to say n."""

import itertools
from pathlib import Path
from typing import Any

import tempra
from tempra import toolkit
from tempra_plugins.weighted_tardiness._schema import MOST_JOBS

_JOB_COUNT = tempra.Parameter("n", 1, low=1, high=MOST_JOBS)
_LONGEST_TIME, _HIGHEST_WEIGHT = 100, 10
# Shorter blocks could keep to the two ranges by chance.
_TELLING_LENGTH = 10


def read_or_library(path: Path, settings: dict[str, Any]) -> list[dict[str, Any]] | None:
    lines = toolkit.read_numbers(path)
    if lines is None:
        return None
    numbers = list(itertools.chain.from_iterable(lines))
    given = _JOB_COUNT.parse(settings.pop("n")) if "n" in settings else None
    if len(numbers) % (3 * (given or 1)):
        raise tempra.InputError(
            f"{path}: its {len(numbers)} numbers do not divide into instances of {given or 'n'} "
            "times, weights and due dates. Is it cut short, or for another problem?"
        )
    n = given or _recognise_size(path, numbers, set(itertools.accumulate(map(len, lines))))
    return [
        {
            "jobs": [
                {
                    "id": str(job + 1),
                    "processing_time": numbers[first + job],
                    "weight": numbers[first + n + job],
                    "due_date": numbers[first + 2 * n + job],
                }
                for job in range(n)
            ]
        }
        for first in range(0, len(numbers), 3 * n)
    ]


def _recognise_size(path: Path, numbers: list[int], line_ends: set[int]) -> int:
    """The one size that the line breaks, the ranges of the values, or both together leave."""
    total = len(numbers)
    sizes = [n for n in range(1, min(total // 3, MOST_JOBS) + 1) if total % (3 * n) == 0]
    by_lines = [n for n in sizes if all(end in line_ends for end in range(n, total, n))]
    by_values = [n for n in sizes if _has_usual_ranges(numbers, n)]
    by_both = [n for n in by_lines if n in by_values]
    telling = [n for n in by_values if n >= _TELLING_LENGTH]
    for candidates in (by_both, telling, by_lines, [1] if total == 3 else []):
        if len(candidates) == 1:
            return candidates[0]
    possible = ", ".join(map(str, (by_lines or sizes)[:20]))
    raise tempra.InputError(
        f"{path}: cannot tell how many jobs an instance has; its {total} numbers would allow "
        f"{possible}. If the file is whole, say it with --with n=JOBS."
    )


def _has_usual_ranges(numbers: list[int], n: int) -> bool:
    return all(
        1 <= numbers[at] <= _LONGEST_TIME and 1 <= numbers[at + n] <= _HIGHEST_WEIGHT
        for first in range(0, len(numbers), 3 * n)
        for at in range(first, first + n)
    )

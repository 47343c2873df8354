"""The benchmark files: `jobs machines`, then a row for each job.

In a job shop the row is `machine time` pairs. In a flexible one it is the count of operations, and
for each the count of its pairs and the pairs; its header may have a third number.
"""

import re
import warnings
from pathlib import Path
from typing import Any

import tempra
from tempra import toolkit
from tempra_plugins.job_shop._schema import MOST_OPERATIONS

_MOST_CHARACTERS = 8 * 2**20
_START = re.compile(r"(?:\s*#.*\n)*\s*[0-9]+(?:[ \t]+[0-9.,]+)*[ \t\r]*(?:\n|$)")
_WHOLE = re.compile(r"-?[0-9]{1,15}")
# For each operation, its pairs of a machine and a time.
Job = list[list[tuple[int, int]]]


def as_instance(jobs: list[Job]) -> dict[str, Any]:
    operations, modes = list[dict[str, Any]](), list[dict[str, Any]]()
    for job, steps in enumerate(jobs, 1):
        for step, pairs in enumerate(steps, 1):
            row: dict[str, Any] = {"id": f"{job}.{step}", "job": str(job)}
            times = dict(sorted(pairs, key=lambda pair: (pair[0], -pair[1])))
            ways = [{"machine": str(machine), "duration": time} for machine, time in times.items()]
            operations.append(row | ways[0])
            modes += [{"operation": row["id"], **way} for way in ways[1:]]
    return {"operations": operations} | ({"modes": modes} if modes else {})


def _plain(row: list[int]) -> Job:
    if len(row) % 2:
        raise ValueError(f"{len(row)} numbers are not pairs of a machine and a time")
    return [[pair] for pair in zip(row[::2], row[1::2], strict=True) if pair != (-1, -1)]


def _flexible(row: list[int]) -> Job:
    job: Job = []
    at = 1
    while len(job) < row[0]:
        if at >= len(row) or at + 2 * row[at] >= len(row):
            raise ValueError(f"it ends in operation {len(job) + 1} of {row[0]}")
        if row[at] < 1:
            raise ValueError(f"no machine can do operation {len(job) + 1}")
        pairs = row[at + 1 : at + 1 + 2 * row[at]]
        job.append(list(zip(pairs[::2], pairs[1::2], strict=True)))
        at += 1 + len(pairs)
    if at < len(row):
        raise ValueError(f"it goes on after its {row[0]} operations")
    return job


def _parsed(form: Any, rows: dict[int, list[int]], machines: int) -> tuple[list[Job], str]:
    """The jobs up to the first fault, and that fault."""
    jobs: list[Job] = []
    used: set[int] = set()
    for line, row in rows.items():
        try:
            job = form(row)
            for machine, time in (pair for pairs in job for pair in pairs):
                used.add(machine)
                if not 0 <= machine <= machines or (0 in used and machines in used):
                    raise ValueError(f"machine {machine} is not one of the {machines} machines")
                if time < 0:
                    raise ValueError(f"the time {time} is below 0")
        except ValueError as error:
            return jobs, f"row {line}: {error}"
        jobs.append(job)
    return jobs, ""


def _numbers(path: Path, line: int, words: list[str]) -> list[int]:
    for word in words:
        if not _WHOLE.fullmatch(word):
            raise tempra.InputError(f"{path}, row {line}: '{word[:30]}' is not a whole number.")
    return list(map(int, words))


def read_benchmark(path: Path, settings: dict[str, Any]) -> list[dict[str, Any]] | None:
    if path.is_dir() or path.suffix.lower() in (".json", ".zip"):
        return None
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a code page matters only to the reader that comes next
        text = toolkit.read_text(path)
    if not _START.match(text[:10_000]):
        return None
    if len(text) > _MOST_CHARACTERS:
        raise tempra.InputError(f"{path}: larger than the limit of {_MOST_CHARACTERS >> 20} MB.")
    lines = enumerate((line.partition("#")[0].split() for line in text.split("\n")), 1)
    (first, header), *body = [(line, words) for line, words in lines if words]
    if len(header) not in (2, 3):
        raise tempra.InputError(
            f"{path}: the header has {len(header)} numbers, not 'jobs machines'. "
            "Is the file for another problem?"
        )
    count, machines = _numbers(path, first, header[:2])
    if len(body) != count:
        raise tempra.InputError(f"{path}: the header says {count} jobs, but {len(body)} follow.")
    rows = {line: _numbers(path, line, words) for line, words in body}
    is_square = all(len(row) == 2 * machines for row in rows.values())
    forms = [_plain, _flexible] if is_square else [_flexible, _plain]
    if len(header) == 3 or path.suffix.lower() == ".fjs":
        forms = [_flexible]
    readings = [_parsed(form, rows, machines) for form in forms]
    jobs, fault = max(readings, key=lambda reading: len(reading[0]))
    if fault:
        raise tempra.InputError(f"{path}, {fault}.")
    if sum(map(len, jobs)) > MOST_OPERATIONS:
        raise tempra.InputError(f"{path}: over the limit of {MOST_OPERATIONS:,} operations.")
    return [as_instance(jobs)]

"""What Tempra does at its limits: refusing large files, growing tenfold, and stopping in time.

python benchmarks/limits.py [refusals] [growth] [stops] [-p PROBLEM]... [-a ALGORITHM]...
"""

import argparse
import itertools
import json
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from common import print_table

import tempra
from tempra import toolkit

Files = Iterator[tuple[str, str, Path]]  # the kind of file, the problem and the path
REGISTRY = toolkit.Registry()
# The generator's settings at the usual size, and at ten times that.
SIZES = {
    "batch-delivery": ({"n": 100}, {"n": 1000}),
    "bus-driver": ({"n": 500}, {"n": 5000}),
    "bus-stop": ({"road_length": 2000}, {"road_length": 20_000}),
    "common-due-date": ({"n": 200}, {"n": 2000}),
    "completion-variance": ({"n": 100}, {"n": 1000}),
    "flow-shop": ({"n": 100, "m": 20}, {"n": 1000, "m": 20}),
    "online-delivery": ({"n": 1000}, {"n": 10_000}),
    "resource-release": ({"n": 1000}, {"n": 10_000}),
    "ship-blocks": ({"n": 200}, {"n": 2000}),
    "train-plan": ({"n": 21}, {"n": 66, "km": 300}),  # demand grows with the stations' square
    "two-agent": ({"n": 100}, {"n": 1000}),
    "two-agent-max-cost": ({"n": 200}, {"n": 2000}),
    "weighted-tardiness": ({"n": 100}, {"n": 1000}),
}
# A child's peak memory starts from its parent's, so a small process stands between.
_WATCHER = """
import os, subprocess, sys, time
began = time.perf_counter()
_, status, usage = os.wait4(subprocess.Popen(sys.argv[1:]).pid, 0)
print(os.waitstatus_to_exitcode(status), time.perf_counter() - began, usage.ru_maxrss)
"""


def command(*arguments: Any) -> tuple[int, float, float, str]:
    """The exit status, seconds, peak megabytes and output of `tempra ARGUMENTS`."""
    line = [sys.executable, "-c", _WATCHER, sys.executable, "-m", "tempra", *map(str, arguments)]
    done = subprocess.run(line, capture_output=True, text=True, check=True)
    *output, figures = done.stdout.splitlines()
    status, seconds, peak = map(float, figures.split())
    megabytes = peak / 2 ** (20 if sys.platform == "darwin" else 10)
    return int(status), seconds, megabytes, "".join(output) or done.stderr


def as_json(instance: tempra.Instance) -> dict[str, Any]:
    return instance.model_dump(mode="json", by_alias=True, exclude_unset=True, exclude_none=True)


def write_workbook(path: Path, sheets: dict[str, list[Any]]) -> None:
    """As Excel writes one, with shared strings; openpyxl would take minutes over these."""
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for title in sheets:
        book.create_sheet(title)
    book.save(path)
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    strings = {}

    def cell(value: Any) -> str:
        if isinstance(value, str):
            return f'<c t="s"><v>{strings.setdefault(value, len(strings))}</v></c>'
        return f"<c><v>{value:g}</v></c>"

    space = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
    for number, rows in enumerate(sheets.values(), 1):
        body = "".join(f"<row>{''.join(map(cell, row))}</row>" for row in rows)
        parts[f"xl/worksheets/sheet{number}.xml"] = (
            f'<worksheet {space}><dimension ref="A1"/><sheetData>{body}</sheetData></worksheet>'
        )
    listed = "".join(f"<si><t>{text}</t></si>" for text in strings)
    parts["xl/sharedStrings.xml"] = f"<sst {space}>{listed}</sst>"
    kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.sharedStrings+xml"
    parts["[Content_Types].xml"] = parts["[Content_Types].xml"].replace(
        "</Types>", f'<Override PartName="/xl/sharedStrings.xml" ContentType="{kind}"/></Types>'
    )
    write_zip(path, parts)


def write_zip(path: Path, parts: dict[str, Any]) -> None:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)


def one_row_too_many(name: str, folder: Path) -> Files:
    """The example with its longest table stretched past the limit, in each form."""
    problem = REGISTRY.problem(name)
    whole = as_json(toolkit.load_instance(problem))
    tables = {key: rows for key, rows in whole.items() if isinstance(rows, list)}
    if not tables:
        return
    longest = max(tables, key=lambda key: len(tables[key]))
    rules = problem.schema.model_fields[longest].metadata
    limit = next(rule.max_length for rule in rules if hasattr(rule, "max_length"))
    row = tables[longest][0]
    tables[longest] = [row | {"id": f"j{n}"} if "id" in row else row for n in range(limit + 1)]
    (folder / "many.json").write_text(json.dumps(whole | tables))
    yield "JSON", name, folder / "many.json"
    sheets = {key: [list(rows[0]), *map(dict.values, rows)] for key, rows in tables.items()}
    (folder / name).mkdir()
    for key, rows in sheets.items():
        lines = (",".join(map(str, cells)) + "\n" for cells in rows)
        (folder / name / f"{key}.csv").write_text("".join(lines))
    yield "CSV", name, folder / name
    write_workbook(folder / "many.xlsx", sheets)
    yield "xlsx", name, folder / "many.xlsx"


def large_files(folder: Path) -> Files:
    texts = {
        "A file of 65 MB": ("two-agent", "1,A,1\n" * (65 * 2**20 // 6)),
        "63 MB of rows": (
            "resource-release",
            "id,agent,processing_time\n" + "1,A,1\n" * 11 * 10**6,
        ),
        "63 MB of line ends": ("two-agent", "id\n" + "\n" * 63 * 2**20 + "1\n"),
        "Bare numbers": ("completion-variance", "1\n" * (4 * 2**20 - 1)),
    }
    rows = '{"id":"1","agent":"A"},' * 999_000
    texts["JSON of 999,000 rows"] = ("two-agent", '{"jobs":[' + rows + "{}]}")
    for kind, (name, text) in texts.items():
        (folder / "large.txt").write_text(text)
        yield kind, name, folder / "large.txt"
    write_zip(folder / "large.xlsx", {"xl/sharedStrings.xml": bytes(300 * 2**20)})
    yield "xlsx or GTFS zip that unpacks to 300 MB", "two-agent", folder / "large.xlsx"
    write_zip(folder / "feed.zip", {"trips.txt": bytes(300 * 2**20), "stop_times.txt": ""})
    yield "xlsx or GTFS zip that unpacks to 300 MB", "bus-driver", folder / "feed.zip"


def refusals(options: argparse.Namespace, folder: Path) -> None:
    worst = {}
    files = itertools.chain(*(one_row_too_many(name, folder) for name in options.problems))
    for kind, name, path in itertools.chain(files, large_files(folder)):
        status, seconds, megabytes, message = command("solve", name, path)
        if status != 2 or "limit" not in message:
            sys.exit(f"{kind} for {name} is not refused for its size: {message}")
        worst.setdefault(kind, []).append((seconds, megabytes, name))
    rows = (
        (kind, f"{max(runs)[0]:.2f}", max(runs)[2], round(max(run[1] for run in runs)))
        for kind, runs in worst.items()
    )
    print_table(("past the limit", "longest refusal, s", "by", "most MB"), rows)


def growth(options: argparse.Namespace, folder: Path) -> None:
    def measure(name: str, settings: dict[str, Any]) -> str:
        path = folder / "instance.json"
        path.write_text(json.dumps(as_json(tempra.generate(name, settings)[0])))
        tempra.solve(name, path, time=0.2)  # fills the compile cache
        _, seconds, megabytes, output = command("solve", name, path, "--time", 1, "--json")
        return f"{seconds - json.loads(output)['seconds']:.2f} s, {megabytes:.0f} MB"

    def row(name: str) -> tuple[Any, ...]:
        sizes = " and ".join(f"{next(iter(settings.values())):,}" for settings in SIZES[name])
        return name, sizes, *(measure(name, settings) for settings in SIZES[name])

    print_table(("problem", "sizes", "usual", "ten times"), map(row, options.problems))


def overrun(name: str, instance: Any, algorithm: str, limit: float) -> tuple[float, tempra.Result]:
    """Seconds from the limit to the checked result, and the result."""
    ends = []

    def watch(event: toolkit.Event) -> None:
        if event.kind == "finish":
            ends.append(time.perf_counter() - event.seconds + limit)

    result = tempra.solve(name, instance, algorithm, time=limit, observers=[watch])
    return max(0.0, time.perf_counter() - ends[0]), result


def reaction(name: str, instance: Any, algorithm: str, delay: float) -> tuple[float, tempra.Result]:
    """Seconds from Ctrl-C to the checked result, and the result."""
    timer, due = threading.Timer(delay, os.kill, (os.getpid(), signal.SIGINT)), []

    def watch(event: toolkit.Event) -> None:
        if event.kind == "start":
            due.append(time.perf_counter() + delay)
            timer.start()
        elif event.kind == "finish":
            timer.cancel()
            timer.join()

    result = tempra.solve(name, instance, algorithm, time=20, observers=[watch])
    return max(0.0, time.perf_counter() - due[0]), result


def applies(problem: tempra.Problem, algorithm: str) -> bool:
    try:
        toolkit.configure(problem, algorithm, {}, REGISTRY)
    except tempra.InputError:
        return False
    return True


def stops(options: argparse.Namespace, folder: Path) -> None:
    def row(name: str) -> tuple[Any, ...]:
        problem = REGISTRY.problem(name)
        # At ten times the road, bus-stop's final simulations alone would take minutes here.
        settings = SIZES[name][name != "bus-stop"] | ({"n": options.n} if options.n else {})
        instance = tempra.generate(name, settings)[0]
        names = options.algorithms or [a.name for a in REGISTRY.all("algorithm", problem)]
        late, slow, unsolved = {}, {}, []
        for algorithm in (each for each in names if applies(problem, each)):
            try:
                late[algorithm], timed = overrun(name, instance, algorithm, options.time)
                slow[algorithm], stopped = reaction(name, instance, algorithm, options.time)
            except tempra.InputError as error:  # an exact method may refuse this size
                print(f"{name}, {algorithm}: {error}", file=sys.stderr)
                continue
            if not (timed.feasible and stopped.feasible):
                unsolved.append(algorithm)
            if options.verbose:
                print(f"{name} {algorithm} {late[algorithm]:.2f} {slow[algorithm]:.2f}", flush=True)
        worst = (f"{max(d.values()):.2f} ({max(d, key=d.get)})" for d in (late, slow))
        return name, len(late), *worst, ", ".join(unsolved) or "-"

    header = ("problem", "algorithms", "past `--time`, s", "after Ctrl-C, s", "no solution yet")
    print_table(header, map(row, options.problems))


def main() -> None:
    parts = {part.__name__: part for part in (refusals, growth, stops)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", choices=[*parts, []])
    parser.add_argument("-p", dest="problems", action="append", choices=SIZES)
    parser.add_argument("-a", dest="algorithms", action="append")
    parser.add_argument("-n", type=int, help="another size for `stops`")
    parser.add_argument("--time", type=float, default=0.3, help="when `stops` stops a run")
    parser.add_argument("--verbose", action="store_true", help="a line for each algorithm")
    options = parser.parse_args()
    options.problems = options.problems or list(SIZES)
    warnings.simplefilter("ignore")
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts without it
    for part in options.parts or parts:
        with tempfile.TemporaryDirectory() as folder:
            parts[part](options, Path(folder))


if __name__ == "__main__":
    main()

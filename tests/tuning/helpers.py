import csv
import json
import time
from pathlib import Path

TOY = Path(__file__).with_name("toy.py")


def read_csv(path):
    with Path(path).open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def stored_runs(out):
    path = Path(out) / "runs.jsonl"
    lines = path.read_text().split("\n")[:-1] if path.exists() else []
    return [json.loads(line) for line in lines]


def without_times(rows):
    return [{name: value for name, value in row.items() if name != "seconds"} for row in rows]


def wait_until(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)

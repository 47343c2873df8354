"""The script that runs HiGHS for `partitioning.py`. It imports nothing of Tempra's, to start fast.

A line of JSON comes in for each problem. Lines go out for each better choice of columns, and last
for the count of looks that HiGHS took.
"""

import json
import os
import queue
import signal
import sys
import threading
from typing import Any

# Presolve gains nothing here, and can take seconds without a look.
_OPTIONS = {"output_flag": False, "threads": 1, "presolve": "off", "mip_rel_gap": 0.0}


def _say(**news: Any) -> None:
    print(json.dumps(news), flush=True)


def _say_choice(values: Any) -> None:
    _say(chosen=[column for column, value in enumerate(values) if value > 0.5])


def _solve(highs: Any, problem: dict[str, Any]) -> None:
    for name, value in _OPTIONS.items():
        highs.setOptionValue(name, value)
    rows, entries, count = problem["rows"], problem["entries"], len(problem["costs"])
    highs.addRows(rows, [1.0] * rows, [1.0] * rows, 0, [], [], [])
    matrix = len(entries), problem["begins"], entries, [1.0] * len(entries)
    highs.addCols(count, problem["costs"], [0.0] * count, [1.0] * count, *matrix)
    each, looks = list(range(count)), 0
    highs.changeColsIntegrality(count, each, [1] * count)
    if problem["known"]:
        highs.setSolution(count, each, [float(column < problem["known"]) for column in each])

    def look(event: Any) -> None:
        nonlocal looks
        looks += 1
        event.interrupt(looks >= problem["most_looks"])

    highs.cbMipInterrupt += look
    highs.cbMipImprovingSolution += lambda event: _say_choice(event.data_out.mip_solution)
    highs.run()
    if highs.getSolution().value_valid:
        _say_choice(highs.getSolution().col_value)
    _say(looks=looks)


def _listen(problems: "queue.SimpleQueue[str]") -> None:
    for line in sys.stdin:
        problems.put(line)
    os._exit(0)  # the search is gone, perhaps killed, so HiGHS must not work on


def _main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    import highspy

    problems: queue.SimpleQueue[str] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(problems,), daemon=True).start()
    while True:
        _solve(highspy.Highs(), json.loads(problems.get()))


if __name__ == "__main__":
    try:
        _main()
    except Exception as error:
        _say(error=f"{type(error).__name__}: {error}")
        os._exit(1)

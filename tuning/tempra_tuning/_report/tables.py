"""The tables that the terminal and the HTML reports share, as plain text."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from tempra_tuning._words import fixed, interval, number, p_value

NOT_APPLICABLE = "n/a"


class Table(NamedTuple):
    """`marked` holds the (row, column) of the cells to stress; `words` the columns of prose."""

    header: list[str]
    rows: list[list[str]]
    marked: frozenset[tuple[int, int]] = frozenset()
    words: tuple[int, ...] = (0,)


def mean_gap(gaps: Any) -> str:
    """A cell for some runs' gaps, where NaN marks a run with no solution."""
    failed = int(np.isnan(gaps).sum())
    if failed == len(gaps):
        return "failed"
    return fixed(float(np.nanmean(gaps))) + (f" ({failed} failed)" if failed else "")


def standings(ranking: Mapping[str, Any]) -> Table:
    """A ranking, followed by the algorithms that do not apply."""
    rows = [
        [
            line["algorithm"],
            fixed(line["mean_rank"]),
            interval(line["rank_interval"]),
            fixed(line["mean_gap"]),
            interval(line["gap_interval"]),
            f"{line['failed']:,}/{line['runs']:,}",
            number(line["mean_seconds"], 3),
            _rate(line["iterations_a_second"]),
        ]
        for line in ranking["standings"]
    ]
    rows += [[label, NOT_APPLICABLE, *[""] * 6] for label in ranking.get("not_applicable", ())]
    header = ["algorithm", "rank", "95 % interval", "gap %", "95 % interval", "failed", "seconds"]
    return Table([*header, "iterations/s"], rows, frozenset([(0, 0)] if ranking["winner"] else []))


def _rate(rate: float | None) -> str:
    return f"{float(f'{rate:.3g}'):,.0f}" if rate and rate >= 100 else number(rate, 3)


def pairs(ranking: Mapping[str, Any]) -> Table:
    """Each pair's test."""
    rows = [
        [
            pair["first"],
            pair["second"],
            f"{pair['wins']}/{pair['ties']}/{pair['losses']}",
            fixed(pair["effect"]),
            p_value(pair["p_value"]),
            p_value(pair["p_holm"]),
            "yes" if pair["significant"] else "no",
        ]
        for pair in ranking["pairs"]
    ]
    header = ["algorithm", "against", "wins/ties/losses", "effect", "p", "p (Holm)", "significant"]
    marked = frozenset((index, 6) for index, row in enumerate(rows) if row[6] == "yes")
    return Table(header, rows, marked, (0, 1))


def gaps_by_problem(summary: Mapping[str, Any]) -> Table:
    """Mean gaps, a row for each problem. The best mean rank of each is marked."""
    labels = list(
        dict.fromkeys([s["algorithm"] for s in summary["standings"]] + summary["algorithms"])
    )
    rows, marked = [], set()
    for index, (name, problem) in enumerate(summary["problems"].items()):
        cells = dict.fromkeys(problem["not_applicable"], NOT_APPLICABLE)
        ranks = [line["mean_rank"] for line in problem["standings"]]
        for line in problem["standings"]:
            failures = f" ({line['failed']:,} failed)" if line["failed"] else ""
            cells[line["algorithm"]] = fixed(line["mean_gap"]) + failures
            if line["mean_rank"] == min(ranks) < max(ranks):
                marked.add((index, labels.index(line["algorithm"]) + 1))
        rows.append([name, *(cells.get(label, "not run") for label in labels)])
    return Table(["problem", *labels], rows, frozenset(marked))


def gaps_by_objective(problem: Mapping[str, Any]) -> Table:
    """Mean gaps of ranked objectives, in the order of the standings."""
    labels = (line["algorithm"] for line in problem["standings"])
    rows = [[label, *map(fixed, problem["mean_gaps"][label])] for label in labels]
    return Table(["algorithm", *problem["objectives"]], rows)


def timings(test: Mapping[str, Any]) -> Table:
    """Times to target."""
    rows = [
        [
            line["algorithm"],
            f"{line['hits']:,}/{line['runs']:,}",
            number(line["mean_seconds"], 3),
            number(line["ratio"], 3),
        ]
        for line in test["timings"]
    ]
    marked = frozenset((i, 3) for i, row in enumerate(rows) if row[0] in test["slowest"])
    return Table(["algorithm", "reached", "expected seconds", "ratio"], rows, marked)


def parameters(summary: Mapping[str, Any]) -> Table:
    """Tuned values beside the defaults."""
    rows = [
        [name, _value(summary["defaults"].get(name, "-")), _value(value)]
        for name, value in (summary["parameters"] | summary["settings"]).items()
    ]
    return Table(["parameter", "default", "tuned"], rows)


def _value(value: Any) -> str:
    return "auto" if value is None else number(value, 4)


def influence(summary: Mapping[str, Any]) -> Table:
    """Which parameters matter, and in which direction."""
    rows = [
        [
            line["factor"],
            fixed(line["correlation"]),
            p_value(line["correlation_p"]),
            fixed(line["beta"]),
            p_value(line["beta_p"]),
            fixed(line["curvature"]),
            line["direction"],
        ]
        for line in summary["influence"]["factors"]
    ]
    header = ["factor", "correlation", "p", "beta", "p", "beta of square", "direction"]
    return Table(header, rows, words=(0, 6))

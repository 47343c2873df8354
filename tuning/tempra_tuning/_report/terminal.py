"""Outcomes as tables in the terminal."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from tempra_tuning._report import tables
from tempra_tuning._words import counted, p_value, printable

_PIPE_WIDTH = 200
_MOST_FACTORS = 12


def _console() -> Console:
    console = Console(markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = _PIPE_WIDTH
    return console


def _say(console: Console, sentence: str, style: str = "") -> None:
    console.print(Text(printable(sentence), style), soft_wrap=True)


def _show(console: Console, title: str, table: tables.Table, drop: tuple[int, ...] = ()) -> None:
    """`drop` names the columns that a narrow terminal can do without."""
    widths = [max(map(len, column)) + 3 for column in zip(table.header, *table.rows, strict=True)]
    kept = [i for i in range(len(widths)) if i not in drop or sum(widths) <= console.width]
    columns = (
        Column(
            Text(printable(table.header[i])),
            justify="left" if i in table.words else "right",
            overflow="fold",
        )
        for i in kept
    )
    shown = Table(*columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for index, row in enumerate(table.rows):
        styles = ["bold" if (index, i) in table.marked else "" for i in range(len(row))]
        shown.add_row(*(Text(printable(row[i]), styles[i]) for i in kept))
    _say(console, title, "bold")
    console.print(shown)
    console.print()


def show_comparison(summary: Mapping[str, Any], out: Path) -> None:
    """A table for each problem, the overall one if there are several, and the verdict."""
    console = _console()
    rankings = {
        f"{name}, {problem['budget']} a run": problem
        for name, problem in summary["problems"].items()
    }
    if len(rankings) > 1:
        rankings["Overall"] = summary
    for title, ranking in rankings.items():
        title += f", {counted(ranking['instances'], 'instance')}"
        if ranking["friedman_p"] is not None:
            title += f", Friedman p = {p_value(ranking['friedman_p'])}"
        _show(console, title, tables.standings(ranking), drop=(2, 6, 7))
        if "mean_gaps" in ranking:
            _show(console, "Mean gap % by objective", tables.gaps_by_objective(ranking))
    misfits = [why for p in summary["problems"].values() for why in p["not_applicable"].values()]
    _close(console, summary, [*misfits, *summary["notes"]], out)


def show_tuning(summary: Mapping[str, Any], out: Path) -> None:
    """The tuned values, their influence and the verdict."""
    console = _console()
    _show(console, f"{summary['algorithm']} on {summary['problem']}", tables.parameters(summary))
    title = "Influence on the score, where lower is better"
    factors = tables.influence(summary)
    if len(factors.rows) > _MOST_FACTORS:
        title += f" (the first {_MOST_FACTORS} of {len(factors.rows)})"
    _show(console, title, factors._replace(rows=factors.rows[:_MOST_FACTORS]), drop=(2, 4, 5))
    use = f"Use them with: {summary['command']}"
    _close(console, summary, [*summary["notes"], use], out)


def _close(console: Console, summary: Mapping[str, Any], notes: list[str], out: Path) -> None:
    for note in notes:
        _say(console, note)
    console.print()
    _say(console, summary["verdict"], "bold")
    _say(console, f"Report: {out / 'report.html'}")

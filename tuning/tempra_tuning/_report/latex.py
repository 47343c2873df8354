"""The results as a LaTeX table."""

from collections.abc import Mapping
from typing import Any

from tempra_tuning._report import tables
from tempra_tuning._words import fixed, printable

_ESCAPES = str.maketrans(
    {mark: f"\\{mark}" for mark in "&%$#_{}"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        # After a line's end or a rule, these would be read as its arguments.
        "[": "{[}",
        "]": "{]}",
        "*": "{*}",
    }
)


def _line(cells: list[str]) -> str:
    return " & ".join(cells) + r" \\"


def _escape(text: str) -> str:
    return printable(text).translate(_ESCAPES)


def results_table(summary: Mapping[str, Any]) -> str:
    """Mean gaps by problem and algorithm, above the overall mean ranks."""
    table = tables.gaps_by_problem(summary)
    body = [
        [
            rf"\textbf{{{_escape(cell)}}}" if (row, column) in table.marked else _escape(cell)
            for column, cell in enumerate(cells)
        ]
        for row, cells in enumerate(table.rows)
    ]
    ranks = {line["algorithm"]: line["mean_rank"] for line in summary["standings"]}
    lines = [
        r"% Mean gap in percent; bold marks a row's best mean rank. Needs \usepackage{booktabs}.",
        rf"\begin{{tabular}}{{l{'r' * (len(table.header) - 1)}}}",
        r"\toprule",
        _line([_escape(cell) for cell in table.header]),
        r"\midrule",
        *map(_line, body),
        r"\midrule",
        _line(["mean rank", *(fixed(ranks.get(label)) for label in table.header[1:])]),
        r"\bottomrule",
        r"\end{tabular}",
    ]
    return "\n".join(lines) + "\n"

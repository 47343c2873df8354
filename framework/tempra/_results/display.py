"""A result in a notebook, and its table as a data frame."""

import html
from collections.abc import Mapping, Sequence
from typing import Any

from tempra._base.words import number, printable

_MOST_ROWS = 20
_MOST_COLUMNS = 30
_MOST_CHARACTERS = 120


def as_pandas(rows: Sequence[Mapping[str, Any]]) -> Any:
    """Only this needs pandas, which Tempra does not install."""
    try:
        import pandas
    except ImportError as error:
        raise ImportError("to_pandas() needs pandas; table() gives the rows without it.") from error
    return pandas.DataFrame(list(rows))


def as_html(summary: str, rows: Sequence[Mapping[str, Any]]) -> str:
    """The summary, over the first rows of the table."""
    shown = rows[:_MOST_ROWS]
    columns = list(dict.fromkeys(column for row in shown for column in row))[:_MOST_COLUMNS]
    lines = [f'<pre style="white-space: pre-wrap">{_escaped(summary)}</pre>']
    if shown:
        lines += ["<table>", f"<thead>{_row('th', columns)}</thead>", "<tbody>"]
        lines += [_row("td", [row.get(column) for column in columns]) for row in shown]
        lines += ["</tbody>", "</table>"]
    if len(rows) > len(shown):
        lines.append(f"<p>The first {len(shown)} of {len(rows):,} rows; to_pandas() has all.</p>")
    # The classes keep a notebook from reading ids such as $a_b$ as formulas.
    return "\n".join(['<div class="tex2jax_ignore mathjax_ignore">', *lines, "</div>"])


def _row(tag: str, cells: Sequence[Any]) -> str:
    return f"<tr>{''.join(f'<{tag}>{_escaped(_text(cell))}</{tag}>' for cell in cells)}</tr>"


def _text(cell: Any) -> str:
    items = cell[:_MOST_CHARACTERS] if isinstance(cell, list | tuple) else [cell]
    text = " ".join(number(item) for item in items if item is not None)
    return text if len(text) <= _MOST_CHARACTERS else f"{text[:_MOST_CHARACTERS]} ..."


def _escaped(text: str) -> str:
    return html.escape(printable(text))

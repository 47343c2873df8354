"""What both reports need: the templates, and figures that live inside the page."""

import base64
import contextlib
import io
import warnings
from collections.abc import Iterator
from typing import Any

import jinja2
import matplotlib as mpl
from matplotlib.figure import Figure

from tempra_tuning import _words
from tempra_tuning._report import tables

COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#444444", "#7B52AB")
_LONGEST_LABEL = 36
_STYLE: Any = {
    # Users' names stay text: `$a_b$` is no formula, and the browser finds the glyphs.
    "text.parse_math": False,
    "text.usetex": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "tempra",
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "grid.color": "#ececec",
    "axes.axisbelow": True,
}


@contextlib.contextmanager
def drawing() -> Iterator[None]:
    """Make and embed figures inside."""
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def embed(figure: Figure) -> str:
    """The figure as the source of an image, where nothing in it can run or clash with the page."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format="svg", metadata={"Date": None, "Creator": None})
    return "data:image/svg+xml;base64," + base64.b64encode(buffer.getvalue()).decode()


def short(name: str) -> str:
    """A name that fits a figure."""
    text, half = _words.printable(name), _LONGEST_LABEL // 2
    return text if len(text) <= _LONGEST_LABEL else f"{text[:half]}…{text[1 - half :]}"


def panels(count: int, height: float = 2.7) -> tuple[Figure, list[Any]]:
    """A figure of page width with that many axes, up to three in a row."""
    columns = 2 if count == 4 else min(count, 3)
    rows = -(-count // columns)
    figure = Figure(figsize=(9.5, 3.8 if count == 1 else height * rows + 0.5), layout="constrained")
    return figure, [figure.add_subplot(rows, columns, index + 1) for index in range(count)]


def plain_ticks(axis: Any) -> None:
    """For a logarithmic axis, whose usual labels are formulas."""
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter(mpl.ticker.NullFormatter())


def fill(template: str, **content: Any) -> str:
    """A page from its template, with all content escaped."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = environment.get_template(template).render(tables=tables, words=_words, **content)
    return page.encode(errors="backslashreplace").decode()

"""Figures to files, without pyplot so that no window opens and threads are safe."""

import io
import warnings
from typing import TYPE_CHECKING, Any

from tempra._base.files import PathLike, picture_format, replace_file

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Users' ids stay text: `$a_b$` is no formula.
STYLE: Any = {"text.parse_math": False, "axes.spines.top": False, "axes.spines.right": False}


def save_figure(figure: "Figure", path: PathLike) -> None:
    """Write a matplotlib figure atomically, in the format of the file's suffix."""
    replace_file(path, render(figure, picture_format(path)))


def render(figure: "Figure", file_format: str) -> bytes:
    """The content of a picture file."""
    import matplotlib as mpl

    buffer = io.BytesIO()
    with mpl.rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(buffer, format=file_format, dpi=110)
    return buffer.getvalue()

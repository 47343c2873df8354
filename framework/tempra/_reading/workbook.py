"""An xlsx workbook's sheets as grids of cells."""

import contextlib
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from tempra._errors import InputError
from tempra._reading.tables import MOST_CELLS, refuse_rows
from tempra._reading.text import read_bytes

MOST_UNPACKED_BYTES = 64 * 2**20

Grid = list[tuple[int, list[Any]]]


class Workbook:
    """Reads a sheet only when asked, with formulas as their last computed values."""

    def __init__(self, path: Path) -> None:
        import openpyxl

        self._path = path
        content = io.BytesIO(read_bytes(path))
        with self._reading():
            self._archive = zipfile.ZipFile(content)
            if sum(part.file_size for part in self._archive.infolist()) > MOST_UNPACKED_BYTES:
                raise InputError(
                    f"{path}: unpacks to more than the limit of {MOST_UNPACKED_BYTES >> 20} MB."
                )
            book = openpyxl.load_workbook(content, read_only=True, data_only=True, keep_links=False)
        self._sheets = {s.title: s for s in book.worksheets}

    @property
    def titles(self) -> list[str]:
        """The names of the sheets."""
        return list(self._sheets)

    def label(self, title: str) -> str:
        """A sheet's name for messages."""
        return f"{self._path}, sheet {title}"

    def grid(self, title: str, most_rows: int) -> Grid:
        """The numbered rows of a sheet."""
        sheet, grid, cells = self._sheets[title], [], 0
        with self._reading():
            # Counted in the raw text, as parsing a long sheet takes many seconds.
            source = self._archive.read(sheet._worksheet_path)
            filled = sum(b"v>" in row or b"is>" in row for row in source.split(b"row>"))
            refuse_rows(self.label(title), filled, most_rows)
            sheet.reset_dimensions()  # some writers state them wrongly
            for number, row in enumerate(sheet.iter_rows(), 1):
                if (cells := cells + len(row)) > MOST_CELLS:
                    raise InputError(
                        f"{self.label(title)}: over the limit of {MOST_CELLS:,} cells."
                    )
                if any(cell.value is not None for cell in row):
                    grid.append((number, [_value(cell) for cell in row]))
        return grid

    @contextlib.contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # about styles and extensions, which are not read
                yield
        except InputError:
            raise
        except Exception as error:
            raise InputError(
                f"{self._path}: not an xlsx workbook, or a damaged one ({error})."
            ) from error


def _value(cell: Any) -> Any:
    value = cell.value
    if isinstance(value, str):
        return unicodedata.normalize("NFC", value)
    if isinstance(value, float):
        value = float(f"{value:.15g}")  # as the spreadsheet shows the result of a formula
        value = int(value) if value.is_integer() and abs(value) < 1e15 else value
    if type(value) is int and re.fullmatch("00+", cell.number_format or ""):
        return f"{value:0{len(cell.number_format)}}"  # an id such as 007
    return value

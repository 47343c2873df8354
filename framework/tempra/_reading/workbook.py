"""An xlsx workbook's sheets as grids of cells."""

import contextlib
import io
import itertools
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import iterparse

from tempra._base.errors import InputError
from tempra._base.text import read_bytes
from tempra._reading.tables import MOST_CELLS, refuse_rows

MOST_UNPACKED_BYTES = 64 * 2**20
_VALUE = re.compile(rb"v>[^<]|is>")
_NEVER_COMPUTED = re.compile(
    rb'<c r="(\w+)"(?![^>]*t="str")[^>]*><f[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>'
)
_MERGED_DOWN = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d+):\1(\d+)"')

Grid = list[tuple[int, list[Any]]]


@dataclass(frozen=True, repr=False)
class _NoValue:
    """No field accepts this, so such a cell is an error only in a column that is used."""

    cause: str

    def __repr__(self) -> str:
        return self.cause


class _SharedStrings:
    """Parsed only as far as they are asked for, so that a long sheet is refused without them."""

    def __init__(self, source: bytes) -> None:
        self._elements = (element for _, element in iterparse(io.BytesIO(source)))
        self._texts: list[str] = []

    def __getitem__(self, index: int) -> str:
        while index >= len(self._texts):
            item = next(element for element in self._elements if element.tag.endswith("}si"))
            space = item.tag.removesuffix("si")
            runs = (run.findtext(f"{space}t", "") for run in (item, *item.findall(f"{space}r")))
            self._texts.append("".join(runs).replace("x005F_", ""))
            item.clear()
        return self._texts[index]


def _open_sheets(content: io.BytesIO) -> dict[str, Any]:
    """As `load_workbook`, which would first parse every string and may parse every sheet."""
    from openpyxl.reader.excel import ExcelReader
    from openpyxl.styles.stylesheet import apply_stylesheet
    from openpyxl.worksheet._read_only import ReadOnlyWorksheet
    from openpyxl.xml.constants import SHARED_STRINGS

    # A sheet's stated size is not needed, and some writers state it wrongly.
    unmeasured = type("Sheet", (ReadOnlyWorksheet,), {"_get_size": lambda self: None})
    reader = ExcelReader(content, read_only=True, data_only=True, keep_links=False)
    reader.read_manifest()
    reader.read_workbook()
    apply_stylesheet(reader.archive, reader.wb)
    part = reader.package.find(SHARED_STRINGS)
    strings = _SharedStrings(b"" if part is None else reader.archive.read(part.PartName[1:]))
    return {
        sheet.name: unmeasured(reader.wb, sheet.name, link.target, strings)
        for sheet, link in reader.parser.find_sheets()
        if link.Type.endswith("/worksheet")
    }


class Workbook:
    """Reads a sheet only when asked, with formulas as their last computed values."""

    def __init__(self, path: Path) -> None:
        self._path = path
        content = io.BytesIO(read_bytes(path))
        with self._reading():
            self._archive = zipfile.ZipFile(content)
            if sum(part.file_size for part in self._archive.infolist()) > MOST_UNPACKED_BYTES:
                raise InputError(
                    f"{path}: unpacks to more than the limit of {MOST_UNPACKED_BYTES >> 20} MB."
                )
            self._sheets = _open_sheets(content)

    @property
    def titles(self) -> list[str]:
        """The names of the sheets."""
        return list(self._sheets)

    def label(self, title: str) -> str:
        """A sheet's name for messages."""
        return f"{self._path}, sheet {title}"

    def grid(self, title: str, expected: Collection[str], most_rows: int) -> Grid:
        """The numbered rows of a sheet."""
        with self._reading():
            source = self._archive.read(self._sheets[title]._worksheet_path)
            if source.count(b"row>") > most_rows:
                # Counted in the raw text, as parsing a long sheet takes many seconds.
                filled = filter(_VALUE.search, source.split(b"row>"))
                refuse_rows(self.label(title), self._rows(title), filled, expected, most_rows)
            grid = list(self._rows(title))
            _fill_gaps(dict(grid), source)
        return grid

    def _rows(self, title: str) -> Iterator[tuple[int, list[Any]]]:
        cells = 0
        for number, row in enumerate(self._sheets[title].iter_rows(), 1):
            if (cells := cells + max(len(row), 1)) > MOST_CELLS:
                raise InputError(f"{self.label(title)}: over the limit of {MOST_CELLS:,} cells.")
            if any(cell.value is not None for cell in row):
                yield number, [_value(cell) for cell in row]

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


def _fill_gaps(rows: dict[int, list[Any]], source: bytes) -> None:
    """Cells that openpyxl gives as empty, which in an optional column would pass unnoticed."""
    from openpyxl.utils.cell import coordinate_to_tuple

    def cell_at(address: bytes) -> tuple[list[Any], int]:
        number, column = coordinate_to_tuple(address.decode())
        row = rows.get(number, [])
        row += [None] * (column - len(row))
        return row, column - 1

    for address in _NEVER_COMPUTED.findall(source) if b"</f>" in source else ():
        row, column = cell_at(address)
        row[column] = _NoValue("a formula with no value yet (open the workbook and save it)")
    for letters, first, last in _MERGED_DOWN.findall(source):
        top, column = cell_at(letters + first)
        for number in itertools.islice(range(int(first) + 1, int(last) + 1), len(rows)):
            cell_at(b"%s%d" % (letters, number))[0][column] = top[column]


def _value(cell: Any) -> Any:
    value = cell.value
    if cell.data_type == "e":
        return _NoValue(f"the error {value}")
    if isinstance(value, str):
        return unicodedata.normalize("NFC", value)
    if isinstance(value, float):
        value = float(f"{value:.15g}")  # as the spreadsheet shows the result of a formula
        value = int(value) if value.is_integer() and abs(value) < 1e15 else value
    if type(value) is int and re.fullmatch("00+", cell.number_format or ""):
        return f"{value:0{len(cell.number_format)}}"  # an id such as 007
    return value

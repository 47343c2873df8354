"""An xlsx workbook's sheets as grids of cells."""

import io
import warnings
import zipfile
from pathlib import Path
from typing import Any

from tempra._errors import InputError
from tempra._reading.text import read_bytes

MOST_UNPACKED_BYTES = 256 * 2**20

Grid = list[tuple[int, tuple[Any, ...]]]


def read_sheets(path: Path) -> dict[str, Grid]:
    """Each sheet's numbered rows, with formulas as their last computed values."""
    import openpyxl

    content = io.BytesIO(read_bytes(path))
    try:
        if (
            sum(part.file_size for part in zipfile.ZipFile(content).infolist())
            > MOST_UNPACKED_BYTES
        ):
            raise InputError(f"{path}: unpacks to more than {MOST_UNPACKED_BYTES >> 20} MB.")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            sheets = {}
            for sheet in openpyxl.load_workbook(content, read_only=True, data_only=True).worksheets:
                sheet.reset_dimensions()  # some writers state them wrongly
                sheets[sheet.title] = list(enumerate(sheet.iter_rows(values_only=True), 1))
            return sheets
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"{path}: not an xlsx workbook, or a damaged one ({error}).") from error

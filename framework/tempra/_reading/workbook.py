"""An xlsx workbook's sheets as grids of cells."""

import contextlib
import io
import posixpath
import re
import urllib.parse
import warnings
import zipfile
from collections.abc import Callable, Collection, Iterator
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, fromstring, iterparse

from tempra._base.errors import InputError
from tempra._base.text import read_bytes
from tempra._reading.sheets import Grid, SheetReader, children, local, number_reader, text_of
from tempra._reading.tables import MOST_CELLS, refuse_rows

MOST_UNPACKED_BYTES = 64 * 2**20
_VALUE = re.compile(rb"v>[^<]|is>")
_YES = ("1", "true")


class _SharedStrings:
    """Parsed only as far as they are asked for, so that a long sheet is refused without them."""

    def __init__(self, source: bytes) -> None:
        elements = (element for _, element in iterparse(io.BytesIO(source)))
        self._items = (element for element in elements if local(element.tag) == "si")
        self._texts: list[str] = []

    def __call__(self, index: int) -> str:
        while index >= len(self._texts):
            if (item := next(self._items, None)) is None:
                raise ValueError(f"it has no text number {index}")
            self._texts.append(text_of(item))
            item.clear()
        return self._texts[index]


def _within(root: Element, *names: str) -> list[Element]:
    found = [root]
    for name in names:
        found = [child for element in found for child in children(element, name)]
    return found


class Workbook:
    """Reads a sheet only when asked, with formulas as their last computed values."""

    def __init__(self, path: Path) -> None:
        self.path = path
        content = io.BytesIO(read_bytes(path))
        with self._reading():
            self._archive = zipfile.ZipFile(content)
            if sum(part.file_size for part in self._archive.infolist()) > MOST_UNPACKED_BYTES:
                raise InputError(
                    f"{path}: unpacks to more than the limit of {MOST_UNPACKED_BYTES >> 20} MB."
                )
            names = self._archive.namelist()
            self._members = {name.replace("\\", "/").lstrip("/").lower(): name for name in names}
            main = dict(self._links("").values()).get("officeDocument", "xl/workbook.xml")
            self._open(fromstring(self._part(main)), self._links(main))

    def _open(self, book: Element, links: dict[str, tuple[str, str]]) -> None:
        self._sheets: dict[str, str] = {}
        for sheet in _within(book, "sheets", "sheet"):
            kind, part = links[{local(key): value for key, value in sheet.items()}["id"]]
            if kind == "worksheet":
                self._sheets[sheet.attrib["name"]] = part
        parts = dict(links.values())
        strings = parts.get("sharedStrings", "").lower()
        self._strings = _SharedStrings(self._part(strings) if strings in self._members else b"")
        self._awaits_calculation = any(
            flags.get("fullCalcOnLoad") in _YES or flags.get("calcCompleted", "1") not in _YES
            for flags in children(book, "calcPr")
        )
        from_1904 = any(flags.get("date1904") in _YES for flags in children(book, "workbookPr"))
        self._styles = self._read_styles(parts.get("styles", ""), from_1904)

    def _read_styles(self, part: str, from_1904: bool) -> list[Callable[[float], Any]]:
        if part.lower() not in self._members:
            return []
        root = fromstring(self._part(part))
        codes = {
            int(own.attrib["numFmtId"]): own.get("formatCode", "")
            for own in _within(root, "numFmts", "numFmt")
        }
        numbers = [int(style.get("numFmtId", 0)) for style in _within(root, "cellXfs", "xf")]
        readers = {n: number_reader(n, codes.get(n), from_1904=from_1904) for n in set(numbers)}
        return [readers[number] for number in numbers]

    def _part(self, name: str) -> bytes:
        if name.lower() not in self._members:
            raise ValueError(f"it has no part {name}")
        source = self._archive.read(self._members[name.lower()])
        if b"<!ENTITY" in source:  # which could unfold past the limit on size
            raise ValueError("it defines XML entities")
        return source

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the name of each part that this one refers to, by the link's id."""
        folder, name = posixpath.split(part)
        root = fromstring(self._part(posixpath.join(folder, "_rels", f"{name}.rels")))
        found = {}
        for link in root:
            target = urllib.parse.unquote(link.attrib["Target"]).replace("\\", "/")
            target = posixpath.normpath(posixpath.join(folder, target)).lstrip("/")
            found[link.attrib["Id"]] = link.attrib["Type"].rpartition("/")[2], target
        return found

    @property
    def titles(self) -> list[str]:
        """The names of the sheets."""
        return list(self._sheets)

    def label(self, title: str) -> str:
        """A sheet's name for messages."""
        return f"{self.path}, sheet {title}"

    def grid(self, title: str, expected: Collection[str], most_rows: int) -> Grid:
        """The numbered rows of a sheet."""
        with self._reading():
            source = self._part(self._sheets[title])
            parts = source, self._strings, self._styles, self._awaits_calculation
            if source.count(b"row>") > most_rows:
                # Only a short cut to a refusal, as parsing a long sheet takes many seconds.
                filled = filter(_VALUE.search, source.split(b"row>"))
                head = SheetReader(*parts).rows()
                refuse_rows(self.label(title), head, filled, expected, most_rows)
            reader, grid, cells = SheetReader(*parts), [], 0
            for number, row in reader.rows():
                if (cells := cells + len(row)) > MOST_CELLS:
                    raise InputError(
                        f"{self.label(title)}: over the limit of {MOST_CELLS:,} cells."
                    )
                grid.append((number, row))
            reader.finish(grid)
        if reader.doubted_row:
            warnings.warn(
                f"{self.label(title)}, row {reader.doubted_row}: a formula gives 0 or nothing, and "
                "may never have been computed. Open the workbook, recalculate and save it.",
                stacklevel=2,
            )
        return grid

    @contextlib.contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except Exception as error:
            raise InputError(
                f"{self.path}: not an xlsx workbook, or a damaged one ({error})."
            ) from error

"""The files of a GTFS feed, in a folder or a zip, read a row at a time."""

import csv
import io
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import tempra
from tempra import toolkit

MOST_UNPACKED_BYTES = 256 * 2**20  # of one file
_ZIP_FAULTS = (OSError, EOFError, ValueError, RuntimeError, zipfile.BadZipFile, zlib.error)


def without_point(number: str) -> str:
    """pandas saves 3 as 3.0 in a column that has a blank."""
    return number.removesuffix(".0")


class Record(NamedTuple):
    """A row's cells in the order asked for, and where it stands."""

    cells: list[str]
    label: str
    line: int

    def fault(self, message: str) -> tempra.InputError:
        return tempra.InputError(f"{self.label}, row {self.line}: {message}.")

    def whole(self, column: str, text: str) -> int:
        digits = without_point(text)
        if not (digits.isascii() and digits.isdigit() and len(digits) < 19):
            raise self.fault(f"{column} is '{text[:30]}', not a whole number")
        return int(digits)


class Feed:
    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            if path.is_dir():
                found = [(f.name, f.stat().st_size) for f in sorted(path.iterdir()) if f.is_file()]
            else:
                with zipfile.ZipFile(path) as archive:
                    found = [(part.filename, part.file_size) for part in archive.infolist()]
        except _ZIP_FAULTS as error:
            raise tempra.InputError(f"{path}: unreadable, or a damaged zip: {error}.") from error
        folder = self._folder([PurePosixPath(name) for name, _ in found])
        self._sizes: dict[str, tuple[str, int]] = {}
        for name, size in found:
            if PurePosixPath(name).parent == folder:
                self._sizes.setdefault(PurePosixPath(name).name.lower(), (name, size))

    def _folder(self, files: list[PurePosixPath]) -> PurePosixPath:
        """A zip that was made from a folder has its files further down."""
        folders = {file.parent for file in files if file.name.lower() == "trips.txt"}
        depth = min((len(folder.parts) for folder in folders), default=0)
        outermost = sorted(folder for folder in folders if len(folder.parts) == depth)
        if len(outermost) > 1:
            raise tempra.InputError(
                f"{self.path}: it holds several feeds, such as {outermost[0]} and {outermost[1]}. "
                "Unpack it and name one."
            )
        return outermost[0] if outermost else PurePosixPath()

    def warn(self, message: str) -> None:
        warnings.warn(f"{self.path}: {message}", stacklevel=2)

    def __contains__(self, name: str) -> bool:
        return name in self._sizes

    def _text(self, name: str) -> str:
        member, size = self._sizes[name]
        label = str(self.path / member)
        if size > MOST_UNPACKED_BYTES:
            raise tempra.InputError(f"{label}: over the limit of {MOST_UNPACKED_BYTES >> 20} MB.")
        try:
            if self.path.is_dir():
                return toolkit.decode((self.path / member).read_bytes(), label)
            with zipfile.ZipFile(self.path) as archive, archive.open(member) as file:
                return toolkit.decode(file.read(size), label)
        except _ZIP_FAULTS as error:
            raise tempra.InputError(f"{label}: unreadable or damaged: {error}.") from error

    def records(self, name: str, needed: str, optional: str = "") -> Iterator[Record]:
        """The rows of a file, if it exists. Columns are named with spaces between them."""
        if name not in self:
            return
        label, text = str(self.path / self._sizes[name][0]), self._text(name).lstrip("\n")
        delimiter = max(",;\t", key=text[: text.find("\n")].count)
        lines = io.TextIOWrapper(io.BytesIO(text.encode()), "utf-8")  # a quarter of a StringIO
        del text
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
        too_long = []
        try:
            header = ["_".join(cell.lower().split()) for cell in next(reader, [])]
            for column in needed.split() if header else ():
                if column not in header:
                    raise tempra.InputError(f"{label}: the column '{column}' is missing.")
            wanted = [*needed.split(), *optional.split()]
            if header and set(wanted).isdisjoint(header):
                self.warn(f"{name} is not read: its first row names none of {', '.join(wanted)}.")
                return
            positions = [header.index(c) if c in header else -1 for c in wanted]
            for row in reader:
                if any(row[len(header) :]):
                    too_long.append(reader.line_num)
                if any(row):
                    row += [""] * max(1, len(header) + 1 - len(row))
                    yield Record([row[at].strip() for at in positions], label, reader.line_num)
        except csv.Error as error:
            message = f"{label}, row {reader.line_num}: not valid CSV: {error}."
            raise tempra.InputError(message) from error
        if too_long:
            self.warn(
                f"{len(too_long)} rows of {name}, such as row {too_long[0]}, have more cells than "
                "the header, and may be misread. Put quotes around a value that has a comma."
            )

"""Files to text, whatever encoding they were saved in."""

import codecs
import warnings
from pathlib import Path

from tempra._errors import InputError
from tempra._files import PathLike

MOST_BYTES = 64 * 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: PathLike) -> bytes:
    """A file's content, if it is within the size limit."""
    try:
        with Path(path).open("rb") as file:
            content = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}.") from error
    if len(content) > MOST_BYTES:
        raise InputError(f"{path}: larger than the limit of {MOST_BYTES >> 20} MB.")
    return content


def read_text(path: PathLike) -> str:
    """A file's text, with newlines as `\\n`. Anything unreadable raises `InputError`."""
    return decode(read_bytes(path), str(path))


def decode(content: bytes, label: str) -> str:
    """Bytes to text. `label` names them in messages."""
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if encoding is None and 0 in content[:2]:
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding or b"\0" in content:
            raise InputError(f"{label}: not a text file, or a damaged one.") from error
        text = content.decode("cp1252", errors="replace")
        warnings.warn(f"{label} is not UTF-8; read as Windows-1252.", stacklevel=2)
    if "\0" in text:
        raise InputError(f"{label}: not a text file, or a damaged one.")
    return text.replace("\r\n", "\n").replace("\r", "\n")

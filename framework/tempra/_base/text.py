"""Files to text, whatever encoding they were saved in."""

import codecs
import contextlib
import re
import unicodedata
import warnings
from collections.abc import Iterator
from contextvars import ContextVar
from pathlib import Path

from tempra._base.code_pages import from_code_page
from tempra._base.errors import InputError
from tempra._base.files import PathLike

MOST_BYTES = 64 * 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SPREADSHEETS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_piped: ContextVar[tuple[Path, bytes] | None] = ContextVar("piped", default=None)
_encoding: ContextVar[str | None] = ContextVar("encoding", default=None)
# A few letters of a code page may happen to be valid UTF-8; this many do not.
_PLAINLY_UTF8 = re.compile(r"(?:[\0-\x7f]*+[^\0-\x7f]){4}")


@contextlib.contextmanager
def encoded_as(encoding: str | None) -> Iterator[None]:
    """Inside, text is in this encoding, unless it has a byte-order mark or is plainly UTF-8."""
    try:
        "a".encode(encoding or "utf-8")
    except (LookupError, TypeError, ValueError) as error:
        raise InputError(
            f"Unknown encoding '{encoding}'. Usual ones are utf-8, cp1252, cp1250, cp1251, gbk, "
            "big5, shift_jis and cp949."
        ) from error
    token = _encoding.set(encoding or _encoding.get())
    try:
        yield
    finally:
        _encoding.reset(token)


@contextlib.contextmanager
def rereadable(path: Path) -> Iterator[None]:
    """Inside, one reader after another can look at a pipe, which gives its content only once."""
    token = _piped.set((path, read_bytes(path)) if path.is_fifo() else None)
    try:
        yield
    finally:
        _piped.reset(token)


def read_bytes(path: PathLike, most: int = MOST_BYTES) -> bytes:
    """A file's content, if it is within the size limit."""
    if (piped := _piped.get()) and piped[0] == Path(path):
        return piped[1]
    try:
        with Path(path).open("rb") as file:
            content = file.read(most + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}.") from error
    if len(content) > most:
        raise InputError(f"{path}: larger than the limit of {most >> 20} MB.")
    return content


def read_text(path: PathLike) -> str:
    """A file's text, with newlines as `\\n`. Anything unreadable raises `InputError`."""
    return read_text_within(path, MOST_BYTES)


def read_text_within(path: PathLike, most_bytes: int) -> str:
    return decode(read_bytes(path, most_bytes), str(path))


def decode(content: bytes, label: str) -> str:
    """Bytes to text. `label` names them in messages. A code page is a guess, and gets a warning."""
    if content.startswith(_SPREADSHEETS):
        raise InputError(f"{label}: this is a spreadsheet or an archive. Save it as .xlsx or CSV.")
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if (stated := _encoding.get()) and not marked and not _is_utf8(content, label):
        text = _as_stated(content, stated, label)
    else:
        text = _as_found(content, marked, label)
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a\0")
    if "\0" in text:
        row = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{label}, row {row}: a NUL character; the file is damaged or not text.")
    return unicodedata.normalize("NFC", text)


def _is_utf8(content: bytes, label: str) -> bool:
    try:
        text = content.decode()
    except UnicodeDecodeError:
        return False
    is_by_standard = label.lower().endswith((".json", ".toml")) and "\0" not in text
    return is_by_standard or bool(_PLAINLY_UTF8.match(text))


def _as_stated(content: bytes, encoding: str, label: str) -> str:
    try:
        return content.decode(encoding)
    except UnicodeError as error:
        row = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(f"{label}, row {row}: not text in the encoding {encoding}.") from error


def _as_found(content: bytes, encoding: str | None, label: str) -> str:
    if encoding is None and 0 in content[:2]:
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    try:
        return content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if (encoding and encoding != "utf-8-sig") or b"\0" in content:
            raise InputError(f"{label}: not a text file, or a damaged one.") from error
        text, guess = from_code_page(content.removeprefix(codecs.BOM_UTF8))
        row = content.count(b"\n", 0, error.start) + 1
        warnings.warn(
            f"{label}, row {row}: the encoding is not UTF-8; read as {guess}. "
            "If names look wrong, give the right one with --encoding, or save the file as UTF-8.",
            stacklevel=3,
        )
        return text

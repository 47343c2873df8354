"""Files to text, whatever encoding they were saved in."""

import codecs
import contextlib
import re
import unicodedata
import warnings
from collections.abc import Iterator
from contextvars import ContextVar
from pathlib import Path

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
_CODE_PAGES = ["cp1250", "cp1251", "cp1252", "cp1253", "gb18030", "cp932", "cp949", "cp950"]
_ALPHABETS = ["cp1251", "cp1253"]
# A Cyrillic or Greek word with at most one capital.
_CASED_WORD = re.compile(rb"[\xc0-\xdf]?[\xe0-\xff]*")
_UTF8_LETTERS = rb"[\xc2-\xc5][\x80-\xbf]"
_STRAY_BYTES = {0xDC00 + b: bytes([b]).decode("cp1252", errors="replace") for b in range(128, 256)}
_piped: ContextVar[tuple[Path, bytes] | None] = ContextVar("piped", default=None)


@contextlib.contextmanager
def rereadable(path: Path) -> Iterator[None]:
    """Inside, one reader after another can look at a pipe, which gives its content only once."""
    token = _piped.set((path, read_bytes(path)) if path.is_fifo() else None)
    try:
        yield
    finally:
        _piped.reset(token)


def read_bytes(path: PathLike) -> bytes:
    """A file's content, if it is within the size limit."""
    if (piped := _piped.get()) and piped[0] == Path(path):
        return piped[1]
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
    """Bytes to text. `label` names them in messages. A code page is a guess, and gets a warning."""
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if encoding is None and 0 in content[:2]:
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    if content.startswith(_SPREADSHEETS):
        raise InputError(f"{label}: this is a spreadsheet or an archive. Save it as .xlsx or CSV.")
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if (encoding and encoding != "utf-8-sig") or b"\0" in content:
            raise InputError(f"{label}: not a text file, or a damaged one.") from error
        text, guess = _from_code_page(content.removeprefix(codecs.BOM_UTF8))
        row = content.count(b"\n", 0, error.start) + 1
        warnings.warn(
            f"{label}, row {row}: the encoding is not UTF-8; read as {guess}. "
            "If names look wrong, save the file as UTF-8.",
            stacklevel=2,
        )
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a\0")
    if "\0" in text:
        row = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{label}, row {row}: a NUL character; the file is damaged or not text.")
    return unicodedata.normalize("NFC", text)


def _likely_pages(words: bytes) -> list[str]:
    """Given only a few names, the guesser takes Russian and Chinese for Korean."""
    if all(map(_CASED_WORD.fullmatch, re.findall(rb"[\x80-\xff]+", words))):
        return _ALPHABETS
    as_korean = words.decode("cp949", errors="replace")
    hanja, hangul = (len(re.findall(s, as_korean)) for s in ("[\u4e00-\u9fff]", "[\uac00-\ud7a3]"))
    return [page for page in _CODE_PAGES if page != "cp949" or 10 * hanja <= hangul]


def _from_code_page(content: bytes) -> tuple[str, str]:
    # Western words have an accent here and there; other scripts make runs of high bytes.
    if re.search(rb"[\x80-\xff]{3}", re.sub(_UTF8_LETTERS, b"", content[: 2**20])):
        import charset_normalizer

        words = b" ".join(re.findall(rb"[\x80-\xff][^,;\t\n]*", content[: 2**20]))
        guesses = charset_normalizer.from_bytes(words, cp_isolation=_likely_pages(words))
        if guess := guesses.best():
            return content.decode(guess.encoding, errors="replace"), guess.encoding
    # Whatever is valid UTF-8 stays so: a file edited on two systems holds both.
    text = content.decode("utf-8", errors="surrogateescape")
    return text.translate(_STRAY_BYTES), "cp1252"

"""Writing files so that a crash, a kill or a full disk never leaves half of one."""

import os
import tempfile
import uuid
from pathlib import Path

from tempra._base.errors import InputError

PathLike = str | os.PathLike[str]
_PICTURE_SUFFIXES = (".png", ".svg", ".pdf", ".jpg", ".jpeg")


def replace_file(path: PathLike, content: str | bytes) -> None:
    """Write a file atomically, making its folder. A failure raises `InputError`."""
    data = content.encode() if isinstance(content, str) else content
    target = Path(os.path.realpath(path))
    partial = target.with_name(f".{target.name[:100]}.{uuid.uuid4().hex[:8]}.partial")
    try:
        if _is_stream(Path(path)):
            Path(path).write_bytes(data)
            return
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with partial.open("wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot write it: {error.strerror}.") from error


def _is_stream(path: Path) -> bool:
    """Renaming over a device or a pipe would destroy it."""
    return path.is_char_device() or path.is_fifo()


def picture_format(path: PathLike) -> str:
    """The format that a picture's file name asks for."""
    suffix = Path(path).suffix.lower()
    if suffix not in _PICTURE_SUFFIXES:
        raise InputError(f"{path}: a picture's name must end in {', '.join(_PICTURE_SUFFIXES)}.")
    return suffix[1:]


def require_writable(path: PathLike, *, picture: bool = False) -> None:
    """Raise `InputError` now, not after the search, if the file cannot be written."""
    target = Path(path)
    if picture:
        picture_format(path)
    try:
        if target.is_dir():
            raise InputError(f"{path}: this is a folder; give a file name.")
        if not _is_stream(target):
            target.parent.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=target.parent).close()
    except OSError as error:
        raise InputError(f"{path}: cannot write there: {error.strerror}.") from error

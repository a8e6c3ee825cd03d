"""From a file to bytes, and from bytes to text."""

import codecs
import io
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from rmra._base.atomic import PathLike
from rmra._base.errors import RmraError

MAX_FILE_BYTES = 32 * 2**20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_FOREIGN = {
    b"PK\x03\x04": "a zip archive, such as a workbook or .npz; save it as CSV",
    b"\xd0\xcf\x11\xe0": "an old Excel workbook; save it as .xlsx or CSV",
    b"\x1f\x8b": "compressed; unpack it first",
    b"Octave-1-": "in Octave's binary format; save it with -v7 or -text",
    b"\x80": "a pickle, which is never loaded; save it as CSV or .npy",
}


class FileBytes:
    """An open file that is sliced as bytes are, and takes no memory however large it is."""

    def __init__(self, file: BinaryIO) -> None:
        self._file, self._size = file, file.seek(0, os.SEEK_END)

    def __len__(self) -> int:
        return self._size

    def __getitem__(self, part: slice) -> bytes:
        start, stop, _ = part.indices(self._size)
        self._file.seek(start)
        return self._file.read(max(stop - start, 0))


@contextmanager
def opened(file: PathLike | BinaryIO, most: int = MAX_FILE_BYTES) -> Iterator[bytes]:
    """A file's contents. Any error while they are being read gains the file's name."""
    name = os.fspath(file) if isinstance(file, str | os.PathLike) else "the input"
    try:
        yield _contents(file, most)
    except RmraError as error:
        raise RmraError(f"{name}: {error}") from None
    except OSError as error:
        raise RmraError(f"cannot read {name}: {error.strerror or error}") from None


@contextmanager
def damage_reported(kind: str, name: str = "") -> Iterator[None]:
    """Libraries report a damaged file with many kinds of exception. These become our error."""
    try:
        yield
    except (RmraError, MemoryError, ImportError):
        raise
    except Exception as error:
        cause = str(error).partition("\n")[0] or type(error).__name__
        message = f"it is a damaged {kind} file: {cause}"
        raise RmraError(f"{name}: {message}" if name else message) from None


def _contents(file: PathLike | BinaryIO, most: int) -> bytes:
    too_large = RmraError(f"it is larger than the limit of {most // 2**20:,} MB")
    if isinstance(file, str | os.PathLike):
        if "\0" in os.fspath(file):
            raise RmraError("a file's name cannot have a null character")
        if Path(file).stat().st_size > most:
            raise too_large
        with Path(file).open("rb") as stream:
            return _contents(stream, most)
    held = io.BytesIO()
    while chunk := file.read(2**20):  # In pieces, since one read would reserve the whole limit.
        held.write(chunk.encode(errors="replace") if isinstance(chunk, str) else chunk)
        if held.tell() > most:
            raise too_large
    return held.getvalue()


def decode(data: bytes) -> str:
    """Text in any Unicode encoding, or else in the Windows code page, whose digits are the same."""
    for magic, kind in _FOREIGN.items():
        if data.startswith(magic):
            raise RmraError(f"it is {kind}")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    head = data[:200]
    if encoding is None and head.count(0) > len(head) // 4:  # Wide text without its mark.
        bits = 32 if head.count(0) > 0.7 * len(head) else 16
        is_big = head[:: bits // 8].count(0) > head[bits // 8 - 1 :: bits // 8].count(0)
        encoding = f"utf-{bits}-{'be' if is_big else 'le'}"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise RmraError(f"it starts as {encoding} text but is damaged or cut short") from None
        # In Asian code pages these bytes start a letter, and must not pass for quotes.
        text = re.sub(rb"[\x91-\x94](?=[@-\xfc])", b"\xbf", data).decode("cp1252", "replace")
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if "\x00" in text:
        raise RmraError("it is neither text nor a NumPy, MATLAB, HDF5 or Excel file")
    return text

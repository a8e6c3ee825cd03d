"""Write a file whole or not at all."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, TypeAlias

from rmra._base.errors import RmraError

PathLike: TypeAlias = str | os.PathLike[str]


@contextmanager
def atomic_file(path: PathLike) -> Iterator[BinaryIO]:
    """A file to write to, which takes the place of `path` only if the block succeeds."""
    try:
        if Path(path).exists() and not Path(path).is_file():
            with Path(path).open("wb") as stream:  # A device or a pipe must not be replaced.
                yield stream
            return
        target = Path(path).resolve()
        draft = target.with_name(f".rmra-{os.urandom(6).hex()}.part")
        try:
            with draft.open("xb") as stream:
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise RmraError(f"cannot write {os.fspath(path)}: {error.strerror or error}") from None


def check_writable(path: PathLike) -> None:
    """Fail before long work, not after it, if its result could not be saved."""
    target = Path(path)
    if target.is_dir():
        raise RmraError(f"cannot write {target}: it is a folder")
    if not target.exists() and not os.access(target.resolve().parent, os.W_OK):
        raise RmraError(f"cannot write {target}: its folder is missing or read-only")

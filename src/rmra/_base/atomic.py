"""Write a file whole or not at all. Devices, pipes and open streams are written through."""

import errno
import os
import re
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, TypeAlias

from rmra._base.errors import RmraError

PathLike: TypeAlias = str | os.PathLike[str]

_MAX_LINKS = 40


@contextmanager
def atomic_file(path: PathLike) -> Iterator[BinaryIO]:
    """A file to write to, which takes the place of `path` only if the block succeeds."""
    with _explained(path):
        if (target := _file_to_replace(path)) is None:
            with _stream(path) as stream:
                yield stream
            return
        draft = _draft_of(target)
        try:
            with draft.open("xb") as stream:
                if target.exists():
                    draft.chmod(stat.S_IMODE(target.stat().st_mode))
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


def check_writable(path: PathLike) -> None:
    """Fail before long work, not after it, if its result could not be saved."""
    with _explained(path):
        if (target := _file_to_replace(path)) is not None:
            draft = _draft_of(target)
            draft.touch(exist_ok=False)
            draft.unlink()
        elif (number := descriptor_of(path)) is not None:
            os.write(number, b"")


def descriptor_of(path: PathLike) -> int | None:
    """The number of this process's open file that the path names, as /dev/stdout names 1."""
    link = Path(path)
    for _ in range(_MAX_LINKS):
        real = f"{os.path.realpath(link.parent)}/{link.name}"
        match = re.fullmatch(rf"(?:/dev|/proc/{os.getpid()}(?:/task/\d+)?)/fd/(\d{{1,9}})", real)
        if match:
            return int(match[1])
        if not link.is_symlink():
            break
        link = link.parent / link.readlink()
    return None


def _file_to_replace(path: PathLike) -> Path | None:
    """The regular file behind any links, which need not exist. None for a device or a pipe."""
    if "\0" in os.fspath(path):
        raise OSError("its name has a null character")
    if descriptor_of(path) is not None:
        return None
    try:
        mode = Path(path).stat().st_mode
    except FileNotFoundError:
        if os.fspath(path).endswith(os.sep):
            raise
        return Path(os.path.realpath(path))
    if stat.S_ISDIR(mode):
        raise OSError("it is a folder")
    if stat.S_ISSOCK(mode):
        raise OSError("it is a socket")
    if not (mode & 0o222 and os.access(path, os.W_OK)):  # The mode binds the superuser too.
        raise OSError("it is read-only")
    return Path(os.path.realpath(path)) if stat.S_ISREG(mode) else None


def _stream(path: PathLike) -> BinaryIO:
    """Opening /dev/stdout anew would empty a log behind it, so its descriptor is shared."""
    if (number := descriptor_of(path)) is None:
        return Path(path).open("wb")
    if sys.stdout:
        sys.stdout.flush()
    return os.fdopen(os.dup(number), "wb")


def _draft_of(target: Path) -> Path:
    return target.with_name(f".rmra-{os.urandom(6).hex()}.part")


@contextmanager
def _explained(path: PathLike) -> Iterator[None]:
    reasons = {
        errno.ELOOP: "it is a symbolic link that loops",
        errno.ENOENT: "its folder is missing or read-only",
        errno.EBADF: "it is not open for writing",
    }
    try:
        yield
    except BrokenPipeError:
        raise  # The reader has seen enough, which is no fault of the path.
    except OSError as error:
        reason = reasons.get(error.errno or 0) or error.strerror or error
        raise RmraError(f"cannot write {os.fspath(path)}: {reason}") from None

"""SigMF recordings, collections and archives, as its specification and `spatial` extension say."""

import re
import tarfile
import tempfile
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial, reduce
from pathlib import Path, PurePath
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rmra._base.errors import RmraError
from rmra._base.extras import import_extra
from rmra._base.notices import tell, warn
from rmra._base.spelling import arg
from rmra._base.summary import listing
from rmra._input.decode import damage_reported
from rmra._input.recordings.matrix import MAX_DATA_BYTES, MAX_DATA_VALUES
from rmra._input.recordings.sound import Sound, is_rate

_ARCHIVE = r"\.sigmf(\.gz|\.xz|\.zip)?$"


def is_sigmf(name: str) -> bool:
    return bool(re.search(rf"{_ARCHIVE}|\.sigmf-(meta|data|collection)$", name))


def read_sigmf(names: Sequence[str], take: str | None) -> list[tuple[str, NDArray[Any] | Sound]]:
    """Each stream: sound if it is real and has a rate, and else a row for each channel."""
    with _streams(names, take) as streams:
        places = [stream.get_global_field("spatial:channel_index") for _, stream in streams]
        if None not in places and len({*places}) == len(places) and places != sorted(places):
            tell("ordered the recordings by their spatial:channel_index")
            streams = [stream for _, stream in sorted(zip(places, streams, strict=True))]
        if len(_frequencies(streams)) > 1:
            raise RmraError(
                f"{names[0]}: its captures are at different frequencies; save each apart"
            )
        samples = _aligned([stream for _, stream in streams], [_samples(*s) for s in streams])
        rates = [stream.get_global_field("core:sample_rate") for _, stream in streams]
    return [
        (name, Sound.of(rows, rate) if rows.dtype.kind != "c" and is_rate(rate) else rows)
        for (name, _), rows, rate in zip(streams, samples, rates, strict=True)
    ]


def stated_frequency(names: Sequence[str], take: str | None) -> float | None:
    """The `core:frequency` in hertz, if these are SigMF files that state one."""
    if not all(map(is_sigmf, names)):
        return None
    with _streams(names, take, is_checked=False) as streams:
        return next(filter(is_rate, _frequencies(streams)), None)


def _frequencies(streams: list[tuple[str, Any]]) -> set[float]:
    captures = (each for _, stream in streams for each in stream.get_captures())
    return {each["core:frequency"] for each in captures if "core:frequency" in each}


@contextmanager
def _streams(
    names: Sequence[str], take: str | None, is_checked: bool = True
) -> Iterator[list[tuple[str, Any]]]:
    """Every recording in the files, with its file's name. A checksum is tested if `is_checked`."""
    sigmf = import_extra("sigmf", "sigmf", "Reading SigMF")
    streams = []
    with tempfile.TemporaryDirectory() as scratch:
        for number, name in enumerate(names):
            with damage_reported("SigMF", name), warnings.catch_warnings(record=True) as doubts:
                warnings.simplefilter("always", UserWarning)
                file = _chosen(name, take, Path(scratch, str(number)))
                found = sigmf.fromfile(file, skip_checksum=not is_checked)
                if isinstance(found, sigmf.SigMFCollection):
                    streams += [
                        (name, found.get_SigMFFile(each)) for each in found.get_stream_names()
                    ]
                else:
                    streams.append((name, found))
            for doubt in doubts:
                if doubt.category is UserWarning and is_checked:
                    warn(f"{name}: {doubt.message}")
        with damage_reported("SigMF", names[0]):
            yield streams


def _chosen(name: str, take: str | None, scratch: Path) -> str:
    """The file to open. An archive of several recordings is unpacked, as the library mixes them."""
    if not re.search(_ARCHIVE, name):
        if take is not None:
            raise RmraError(f"{name}: {arg('data_variable')} chooses only within an archive")
        return name
    with _members(name) as members:
        collections = [path for path in members if path.suffix == ".sigmf-collection"]
        takes = collections or [path for path in members if path.suffix == ".sigmf-meta"]
        if len(takes) < 2 and not collections and take is None:
            return name
        chosen = _named(takes, take, name)
        beside = [path for path in members if path.is_relative_to(chosen.parent) and path.suffix]
        needed = [path for path in beside if collections or path.stem == chosen.stem]
        _unpack({scratch / path.name: members[path] for path in needed}, name)
    return str(scratch / chosen.name)


def _unpack(members: dict[Path, Callable[[], Any]], name: str) -> None:
    left = MAX_DATA_BYTES
    for path, opener in members.items():
        path.parent.mkdir(exist_ok=True)
        with opener() as member, path.open("wb") as file:
            for piece in iter(partial(member.read, 2**20), b""):
                left -= file.write(piece)
                if left < 0:
                    raise RmraError(f"{name}: it unpacks past the limit of 1 GB")


@contextmanager
def _members(name: str) -> Iterator[dict[PurePath, Callable[[], Any]]]:
    """A way to open each file of an archive."""
    if name.endswith(".zip"):
        with zipfile.ZipFile(name) as zipped:
            yield {PurePath(each): partial(zipped.open, each) for each in zipped.namelist()}
    else:
        with tarfile.open(name) as tar:
            yield {PurePath(m.name): partial(tar.extractfile, m) for m in tar if m.isfile()}


def _named(takes: list[PurePath], take: str | None, name: str) -> PurePath:
    """Recordings go by their names, or by their paths if two have one name."""
    takes = [path for path in takes if not path.name.startswith("._")]  # macOS adds these.
    known = {path.stem: path for path in takes}
    if len(known) < len(takes):
        known = {str(path.with_suffix("")): path for path in takes}
    if take is None and len(takes) == 1:
        return takes[0]
    if take not in known:
        raise RmraError(
            f"{name}: it holds the recordings {listing(sorted(known), 12, ', ')}; "
            f"choose one with {arg('data_variable')}"
        )
    return known[take]


def _samples(name: str, stream: Any) -> NDArray[Any]:
    if any(each.get("core:header_bytes") for each in stream.get_captures()[1:]):
        raise RmraError(f"{name}: it has headers among its samples; save the samples alone")
    if stream.sample_count * stream.num_channels > MAX_DATA_VALUES:
        raise RmraError(f"{name}: it has more values than the limit of {MAX_DATA_VALUES:,}")
    return np.asarray(stream.read_samples().reshape(-1, stream.num_channels).T)


def _aligned(streams: list[Any], samples: list[NDArray[Any]]) -> list[NDArray[Any]]:
    """The instants that every stream holds. `core:global_index` counts them, with those lost."""
    if not any("core:global_index" in each for s in streams for each in s.get_captures()):
        return samples
    instants = [_instants(s, rows.shape[1]) for s, rows in zip(streams, samples, strict=True)]
    common = reduce(np.intersect1d, instants)
    if len(streams) > 1 and not len(common):
        raise RmraError("by their core:global_index, the recordings have no instant in common")
    if samples[0].dtype.kind != "c" and (np.diff(common) != 1).any():
        warn("by core:global_index, samples were lost; the pieces are joined, so later times shift")
    if all(np.array_equal(each, instants[0]) for each in instants):
        return samples
    tell(f"took the {len(common):,} samples that all recordings hold, by their core:global_index")
    return [
        rows[:, np.intersect1d(each, common, return_indices=True)[1]]
        for rows, each in zip(samples, instants, strict=True)
    ]


def _instants(stream: Any, count: int) -> NDArray[np.int64]:
    first = stream.get_global_field("core:offset", 0)
    instants = np.arange(first, first + count)
    captures = stream.get_captures()
    starts = [max(each["core:sample_start"] - first, 0) for each in captures]
    for each, start, stop in zip(captures, starts, [*starts[1:], count], strict=False):
        own = each["core:sample_start"]
        instants[start:stop] += each.get("core:global_index", own) - own
    return instants

"""Recordings whose files state their sample rate beside the samples: HDF5 and SigMF."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rmra._base.errors import RmraError
from rmra._base.extras import import_extra
from rmra._base.notices import tell, warn
from rmra._input.binary.hdf5 import attribute
from rmra._input.recordings.matrix import MAX_DATA_VALUES
from rmra._input.recordings.sound import Sound

_RATES = ("sample_freq", "sample_rate", "samplerate", "sampling_rate", "sampling_frequency", "fs")
_SIGMF = re.compile(r"\.sigmf(-meta|-data|-collection|\.gz|\.xz|\.zip)?$")


@contextmanager
def _damage(name: str, kind: str) -> Iterator[None]:
    try:
        yield
    except (RmraError, MemoryError):
        raise
    except Exception as error:  # The libraries report damage with many kinds of exception.
        cause = str(error).partition("\n")[0] or type(error).__name__
        raise RmraError(f"{name}: it is a damaged {kind} file: {cause}") from None


def hdf5_sound(name: str, variable: str | None) -> Sound | None:
    """The dataset of this name, or else the largest, if it is real and has a rate."""
    import h5py

    path = Path(name).absolute()
    datasets: dict[str, Any] = {}
    with _damage(name, "HDF5"), path.open("rb") as stream, h5py.File(stream) as file:
        file.visititems(
            lambda key, node: datasets.update({key: node} if hasattr(node, "shape") else {})
        )
        wanted = (variable or "").strip("/").replace("/", ".")
        named = [key for key in datasets if wanted in ("", key.replace("/", "."))]
        if not named:
            return None
        rates = {key: attribute(datasets[key], *_RATES) for key in named}
        node = datasets[key := max(named, key=lambda key: datasets[key].size or 0)]
        rate, shape = rates[key], list(node.shape or ())
        is_plain = node.dtype.kind in "if" and not (node.is_virtual or node.external)
        is_samples = len(shape) == 1 or (len(shape) == 2 and shape[0] != shape[1])
        is_alone = sum(other is not None for other in rates.values()) == 1
        if not (is_plain and is_samples and is_alone and isinstance(rate, int | float)):
            return None
        if not 0 < rate < 1e15 or np.prod(node.chunks or 1) > MAX_DATA_VALUES:
            return None
    length, is_by_row = max(shape), shape[0] < shape[-1]

    def blocks(size: int) -> Iterator[NDArray[Any]]:
        with _damage(name, "HDF5"), path.open("rb") as stream, h5py.File(stream) as file:
            for at in range(0, length, size):
                block = file[key][:, at : at + size] if is_by_row else file[key][at : at + size].T
                yield np.atleast_2d(block)

    tell(f"took {key} as sound at {rate:g} Hz, the rate that the file states")
    return Sound(rate, min(shape) if len(shape) == 2 else 1, length, blocks)


def is_sigmf(name: str) -> bool:
    return bool(_SIGMF.search(name))


def read_sigmf(name: str) -> list[NDArray[Any] | Sound]:
    """Each stream: sound if it is real and has a rate, and else a row for each channel."""
    sigmf = import_extra("sigmf", "sigmf", "Reading SigMF")
    with _damage(name, "SigMF"), warnings.catch_warnings(record=True) as doubts:
        warnings.simplefilter("always", UserWarning)
        found = sigmf.fromfile(name)
        streams = [found]
        if isinstance(found, sigmf.SigMFCollection):
            streams = [found.get_SigMFFile(stream_index=index) for index in range(len(found))]
        recordings = [_stream(stream, name) for stream in streams]
    for doubt in doubts:
        if doubt.category is UserWarning:
            warn(f"{name}: {doubt.message}")
    return recordings


def _stream(stream: Any, name: str) -> NDArray[Any] | Sound:
    captures = stream.get_captures()
    if len({each["core:frequency"] for each in captures if "core:frequency" in each}) > 1:
        raise RmraError(f"{name}: its captures are at different frequencies; save each apart")
    if any(each.get("core:header_bytes") for each in captures[1:]):
        raise RmraError(f"{name}: it has headers among its samples; save the samples alone")
    channels, rate = stream.num_channels, stream.get_global_field("core:sample_rate")
    if stream.sample_count * channels > MAX_DATA_VALUES:
        raise RmraError(f"{name}: it has more values than the limit of {MAX_DATA_VALUES:,}")
    samples: NDArray[Any] = stream.read_samples().reshape(-1, channels).T
    is_sound = samples.dtype.kind != "c" and rate and 0 < rate < 1e15
    return Sound.of(samples, rate) if is_sound else samples

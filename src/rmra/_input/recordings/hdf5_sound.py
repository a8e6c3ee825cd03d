"""Sound in an HDF5 file that states its sample rate. It is read in blocks, whatever its size."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rmra._base.notices import tell
from rmra._input.binary.hdf5 import attribute
from rmra._input.decode import damage_reported
from rmra._input.recordings.matrix import MAX_DATA_VALUES
from rmra._input.recordings.sound import RATE_NAMES, Sound, is_rate, may_be_sound, signed


def hdf5_sound(name: str, variable: str | None) -> Sound | None:
    """The dataset of this name, or else the largest, if it is real and it alone has a rate."""
    import h5py

    path = Path(name).absolute()
    datasets: dict[str, Any] = {}
    with damage_reported("HDF5", name), path.open("rb") as stream, h5py.File(stream) as file:
        file.visititems(
            lambda key, node: datasets.update({key: node} if hasattr(node, "shape") else {})
        )
        wanted = (variable or "").strip("/").replace("/", ".")
        named = [key for key in datasets if wanted in ("", key.replace("/", "."))]
        rates = {key: rate for key in named if (rate := _rate_of(datasets[key])) is not None}
        key = max(named, key=lambda key: datasets[key].size or 0, default="")
        if list(rates) != [key] or not is_rate(rates[key]):
            return None
        node, shape = datasets[key], list(datasets[key].shape or ())
        is_plain = not (node.is_virtual or node.external)
        if not (is_plain and may_be_sound(node, 1)) or np.prod(node.chunks or 1) > MAX_DATA_VALUES:
            return None
    length, is_by_row = max(shape), shape[0] < shape[-1]

    def blocks(size: int) -> Iterator[NDArray[Any]]:
        with damage_reported("HDF5", name), path.open("rb") as stream, h5py.File(stream) as file:
            for at in range(0, length, size):
                block = file[key][:, at : at + size] if is_by_row else file[key][at : at + size].T
                yield signed(np.atleast_2d(block))

    tell(f"took {key} as sound at {rates[key]:g} Hz, the rate that the file states")
    return Sound(rates[key], min(shape) if len(shape) == 2 else 1, length, blocks)


def _rate_of(node: Any) -> Any:
    """The dataset's own rate or, if it looks like sound, that of the nearest group above it."""
    rate = attribute(node, *RATE_NAMES)
    if rate is None and may_be_sound(node):
        while rate is None and node.name != "/":
            node = node.parent
            rate = attribute(node, *RATE_NAMES)
    return rate

"""Coarray MUSIC over a band on a plane. As in `music`, each frequency bin votes."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from rmra._doa.diagnosis.count import clear_sources
from rmra._doa.diagnosis.redundancy import Redundancy
from rmra._doa.estimators.planar_music import PlanarMusic
from rmra._doa.model import Floats
from rmra._doa.sound.interface import Finding, Hearing
from rmra._doa.sound.votes import PROMINENT, finding_of, vote
from rmra._doa.sound.wavefront import by_angle, far_places

_PER_LAG, _FEWEST_POINTS = 8, 41  # Of the grid, along each axis.
_ZOOMS = 4
_BEAMS = 1.3  # For each source, that a bin must have across the array.

# From cosines along x and along y, each bin's votes for all their combinations.
Votes = Callable[[Floats, Floats], Floats]


def locate(hearing: Hearing, sources: int | None, music: PlanarMusic) -> Finding:
    from scipy.ndimage import grey_opening, maximum_filter

    # A bin's eigenvalues show only some of very many sources, so then their number is believed.
    fewest = sources if sources and 2 * sources > len(hearing.channels.alive) else 1
    votes = _votes(hearing, music, fewest)
    axes = [np.linspace(-1, 1, max(_PER_LAG * reach + 1, _FEWEST_POINTS)) for reach in music.reach]
    grid = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
    is_visible = np.linalg.norm(grid, axis=-1) <= 1
    # A part of the grid at a time, as all the bins' votes for all of it would fill the memory.
    total = np.vstack([votes(part, axes[1]).sum(axis=0) for part in np.array_split(axes[0], 16)])
    # A peak's prominence is its height over what is left when all that is a beam wide is cut off.
    beams = [2 * len(axis) // reach + 1 for axis, reach in zip(axes, music.reach, strict=True)]
    heights = (
        (total - grey_opening(total, beams)) * (total == maximum_filter(total, 3)) * is_visible
    )
    order = np.argsort(-heights, axis=None)[: np.count_nonzero(heights)]
    prominent = min(int((heights > PROMINENT * heights.max()).sum()), music.lags)
    steps = np.array([axis[1] - axis[0] for axis in axes])
    starts = grid.reshape(-1, 2)[order[: max(sources or 0, prominent)]]
    peaks = np.reshape([_zoomed(votes, start, steps) for start in starts], (-1, 2))

    def around(index: int, axis: int, step: float) -> Floats:
        near = [
            peaks[index, each] + step * np.array([-1, 0, 1]) * (each == axis) for each in (0, 1)
        ]
        return np.asarray(np.einsum("bii->ib", votes(*near)))

    spectrum = by_angle(grid[is_visible], total[is_visible])
    return finding_of(
        hearing, music.method, far_places(peaks), prominent, sources, around, spectrum
    )


def _votes(hearing: Hearing, music: PlanarMusic, fewest: int) -> Votes:
    """The null spectrum aᴴ·P·a of a bin is a polynomial, with a term for each lag (dx, dy)."""
    pairs, active = Redundancy(hearing.channels.alive), hearing.bins.active
    filled = np.argwhere(np.ones(music.reach + 1))
    lags = tuple(np.moveaxis(filled[:, None] - filled + music.reach, -1, 0))
    terms = np.zeros((len(active.units), *(2 * music.reach + 1)), dtype=complex)
    for each, unit, snapshots in zip(terms, active.units, active.snapshots, strict=True):
        count = max(fewest, clear_sources(music, unit, pairs, snapshots))
        np.add.at(each, lags, music.null_polynomial(unit, count) / len(filled))

    # Low bins have fewer beams across the array than there are sources, and would blur the rest.
    beams = np.prod(1 + 2 * hearing.transit * np.outer(active.frequencies, music.reach), axis=1)
    weights = active.frequencies * (beams >= min(_BEAMS * (fewest - 1), 0.8 * beams.max(initial=0)))

    def waves(cosines: Floats, reach: int) -> NDArray[np.complex128]:
        turns = hearing.transit * np.outer(cosines, np.arange(-reach, reach + 1))
        return np.asarray(np.exp(-2j * np.pi * np.multiply.outer(active.frequencies, turns)))

    def votes(along_x: Floats, along_y: Floats) -> Floats:
        outside = (
            waves(along_x, music.reach[0]) @ terms @ waves(along_y, music.reach[1]).swapaxes(1, 2)
        )
        return np.asarray(weights[:, None, None] * vote(outside.real))

    return votes


def _zoomed(votes: Votes, peak: Floats, steps: Floats) -> Floats:
    """The top of a peak, by ever finer grids around it."""
    for zoom in range(_ZOOMS):
        near = peak[:, None] + np.outer(steps / 4**zoom, np.linspace(-1, 1, 9))
        total = votes(*near).sum(axis=0)
        peak = near[[0, 1], np.unravel_index(total.argmax(), total.shape)]
    return np.asarray(peak / max(1, float(np.linalg.norm(peak))))

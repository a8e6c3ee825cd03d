"""Which failure to repair first."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rmra._base.summary import Block, Table, Text, listing
from rmra._core.coarray import Coarray, longest_run, weight_function
from rmra._core.lattice import Lattice, Places, lags_within
from rmra._model.array import Array, frame_of, sensor_names, sites_of
from rmra._model.groups import members

_MOST_ROWS = 20


@dataclass(frozen=True)
class Repair:
    """What mending some sensors restores, while the other failures remain.

    Attributes:
        sensors: One sensor; or those of a `group` that failed whole; or two that were swapped.
        error_bound: The Cramér-Rao bound on one source's direction after it, as a multiple of the
            healthy array's. None if the sensors then no longer span its line, plane or space.
        unbroken_lags: How many the array then has. Off a grid, this and the next two are None.
        lags_restored: How many lags that had no pair have one again.
        lags_doubled: How many lags that had one pair have a second again.
    """

    sensors: Places
    group: str | None
    error_bound: float | None
    unbroken_lags: int | None = None
    lags_restored: int | None = None
    lags_doubled: int | None = None


def repairs(
    healthy: Array,
    dead: Sequence[int],
    coarray: Coarray = "difference",
    swaps: Iterable[tuple[int, ...]] = (),
) -> tuple[Repair, ...]:
    """The best first: by the unbroken lags, the lags restored and doubled, and then the bound."""
    if not dead:
        return ()
    names, failed = sensor_names(healthy), {*dead}
    jobs: dict[tuple[int, ...], str | None] = dict.fromkeys(swaps)
    jobs |= {
        each: name for name, each in members(healthy.groups or ()).items() if {*each} <= failed
    }
    jobs |= {(channel,): None for channel in failed.difference(*jobs)}
    working = np.delete(np.arange(len(healthy)), dead)
    sites = sites_of(healthy, frame_of(healthy))
    sites = (sites - sites[0]).astype(float)
    whole = _bound(sites)
    lags = _lags(healthy, working, jobs, coarray) if healthy.positions else [()] * len(jobs)
    found = []
    for (channels, group), counts in zip(jobs.items(), lags, strict=True):
        ratio = _bound(sites[np.append(working, channels)]) / whole
        sensors = tuple(sorted(names[channel] for channel in channels))
        bound = round(ratio, 6) if math.isfinite(ratio) else None
        found.append(Repair(sensors, group, bound, *counts))
    return tuple(sorted(found, key=lambda each: (merit(each), each.sensors)))


def merit(repair: Repair) -> tuple[float, ...]:
    """The lower, the better."""
    counts = repair.unbroken_lags, repair.lags_restored, repair.lags_doubled
    return *(-(count or 0) for count in counts), repair.error_bound or math.inf


def _bound(sites: NDArray[np.float64]) -> float:
    """But for a factor, which holds the wavelength and the noise, and so cancels in a ratio.

    The Fisher information on the direction cosines of one strong source is the sensors' scatter
    matrix about their mean.
    """
    spreads = np.linalg.svd(sites - sites.mean(axis=0), compute_uv=False)
    return math.inf if spreads[-1] <= 1e-10 * spreads[0] else math.sqrt((spreads**-2).sum())


def _lags(
    healthy: Array, working: NDArray[Any], jobs: Iterable[tuple[int, ...]], coarray: Coarray
) -> Iterator[tuple[int, ...]]:
    """For each job, the three counts of its `Repair`."""
    places = sensor_names(healthy)
    lattice = Lattice.around(places)
    numbers = np.array(lattice.numbers(places))
    left = numbers[working]
    weights = weight_function(tuple(sorted(left.tolist())), lattice.longest, coarray)
    holes = np.flatnonzero(weights == 0)
    for channels in jobs:
        mended = numbers[list(channels)]
        # Each new pair, once. A sensor has a sum with itself, but no lag.
        first, second = np.triu_indices(len(mended), coarray != "sum")
        if coarray == "sum":
            pairs = np.append(mended[:, None] + left, mended[first] + mended[second])
        else:
            pairs = np.abs(np.append(mended[:, None] - left, mended[first] - mended[second]))
        lags = np.unique(pairs)
        restored = lags[weights[lags] == 0]
        # On a line, no hole past these can be the first.
        is_line = coarray != "sum" and not lattice.planar
        still = np.setdiff1d(holes[: len(restored) + 1] if is_line else holes, restored, True)
        if coarray == "sum":
            unbroken = longest_run(np.ones(len(weights), dtype=bool), still)
        else:
            unbroken = lags_within(lattice.unbroken(still))
        yield unbroken, len(restored), int((weights[lags] == 1).sum())


def repair_blocks(ranked: Sequence[Repair], lag: str = "lag") -> Iterator[Block]:
    """For a summary or a page."""
    if not ranked:
        return
    has_lags = ranked[0].unbroken_lags is not None
    header = [f"unbroken {lag}s", f"{lag}s restored", "second pairs restored"] if has_lags else []
    rows = []
    for each in ranked[:_MOST_ROWS]:
        sensors = listing(each.sensors, 8)
        counts = [each.unbroken_lags, each.lags_restored, each.lags_doubled] if has_lags else []
        bound = f"{each.error_bound:.3f} × healthy" if each.error_bound else "unbounded"
        rows.append((f"group {each.group}: {sensors}" if each.group else sensors, *counts, bound))
    more = f" ({len(rows)} of {len(ranked):,})" if len(ranked) > len(rows) else ""
    yield Text(f"What each repair alone would give, the best first{more}:")
    yield Table(("repair", *header, "bound on a direction's error"), rows)

"""The parts of a check that replace those of single sensors and differences: groups, and sums."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rmra._base.errors import RmraError, whole_number
from rmra._base.spelling import arg
from rmra._core.coarray import longest_run
from rmra._core.lattice import Lattice, along_x, lags_within
from rmra._judge.check_result import CheckResult, Verdict
from rmra._model.array import Array
from rmra._model.failures import losses
from rmra._model.groups import members, places_by_group, section_of

_LONGEST_SUMMED = 100_000  # Each sensor's failure takes a pass over the sums.


def on_sums(result: CheckResult, healthy: Array, dead: tuple[int, ...]) -> CheckResult:
    """No two pairs of a sum share a sensor, so it survives any one failure if it has two."""
    if Lattice.around(result.positions).planar:
        raise RmraError(f"the array is planar, and {arg('coarray', 'sum')} takes only a line")
    positions, whole = along_x(result.positions), along_x(result.positions + result.failed)
    whole_number(max(whole) - min(whole), "the aperture of a sum coarray", 1, _LONGEST_SUMMED)
    found = losses(result.array, ([channel] for channel in range(len(positions))), "sum")
    first, weights = positions[0], found.weights
    named = partial(_sums, found.lattice)
    lost = {first + loss.elements[0]: named(loss.lags) for loss in found.each if len(loss.lags)}
    holes, lone = np.flatnonzero(weights == 0), np.flatnonzero(weights[2:-2] == 1) + 2
    verdict: Verdict = "not-two-fold" if result.fold > 1 and len(lone) else "robust"
    weakest = 2 * first + int([*holes[:1], *lone[:1], 0][0])
    return replace(
        result,
        coarray="sum",
        verdict="holes" if len(holes) else verdict,
        weights=weights,
        holes=named(holes),
        dof=len(weights) - len(holes),
        uniform_dof=longest_run(weights > 0, weights[:0]),
        essential=tuple(sorted(lost)),
        hidden_essential=(),
        lags_lost=dict(sorted(lost.items())),
        fragility=len(lost) / len(positions),
        k_fragility=(len(lost) / len(positions),),
        breaking_set=tuple(p for p in positions if 2 * p <= weakest and weakest - p in positions),
        breaking_lag=weakest,
        lost_to_failures=_sums(Lattice.around(whole), losses(healthy, [dead], "sum").each[0].lags),
        guaranteed_lags=min(longest_run(weights > 0, loss.lags) for loss in found.each),
    )


def by_groups(result: CheckResult) -> CheckResult:
    """An array is robust if it guarantees what the same sites would, were they all filled.

    Filled sites can be wired to lose only what one sensor's failure must. Sections cannot.
    """
    array, is_summed = result.array, result.coarray == "sum"
    places, labels = array.positions or (), array.groups or ()
    groups, section = places_by_group(places, labels), section_of(places, labels)
    if section and is_summed:
        raise RmraError(f"sections are not judged on a sum coarray; give their {arg('groups')}")
    found = losses(array, members(labels).values(), result.coarray)
    lattice, last = found.lattice, len(found.weights) - 1
    lost = [loss.lags if is_summed else loss.lags[loss.lags > 0] for loss in found.each]
    if is_summed:
        left = [longest_run(found.weights > 0, sums) for sums in lost]
        named, spared = [_sums(lattice, each) for each in lost], [0, 1, last - 1, last]
    else:
        holes = lattice.first_holes(np.flatnonzero(found.weights == 0))
        left = [lags_within(lattice.unbroken(np.append(holes, lags))) for lags in lost]
        named, spared = list(map(lattice.lags, lost)), lattice.diagonals
    filled = _left_if_filled(lattice, section) if section else None
    is_met = (
        all(np.isin(lags, spared).all() for lags in lost)
        if filled is None
        else min(left) >= max(filled, 1)
    )
    verdict = result.verdict
    if verdict == "robust" or (section and result.fold == 2 and verdict != "holes"):
        verdict = "robust" if result.fold == 1 or (is_met and min(left)) else "essential-group"
    harm = [
        (-kept, np.isin(lags, spared, invert=True).sum())
        for kept, lags in zip(left, lost, strict=True)
    ]
    return replace(
        result,
        verdict=verdict,
        guaranteed_lags=min(left),
        groups=tuple(groups.values()),
        group_labels=tuple(groups),
        lost_by_group=dict(zip(groups, named, strict=True)),
        left_by_group=dict(zip(groups, left, strict=True)),
        worst_group=list(groups)[harm.index(max(harm))],
        guaranteed_if_filled=filled,
    )


def _sums(lattice: Lattice, numbers: NDArray[Any]) -> NDArray[Any]:
    """Those of the user's own positions."""
    return numbers + np.int64(2 * lattice.origin[0])


def _left_if_filled(lattice: Lattice, section: int) -> int:
    """The guaranteed lags of a full line or rectangle.

    A section leaves a block of columns on each side. The wider has every lag within its width, and
    the pairs between the two go on from there, if that is past the section's own width.
    """
    (x, _), (width, height) = lattice.origin, lattice.extent
    starts = np.arange(-(x % section), width + 1, section)
    before, after = np.maximum(starts, 0), np.maximum(width + 1 - starts - section, 0)
    within = np.maximum(before, after) - 1
    run = int(np.where((before > 0) & (after > 0) & (within >= section), width, within).min())
    return lags_within((run, height)) if run >= 0 else 0

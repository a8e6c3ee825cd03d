"""The robustness check."""

import math
from dataclasses import replace

import numpy as np

from rmra._base.errors import RmraError, whole_number
from rmra._base.limits import MAX_FOLD
from rmra._base.notices import warn
from rmra._base.public import public
from rmra._base.spelling import arg
from rmra._core import fold as folds
from rmra._core.coarray import Coarray, Ints, is_sum
from rmra._core.coupling import Coupling, leakage
from rmra._core.lattice import Lattice, lags_within
from rmra._core.positions import Positions, format_ies, gaps_of
from rmra._core.survival import probability, survival
from rmra._input.arrays import ArrayInput
from rmra._judge.check_groups import by_groups, on_sums
from rmra._judge.check_result import NEIGHBOURS, CheckResult, Verdict
from rmra._judge.repairs import repairs
from rmra._model.array import (
    Array,
    as_array,
    failed_channels,
    grid_positions,
    grouped,
    without_channels,
)
from rmra._model.failures import losses
from rmra._model.groups import GroupsInput
from rmra._model.naming import Failed


@public
def check(
    array: ArrayInput,
    *,
    fail: Failed = (),
    fold: int = 2,
    pitch: float | str | None = None,
    k_fragility: int | None = None,
    coupling: Coupling | None = None,
    failure_rate: float | None = None,
    groups: GroupsInput | None = None,
    group_size: int | None = None,
    section: int | None = None,
    coarray: Coarray = "difference",
) -> CheckResult:
    """Judge whether an array is robust, and say what each failure would cost.

    Args:
        array: An `Array`, the sensors' positions in grid steps, or a table or result that holds
            them. Those of a planar array are pairs (x, y).
        fail: The sensors to remove first, as `Array.without` takes them. Default: none.
        fold: How many pairs with no sensor in common each lag must have, 1 to 3. Default: 2.
        pitch: The grid step, such as 0.04 or "4cm", if the positions are lengths. A bare number is
            in their unit. Default: the positions count grid steps.
        k_fragility: Also give the fragility under up to this many failures at once, at most 5.
            Default: single failures only.
        coupling: The model of mutual coupling for the leakage. Default: `Coupling()`.
        failure_rate: The probability, 0 to 1, that each sensor fails. It adds `survival`, the
            probability that the coarray stays unchanged. Default: no survival is computed.
        groups: A label for each sensor. Those with the same label fail together, and the verdict
            follows the groups. "none" sets them aside. Default: those of the array or its table.
        group_size: Or each so many consecutive channels fail together. Default: none.
        section: Or the sensors on each so many sites from 0, along x. Default: none.
        coarray: "sum" if each element both sends and receives. Default: "difference".

    Returns:
        A `CheckResult`: the verdict, the coarray, what each failure loses, and after `fail` the
        `repairs`, the best first.

    Raises:
        RmraError: If the array is not valid or lies off any grid, or `fail` names no sensor.

    Example:
        >>> rmra.check([0, 1, 2, 3, 5, 6]).verdict
        'robust'
        >>> rmra.check([0, 1, 4, 6]).essential
        (0, 1, 4, 6)
        >>> rmra.check([(0, 0), (1, 0), (0, 1)]).holes.tolist()
        [[1, 1]]
    """
    fold = whole_number(fold, arg("fold"), 1, MAX_FOLD)
    rate = None if failure_rate is None else probability(failure_rate)
    healthy = grouped(as_array(array, pitch), groups, group_size, section)
    if is_sum(coarray) and (fold > 2 or (k_fragility, rate) != (None, None)):
        extras = f"{arg('k_fragility')} or {arg('failure_rate')}"
        raise RmraError(f"a sum coarray is judged at fold 1 or 2, and with no {extras}")
    if healthy.groups and fold > 2:
        if (groups, group_size, section) != (None, None, None):
            raise RmraError(
                "groups are judged at fold 2, where any one may fail, and not at fold 3"
            )
        warn("fold 3 is judged for any two sensors, but only for any one of the array's groups")
    dead = failed_channels(healthy, fail)
    failed = tuple(sorted(grid_positions(healthy)[channel] for channel in dead))
    working = without_channels(healthy, dead)
    positions = tuple(sorted(grid_positions(working)))

    # From here, sensors and lags are numbers, whether they lie on a line or in a plane.
    lattice, sensors, weights, each = losses(working, ([c] for c in range(len(working))))
    higher = () if k_fragility is None else folds.k_fragility(sensors, weights, k_fragility)
    holes = np.flatnonzero(weights == 0).astype(np.int32)
    lost = dict(sorted((loss.elements[0], loss.lags) for loss in each if len(loss.lags)))
    hidden = tuple(s for s, lags in lost.items() if (weights[lags] == 2).any())
    verdict, breaking_lag = _judge(sensors, lattice, weights, [lost[s] for s in hidden], fold)
    chance, error = (None, None) if rate is None else survival(sensors, weights, lost, rate)
    first_holes = lattice.first_holes(holes)
    unbroken = (lattice.unbroken(np.append(first_holes, lags)) for lags in lost.values())

    essential = lattice.places(lost)
    result = CheckResult(
        positions=positions,
        sensors=len(positions),
        aperture=lattice.aperture,
        fold=fold,
        verdict=verdict,
        ies="" if lattice.planar else format_ies(gaps_of(sensors)),
        weights=_frozen(lattice.by_lag(weights)),
        primary_weights=_primary_weights(weights, lattice),
        holes=_frozen(lattice.lags(holes)),
        dof=2 * (len(weights) - len(holes)) - 1,
        uniform_dof=2 * lags_within(lattice.unbroken(first_holes)) + 1,
        essential=essential,
        hidden_essential=lattice.places(hidden),
        lags_lost={
            sensor: _frozen(lattice.lags(lags))
            for sensor, lags in zip(essential, lost.values(), strict=True)
        },
        fragility=len(lost) / len(positions),
        k_fragility=higher or (len(lost) / len(positions),),
        breaking_set=lattice.places(folds.smallest_cut(sensors, breaking_lag)),
        breaking_lag=lattice.lag(breaking_lag),
        leakage=leakage(weights, coupling or Coupling(), lattice),
        common_factor=math.gcd(*np.diff(positions, axis=0).ravel().tolist()),
        failed=failed,
        lost_to_failures=_frozen(_lost_with(healthy, dead) if dead else lattice.lags(holes[:0])),
        guaranteed_lags=min(map(lags_within, unbroken)),
        failure_rate=rate,
        survival=chance,
        survival_error=error,
        _array=working,
    )
    if is_sum(coarray):
        result = on_sums(result, healthy, dead)
    result = replace(result, repairs=repairs(healthy, dead, coarray))
    return by_groups(result) if working.groups else result


def _judge(
    sensors: Positions, lattice: Lattice, weights: Ints, hidden_lags: list[Ints], fold: int
) -> tuple[Verdict, int]:
    """The first stage that the array fails, and the lag that the fewest failures remove."""
    if not weights.all():
        return "holes", int(weights.argmin())
    lone = weights == 1
    lone[lattice.diagonals] = False
    if fold >= 2 and lone.any():
        return "not-two-fold", int(lone.argmax())
    if fold >= 2 and hidden_lags:
        return "hidden-essential", int(next(d for d in hidden_lags[0] if weights[d] == 2))
    if fold == 3 and (short := folds.disjoint_pairs(sensors)[1:] < lattice.required_pairs(3)).any():
        return "not-three-fold", int(short.argmax()) + 1
    if not lattice.planar:  # Lag L - K + 1 has room for just K pairs, so K failures remove it.
        return "robust", max(lattice.longest - fold + 1, 1)
    # Of the lags that must have the most pairs, the one that has the fewest.
    required, disjoint = lattice.required_pairs(fold), folds.disjoint_pairs(sensors)[1:]
    fullest = np.flatnonzero(required == required.max())[::-1]
    return "robust", int(fullest[disjoint[fullest].argmin()]) + 1


def _primary_weights(weights: Ints, lattice: Lattice) -> tuple[int, ...]:
    """Those of the nearest lags, which couple most."""
    lags = NEIGHBOURS if lattice.planar else ((1, 0), (2, 0), (3, 0))
    width, height = lattice.extent
    return tuple(
        int(weights[lattice.stride * dx + dy]) if dx <= width and abs(dy) <= height else 0
        for dx, dy in lags
    )


def _lost_with(healthy: Array, channels: tuple[int, ...]) -> Ints:
    """The lags of the healthy array that go with these channels."""
    found = losses(healthy, [channels])
    return found.lattice.lags(found.each[0].lags)


def _frozen(values: Ints) -> Ints:
    values.flags.writeable = False
    return values

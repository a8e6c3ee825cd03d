"""The robustness check."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import islice
from typing import Literal, TypeAlias

import numpy as np

from rmra._base.errors import whole_number
from rmra._base.limits import MAX_FOLD
from rmra._base.public import public
from rmra._base.result import Result
from rmra._base.sketch import sketch
from rmra._base.spelling import arg, either
from rmra._base.summary import Block, Table, Text, listing, positions_line
from rmra._core import fold as folds
from rmra._core.bounds import uniform_pairs
from rmra._core.coarray import Ints, contiguous_lags, guaranteed_lags, lags_lost, weight_function
from rmra._core.coupling import Coupling, leakage
from rmra._core.positions import Positions, format_ies, gaps_of
from rmra._core.survival import probability, survival, survival_text
from rmra._input.arrays import ArrayInput, as_positions, failed_sensors

Verdict: TypeAlias = Literal[
    "holes", "not-two-fold", "hidden-essential", "not-three-fold", "robust"
]

_MOST_ROWS = 40
_ROBUST = {
    1: "Meets fold 1: the coarray has no hole. This fold promises nothing after a failure.",
    2: "Robust: no single failure of an inner sensor opens a hole.",
    3: "Robust at fold 3: every lag has three disjoint pairs, or as many as there is room for.",
}


@dataclass(frozen=True, eq=False)
class CheckResult(Result):
    """What `check` found. Sensors are named in the caller's coordinates.

    `survival_error` is 0 where `survival` is exact, and else its margin at 99.9% confidence.
    """

    positions: Positions
    sensors: int
    aperture: int
    fold: int
    verdict: Verdict
    ies: str
    weights: Ints
    primary_weights: tuple[int, ...]
    holes: Ints
    dof: int
    uniform_dof: int
    essential: Positions
    hidden_essential: Positions
    lags_lost: Mapping[int, Ints] = field(repr=False)
    fragility: float
    k_fragility: tuple[float, ...]
    breaking_set: Positions
    breaking_lag: int
    leakage: float
    common_factor: int
    failed: Positions
    lost_to_failures: Ints
    guaranteed_lags: int = 0
    failure_rate: float | None = None
    survival: float | None = None
    survival_error: float | None = None

    @property
    def robust(self) -> bool:
        """Whether the array meets the fold that was asked for."""
        return self.verdict == "robust"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, CheckResult) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash((self.positions, self.fold, self.failed))

    def _summary(self) -> Iterator[Block]:
        if self.failed:
            yield Text(_after_failure(self))
        if not self.failed or self.fold == 3:
            yield Text(plain_verdict(self))
        yield sketch(self.positions, self.essential, self.failed)
        breaking = f"{listing(self.breaking_set)} (no pair left at lag {self.breaking_lag})"
        if self.robust and self.fold == 3:
            breaking += f", leaving aside lags {listing(_lags_with_no_room(self.aperture))}"
        facts = [
            ("verdict", self.verdict),
            ("positions", positions_line(self.positions, 40)),
            ("IES", listing(self.ies.split(", "), separator=", ")),
            ("sensors", self.sensors),
            ("aperture", self.aperture),
            ("degrees of freedom", f"{self.dof} ({self.uniform_dof} uniform)"),
            ("guaranteed lags", f"{self.guaranteed_lags} (left whichever one sensor fails)"),
            ("weights from lag 0", listing(self.weights)),
            ("primary weights", listing(self.primary_weights)),
            ("holes", listing(self.holes)),
            ("essential", listing(self.essential)),
            ("hidden essential", listing(self.hidden_essential)),
            ("fragility", f"{len(self.essential)}/{self.sensors} = {self.fragility:.4g}"),
            *((f"{k}-fragility", f"{f:.4g}") for k, f in enumerate(self.k_fragility[1:], 2)),
            ("smallest breaking set", breaking),
            ("coupling leakage", f"{self.leakage:.4f}"),
        ]
        if self.survival is not None:
            chance = survival_text(self.survival, self.survival_error)
            rate = f"each sensor fails with probability {self.failure_rate:g}"
            facts.append(("survival", f"{chance}: the coarray is unchanged, if {rate}"))
        yield Table((), facts)
        rows = [(s, listing(lags, 20)) for s, lags in islice(self.lags_lost.items(), _MOST_ROWS)]
        yield Table(("if this fails", "these lags are lost"), rows)
        if len(self.lags_lost) > _MOST_ROWS:
            more, where = len(self.lags_lost) - _MOST_ROWS, either("to_dict()", "--json")
            yield Text(f"... and {more:,} more; {where} lists them all.")


def _after_failure(result: CheckResult) -> str:
    """First what the failures have cost, and then what one more would."""
    after, lost = (
        f"after the failure of {listing(result.failed, 10, ', ')}",
        result.lost_to_failures,
    )
    lags = f"Lags lost: {listing(lost, 10)}."
    if len(result.holes):
        if not len(lost):
            now = f"The coarray is unchanged {after}: no lag is lost, but it had holes before,"
            return f"{now} at lag {listing(result.holes, 10)}."
        run = result.uniform_dof // 2
        left = f"It is unbroken up to lag {run}." if run else "Not even lag 1 is left."
        return f"The coarray has holes {after}. {lags} {left}"
    if len(lost):
        now = f"The coarray is shorter {after}, but has no hole up to lag {result.aperture}. {lags}"
    else:
        now = f"The coarray is whole {after}: no lag is lost."
    if not (inner := result.essential[1:-1]):
        return f"{now} It would also survive the failure of any other inner sensor."
    further = "second" if len(result.failed) == 1 else "further"
    weak = f"that of sensor {listing(inner, 10, ', ')}, or of an end"
    return f"{now} A {further} failure may break it: {weak}."


def plain_verdict(result: CheckResult) -> str:
    """The verdict in a sentence or two."""
    if result.verdict == "holes":
        sentence = f"Not robust: the coarray has holes, at lag {listing(result.holes, 10)}."
        if (factor := result.common_factor) > 1:
            sentence += (
                f" All gaps share the common factor {factor}; "
                f"if {factor} is one grid step, say so with {arg('pitch')}."
            )
        return sentence
    if result.verdict == "not-two-fold":
        lone = np.flatnonzero(result.weights[:-1] == 1)
        return f"Not robust: a single pair of sensors carries lag {listing(lone, 10)}."
    if result.verdict == "hidden-essential":
        return (
            "Not robust: every lag has two pairs, yet the failure of hidden essential sensor "
            f"{listing(result.hidden_essential, 10, ' or ')} opens a hole."
        )
    if result.verdict == "not-three-fold":
        return (
            "Not three-fold: it survives one failure, but losing sensors "
            f"{listing(result.breaking_set, separator=' and ')} opens a hole at lag "
            f"{result.breaking_lag}."
        )
    if result.fold == 3:
        aside = _lags_with_no_room(result.aperture)
        left = f"lags 1 to {aside[0] - 1}" if aside[0] > 1 else "no run of lags"
        return (
            f"{_ROBUST[3]} Lags {listing(aside)} have room for fewer, so two failures can remove "
            f"them. Any two failures leave {left}."
        )
    return _ROBUST[result.fold]


def _lags_with_no_room(aperture: int) -> list[int]:
    """The lags at which even the uniform array has fewer than three pairs that share no sensor."""
    last = range(max(aperture - 5, 1), aperture + 1)
    return [lag for lag in last if uniform_pairs(lag, aperture) < 3]


@public
def check(
    array: ArrayInput,
    *,
    fail: Iterable[int] | int = (),
    fold: int = 2,
    pitch: float | str | None = None,
    k_fragility: int | None = None,
    coupling: Coupling | None = None,
    failure_rate: float | None = None,
) -> CheckResult:
    """Judge whether an array is robust, and say what each failure would cost.

    Args:
        array: The sensors' positions in grid steps, or a table or result that holds them.
        fail: The positions, in grid steps, of sensors to remove first. Default: none.
        fold: How many pairs with no sensor in common each lag must have, 1 to 3. Default: 2.
        pitch: The grid step, such as 0.04 or "4cm", if the positions are lengths. A bare number is
            in their unit. Default: the positions count grid steps.
        k_fragility: Also give the fragility under up to this many failures at once, at most 5.
            Default: single failures only.
        coupling: The model of mutual coupling for the leakage. Default: `Coupling()`.
        failure_rate: The probability, 0 to 1, that each sensor fails. It adds `survival`, the
            probability that the coarray stays unchanged. Default: no survival is computed.

    Example:
        >>> rmra.check([0, 1, 2, 3, 5, 6]).verdict
        'robust'
        >>> rmra.check([0, 1, 4, 6]).essential
        (0, 1, 4, 6)
    """
    fold = whole_number(fold, arg("fold"), 1, MAX_FOLD)
    rate = None if failure_rate is None else probability(failure_rate)
    healthy = as_positions(array, pitch)
    failed = failed_sensors(healthy, fail)
    positions = tuple(sorted(set(healthy).difference(failed)))
    weights = weight_function(positions)
    higher = () if k_fragility is None else folds.k_fragility(positions, weights, k_fragility)
    holes = np.flatnonzero(weights == 0).astype(np.int32)
    lost = lags_lost(positions, weights)
    hidden = tuple(s for s, lags in lost.items() if (weights[lags] == 2).any())
    verdict, breaking_lag = _judge(positions, weights, [lost[s] for s in hidden], fold)
    lost_to_failures = _lost_since(healthy, weights) if failed else holes[:0]
    for values in (weights, holes, lost_to_failures, *lost.values()):
        values.flags.writeable = False
    gaps = gaps_of(positions)
    chance, error = (None, None) if rate is None else survival(positions, weights, lost, rate)
    return CheckResult(
        positions=positions,
        sensors=len(positions),
        aperture=len(weights) - 1,
        fold=fold,
        verdict=verdict,
        ies=format_ies(gaps),
        weights=weights,
        primary_weights=tuple([*weights[1:4].tolist(), 0, 0][:3]),
        holes=holes,
        dof=2 * (len(weights) - len(holes)) - 1,
        uniform_dof=2 * contiguous_lags(weights) + 1,
        essential=tuple(lost),
        hidden_essential=hidden,
        lags_lost=lost,
        fragility=len(lost) / len(positions),
        k_fragility=higher or (len(lost) / len(positions),),
        breaking_set=folds.smallest_cut(positions, breaking_lag),
        breaking_lag=breaking_lag,
        leakage=leakage(weights, coupling or Coupling()),
        common_factor=math.gcd(*gaps),
        failed=failed,
        lost_to_failures=lost_to_failures,
        guaranteed_lags=guaranteed_lags(weights, lost),
        failure_rate=rate,
        survival=chance,
        survival_error=error,
    )


def _judge(
    positions: Positions, weights: Ints, hidden_lags: list[Ints], fold: int
) -> tuple[Verdict, int]:
    """The first stage that the array fails, and the lag that the fewest failures remove."""
    aperture = len(weights) - 1
    if not weights.all():
        return "holes", int(weights.argmin())
    if fold >= 2 and (lone := weights[:-1] == 1).any():
        return "not-two-fold", int(lone.argmax())
    if fold >= 2 and hidden_lags:
        return "hidden-essential", int(hidden_lags[0][0])
    if fold == 3:
        required = np.minimum(uniform_pairs(np.arange(1, aperture + 1), aperture), fold)
        if (short := folds.disjoint_pairs(positions)[1:] < required).any():
            return "not-three-fold", int(short.argmax()) + 1
    # Lag L - K + 1 has room for just K pairs, so K failures remove it.
    return "robust", max(aperture - fold + 1, 1)


def _lost_since(healthy: Positions, weights: Ints) -> Ints:
    """The lags of the healthy array that `weights` lacks."""
    gone = weight_function(healthy) > 0
    gone[: len(weights)] &= weights == 0
    return np.flatnonzero(gone).astype(np.int32)

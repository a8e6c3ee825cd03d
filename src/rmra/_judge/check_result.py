"""What `check` returns, and its verdict in words."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import islice
from typing import Literal, TypeAlias

import numpy as np

from rmra._base.sketch import sketch
from rmra._base.spelling import arg, either
from rmra._base.summary import Block, Table, Text, listing, positions_line
from rmra._core.coarray import Ints
from rmra._core.lattice import Lattice, Place, Places, aperture_text
from rmra._core.survival import survival_text
from rmra._model.array import HasArray

Verdict: TypeAlias = Literal[
    "holes", "not-two-fold", "hidden-essential", "not-three-fold", "robust"
]

# For a title or a table. The verdict itself is for programs.
VERDICT_WORDS = {
    "holes": "has holes",
    "not-two-fold": "fragile",
    "hidden-essential": "hidden weak spot",
    "not-three-fold": "survives only one failure",
    "robust": "robust",
}
NEIGHBOURS = ((1, 0), (0, 1), (1, 1), (1, -1))  # The lags of a plane's primary weights.

_MOST_ROWS = 40
_ROBUST = {
    1: "Meets fold 1: the coarray has no hole. This fold promises nothing after a failure.",
    2: "Robust: no single failure of {inner} opens a hole.",
    3: "Robust at fold 3: every lag has three disjoint pairs, or as many as there is room for.",
}


@dataclass(frozen=True, eq=False)
class CheckResult(HasArray):
    """What `check` found. Sensors are named in the caller's coordinates.

    `survival_error` is 0 where `survival` is exact, and else its margin at 99.9% confidence.

    For a planar array, each position, each lag and the aperture is a pair, and `weights` has the
    lag (dx, dy) at `[dx, dy + aperture[1]]`. docs/planar.md has the other differences.
    """

    positions: Places
    sensors: int
    aperture: Place
    fold: int
    verdict: Verdict
    ies: str
    weights: Ints
    primary_weights: tuple[int, ...]
    holes: Ints
    dof: int
    uniform_dof: int
    essential: Places
    hidden_essential: Places
    lags_lost: Mapping[Place, Ints] = field(repr=False)
    fragility: float
    k_fragility: tuple[float, ...]
    breaking_set: Places
    breaking_lag: Place
    leakage: float
    common_factor: int
    failed: Places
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
        lattice = Lattice.around(self.positions)
        breaking = (
            f"{listing(self.breaking_set)} (no pair left at lag {listing([self.breaking_lag])})"
        )
        if self.robust and self.fold == 3:
            breaking += f", leaving aside lags {listing(lattice.lags(_cramped_lags(lattice)))}"
        line_only = [("IES", listing(self.ies.split(", "), separator=", "))]
        weights = [
            ("weights from lag 0", listing(self.weights)),
            ("primary weights", listing(self.primary_weights)),
        ]
        if lattice.planar:
            line_only, weights = [], [(f"weights at {listing(NEIGHBOURS)}", weights[1][1])]
        facts = [
            ("positions", positions_line(self.positions, 40)),
            *line_only,
            ("sensors", self.sensors),
            ("aperture", aperture_text(self.aperture)),
            ("degrees of freedom", f"{self.dof} ({self.uniform_dof} uniform)"),
            ("guaranteed lags", f"{self.guaranteed_lags} (left whichever one sensor fails)"),
            *weights,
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
        yield Table((), [*facts, ("verdict in JSON", self.verdict)])
        shown = islice(self.lags_lost.items(), _MOST_ROWS)
        most = 10 if lattice.planar else 20
        rows = [(listing([sensor]), listing(lags, most)) for sensor, lags in shown]
        yield Table(("if this fails", "these lags are lost"), rows)
        if len(self.lags_lost) > _MOST_ROWS:
            more, where = len(self.lags_lost) - _MOST_ROWS, either("to_dict()", "--json")
            yield Text(f"... and {more:,} more; {where} lists them all.")


def _after_failure(result: CheckResult) -> str:
    """First what the failures have cost, and then what one more would."""
    lattice, lost = Lattice.around(result.positions), result.lost_to_failures
    after = f"after the failure of {listing(result.failed, 10, ', ')}"
    lags = f"Lags lost: {listing(lost, 10)}."
    if len(result.holes):
        if not len(lost):
            now = f"The coarray is unchanged {after}: no lag is lost, but it had holes before,"
            return f"{now} at lag {listing(result.holes, 10)}."
        run = lattice.unbroken(_numbered(result, 0))
        left = f"It is unbroken up to lag {_last_lag(run, lattice)}."
        left = left if any(run) else "Not even lag 1 is left."
        return f"The coarray has holes {after}. {lags} {left}"
    if len(lost):
        last = _last_lag(lattice.extent, lattice)
        now = f"The coarray is shorter {after}, but has no hole up to lag {last}. {lags}"
    else:
        now = f"The coarray is whole {after}: no lag is lost."
    if not (inner := [s for s in result.essential if s not in lattice.corners]):
        other = "other sensor but a corner" if lattice.planar else "other inner sensor"
        return f"{now} It would also survive the failure of any {other}."
    further = "second" if len(result.failed) == 1 else "further"
    outer = "a corner" if lattice.planar else "an end"
    weak = f"that of sensor {listing(inner, 10, ', ')}, or of {outer}"
    return f"{now} A {further} failure may break it: {weak}."


def plain_verdict(result: CheckResult) -> str:
    """The verdict in a sentence or two."""
    lattice = Lattice.around(result.positions)
    if result.verdict == "holes":
        sentence = f"Not robust: the coarray has holes, at lag {listing(result.holes, 10)}."
        if (factor := result.common_factor) > 1:
            sentence += (
                f" All gaps share the common factor {factor}; "
                f"if {factor} is one grid step, say so with {arg('pitch')}."
            )
        return sentence
    if result.verdict == "not-two-fold":
        lone = lattice.lags(np.setdiff1d(_numbered(result, 1), lattice.diagonals))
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
            f"{listing([result.breaking_lag])}."
        )
    if result.fold == 3:
        aside = _cramped_lags(lattice)
        run = lattice.unbroken(aside)
        first = "up to" if lattice.planar else "1 to"
        left = f"lags {first} {_last_lag(run, lattice)}" if any(run) else "no run of lags"
        return (
            f"{_ROBUST[3]} Lags {listing(lattice.lags(aside))} have room for fewer, so two "
            f"failures can remove them. Any two failures leave {left}."
        )
    inner = "a sensor other than a corner" if lattice.planar else "an inner sensor"
    return _ROBUST[result.fold].format(inner=inner)


def _numbered(result: CheckResult, weight: int) -> Ints:
    """The numbers, as a `Lattice` gives them, of the lags that have this weight."""
    from_zero = result.weights.ravel()[Lattice.around(result.positions).extent[1] :]
    return np.flatnonzero(from_zero == weight).astype(np.int32)


def _last_lag(extent: tuple[int, int], lattice: Lattice) -> str:
    return f"(±{extent[0]},±{extent[1]})" if lattice.planar else str(extent[0])


def _cramped_lags(lattice: Lattice) -> Ints:
    """The numbered lags at which even a full grid has under three pairs that share no sensor."""
    return np.flatnonzero(lattice.required_pairs(3) < 3).astype(np.int32) + 1

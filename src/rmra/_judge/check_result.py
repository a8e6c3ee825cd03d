"""What `check` returns, and its verdict in words."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import islice
from typing import Literal, TypeAlias

import numpy as np

from rmra._base.sketch import sketch
from rmra._base.spelling import arg, either
from rmra._base.summary import Block, Table, Text, counted, listing, positions_line
from rmra._core.coarray import Coarray, Ints
from rmra._core.lattice import Lattice, Place, Places, aperture_text
from rmra._core.survival import survival_text
from rmra._judge.repairs import Repair, repair_blocks
from rmra._model.array import HasArray
from rmra._model.groups import wiring_row

Verdict: TypeAlias = Literal[
    "holes", "not-two-fold", "hidden-essential", "not-three-fold", "essential-group", "robust"
]

# For a title or a table. The verdict itself is for programs.
VERDICT_WORDS = {
    "holes": "has holes",
    "not-two-fold": "fragile",
    "hidden-essential": "hidden weak spot",
    "not-three-fold": "survives only one failure",
    "essential-group": "a group is essential",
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

    With `groups`, the verdict and `guaranteed_lags` are after any one group's failure, and the
    other figures still of single sensors. `left_by_group` counts the unbroken lags each leaves.
    On a sum coarray, each lag is a sum, and `weights` begin at the lowest.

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
    coarray: Coarray = "difference"
    groups: tuple[Places, ...] = ()
    group_labels: tuple[str, ...] = ()
    lost_by_group: Mapping[str, Ints] = field(default_factory=dict, repr=False)
    left_by_group: Mapping[str, int] = field(default_factory=dict, repr=False)
    worst_group: str | None = None
    guaranteed_if_filled: int | None = None  # Of sections.
    repairs: tuple[Repair, ...] = ()

    @property
    def robust(self) -> bool:
        """Whether the array meets the fold that was asked for."""
        return self.verdict == "robust"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, CheckResult) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash((self.positions, self.fold, self.failed))

    @property
    def _lag(self) -> str:
        return "sum" if self.coarray == "sum" else "lag"

    def _summary(self) -> Iterator[Block]:
        lag, is_usual = self._lag, self.coarray != "sum" and not self.groups
        if self.failed and is_usual:
            yield Text(_after_failure(self))
        elif self.failed:
            lost = f"{lag}s lost: {listing(self.lost_to_failures, 10)}"
            yield Text(f"After the failure of {listing(self.failed, 10, ', ')}, {lost}.")
        if not self.failed or self.fold == 3 or not is_usual:
            yield Text(plain_verdict(self))
        yield sketch(self.positions, self.essential, self.failed)
        yield from repair_blocks(self.repairs, lag)
        lattice = Lattice.around(self.positions)
        breaking = (
            f"{listing(self.breaking_set)} (no pair left at {lag} {listing([self.breaking_lag])})"
        )
        if self.robust and self.fold == 3:
            breaking += f", leaving aside lags {listing(lattice.lags(_cramped_lags(lattice)))}"
        line_only = [("IES", listing(self.ies.split(", "), separator=", "))]
        weights = [
            (
                "weights from lag 0" if lag == "lag" else "weights of the sums",
                listing(self.weights),
            ),
            ("primary weights", listing(self.primary_weights)),
        ]
        if lattice.planar:
            line_only, weights = [], [(f"weights at {listing(NEIGHBOURS)}", weights[1][1])]
        part = "group" if self.groups else "sensor"
        facts = [
            ("positions", positions_line(self.positions, 40)),
            *wiring_row(self.positions, self.group_labels, self.groups),
            *line_only,
            ("sensors", self.sensors),
            ("aperture", aperture_text(self.aperture)),
            ("degrees of freedom", f"{self.dof} ({self.uniform_dof} uniform)"),
            (f"guaranteed {lag}s", f"{self.guaranteed_lags} (left whichever one {part} fails)"),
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
        if self.groups:
            yield group_table(self)
        else:
            shown = islice(self.lags_lost.items(), _MOST_ROWS)
            most = 10 if lattice.planar else 20
            rows = [(listing([sensor]), listing(lags, most)) for sensor, lags in shown]
            yield Table(("if this fails", f"these {lag}s are lost"), rows)
        if (more := len(self.groups or self.lags_lost) - _MOST_ROWS) > 0:
            yield Text(f"... and {more:,} more; {either('to_dict()', '--json')} lists them all.")


def group_table(result: CheckResult) -> Table:
    """What each group's failure costs, the worst first."""
    left, lag = result.left_by_group, result._lag
    rows = [
        (label, listing(group, 12), left[label], listing(result.lost_by_group[label], 10))
        for label, group in zip(result.group_labels, result.groups, strict=True)
    ]
    rows.sort(key=lambda row: (row[0] != result.worst_group, row[2]))
    header = "if this group fails", "sensors", f"unbroken {lag}s left", f"{lag}s lost"
    return Table(header, rows[:_MOST_ROWS])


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
    if result.groups and (result.fold == 2 or not result.robust):
        return _group_verdict(result)
    return _sensor_verdict(result)


def _group_verdict(result: CheckResult) -> str:
    left, filled = (
        counted(result.guaranteed_lags, f"unbroken {result._lag}"),
        result.guaranteed_if_filled,
    )
    if result.robust:
        return f"Robust: any one group's failure leaves {left}, as it would with every site filled."
    worst = f"the failure of group {result.worst_group} leaves {left}"
    if result.verdict != "essential-group":
        return f"{_sensor_verdict(result)} At worst, {worst}."
    if len(result.groups) == 1:
        return "Not robust: all the sensors are in one group, whose failure leaves none."
    return f"Not robust: {worst}" + (f", where filled sections keep {filled}." if filled else ".")


def _sensor_verdict(result: CheckResult) -> str:
    lattice = Lattice.around(result.positions)
    if result.verdict == "holes":
        sentence = (
            f"Not robust: the coarray has holes, at {result._lag} {listing(result.holes, 10)}."
        )
        if (factor := result.common_factor) > 1:
            sentence += (
                f" All gaps share the common factor {factor}; "
                f"if {factor} is one grid step, say so with {arg('pitch')}."
            )
        return sentence
    if result.coarray == "sum" and result.fold > 1:
        if result.robust:
            return "Robust: all sums but the two at each end survive any single failure."
        return f"Not robust: a single pair of sensors carries sum {result.breaking_lag}."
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

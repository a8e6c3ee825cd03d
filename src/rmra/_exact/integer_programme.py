"""The problem as a 0-1 linear programme, for general solvers.

x{p} says that position p holds a sensor, and a{L} that the aperture is L. y{p}_{d} says that the
pair (p, p+d) is counted for lag d, which happens unless the pair that ends at p was counted. So
counted pairs are disjoint, there are as many as can be, and x settles every other variable.
"""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from rmra._core.bounds import required_pairs
from rmra._problem.problem import Problem


class Row(NamedTuple):
    terms: dict[str, int]
    sense: Literal["<=", ">=", "="]
    bound: int


class Model(NamedTuple):
    """All variables are binary, and the objective is to be maximised."""

    objective: dict[str, int]
    rows: list[Row]

    @property
    def variables(self) -> list[str]:
        return list(dict.fromkeys(name for row in self.rows for name in row.terms))


def linear_model(problem: Problem, apertures: Sequence[int]) -> Model:
    top = max(apertures)
    rows = [*_layout(problem, apertures)]
    for lag in range(1, top + 1):
        rows += _coverage(problem, apertures, lag)
        if lag in problem.constraints.max_weight:
            rows += _weight_limit(top, lag, problem.constraints.max_weight[lag])
    return Model({f"a{aperture}": aperture for aperture in apertures}, rows)


def _layout(problem: Problem, apertures: Sequence[int]) -> Iterator[Row]:
    grid = range(max(apertures) + 1)
    yield Row({f"x{p}": 1 for p in grid}, "=", problem.sensors)
    yield Row({f"a{aperture}": 1 for aperture in apertures}, "=", 1)
    for p in grid[min(apertures) + 1 :]:
        yield Row({f"x{p}": 1} | {f"a{a}": -1 for a in apertures if a >= p}, "<=", 0)
    for aperture in apertures:
        for p in sorted(problem.sites(aperture).present):
            yield Row({f"x{p}": 1, f"a{aperture}": -1}, ">=", 0)
    for p in problem.constraints.forbid:
        yield Row({f"x{p}": 1}, "=", 0)


def _coverage(problem: Problem, apertures: Sequence[int], lag: int) -> Iterator[Row]:
    starts = range(max(apertures) - lag + 1)
    for p in starts:
        pair, left, right = f"y{p}_{lag}", f"x{p}", f"x{p + lag}"
        before = {f"y{p - lag}_{lag}": 1} if p >= lag else {}
        yield Row({pair: 1, left: -1} | before, "<=", 0)
        yield Row({pair: 1, right: -1}, "<=", 0)
        yield Row({pair: 1, left: -1, right: -1} | before, ">=", -1)
    fold = problem.constraints.fold
    needed = {f"a{a}": -required_pairs(a, fold)[lag] for a in apertures if a >= lag}
    yield Row({f"y{p}_{lag}": 1 for p in starts} | needed, ">=", 0)


def _weight_limit(top: int, lag: int, most: int) -> Iterator[Row]:
    """z{p}_{d} says that both p and p+d hold a sensor."""
    starts = range(top - lag + 1)
    for p in starts:
        pair, left, right = f"z{p}_{lag}", f"x{p}", f"x{p + lag}"
        yield Row({pair: 1, left: -1}, "<=", 0)
        yield Row({pair: 1, right: -1}, "<=", 0)
        yield Row({pair: 1, left: -1, right: -1}, ">=", -1)
    yield Row({f"z{p}_{lag}": 1 for p in starts}, "<=", min(most, top))

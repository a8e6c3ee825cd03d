"""`reproduce`: recompute the paper's tables and examples. Only the paper's side is written here."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from rmra._base.progress import Progress
from rmra._base.public import public
from rmra._base.result import Result
from rmra._base.summary import Block, Table, Text, listing
from rmra._core.positions import Positions
from rmra._exact.enumeration import candidates
from rmra._exact.search import search
from rmra._families.family import family
from rmra._families.registry import FAMILIES
from rmra._judge.check import check
from rmra._problem.constraints import Constraints
from rmra._problem.problem import Problem
from rmra._problem.result import uninterrupted

KNOWN_APERTURES = {6: 6, 7: 9, 8: 12, 9: 15, 10: 19}
BEFORE_FIXATION = (10, 55, 220, 715, 2002, 5005, 11440, 24310, 48620, 92378, 167960, 293930, 497420)
AFTER_FIXATION = (7, 28, 84, 210, 462, 924, 1716, 3003, 5005, 8008, 12376, 18564, 27132)
OPTIMAL = (
    (0, 1, 2, 3, 4, 10, 11, 16, 17, 21, 22),
    (0, 1, 2, 3, 4, 5, 12, 13, 19, 20, 25, 26),
    (0, 1, 2, 4, 5, 9, 14, 19, 24, 25, 30, 31, 32),
    (0, 1, 2, 3, 4, 5, 12, 14, 21, 23, 29, 30, 35, 36),
)
# Each with the number of consecutive sensors fixed on the left and on the right.
NEAR_OPTIMAL = (
    ((0, 1, 2, 3, 5, 8, 12, 19, 25, 26, 31, 35, 39, 40, 41), 4, 3),
    ((0, 1, 2, 3, 13, 15, 17, 19, 35, 36, 39, 40, 43, 44, 45, 46), 4, 4),
    ((0, 1, 2, 3, 4, 5, 22, 27, 32, 33, 38, 39, 44, 45, 46, 47, 48), 5, 5),
    ((0, 1, 2, 3, 4, 7, 9, 16, 24, 32, 34, 40, 42, 50, 51, 52, 53, 54), 5, 5),
    ((0, 1, 2, 3, 4, 5, 6, 26, 32, 38, 39, 45, 46, 52, 53, 54, 55, 56, 57), 6, 6),
    ((0, 1, 2, 3, 4, 5, 7, 12, 19, 20, 27, 35, 48, 56, 57, 58, 59, 60, 61, 62), 6, 7),
)
FIXED_END_CANDIDATES = {16: (39, 8), 20: (50, 7)}
# Whether the family has every size from 10, and whether it is free of hidden dependencies.
COMPARISON = {
    "symna": (False, True),
    "singer": (False, True),
    "2fra": (True, False),
    "paper": (True, True),
}


@dataclass(frozen=True)
class Claim:
    section: str
    item: str
    paper: object
    ours: object
    agrees: bool


@dataclass(frozen=True)
class ReproduceResult(Result):
    """A near-optimal aperture agrees if our search with the same fixed ends reaches at least it."""

    claims: tuple[Claim, ...]
    agrees: bool

    def _summary(self) -> Iterator[Block]:
        for section, claims in groupby(self.claims, key=lambda claim: claim.section):
            rows = [(c.item, _cell(c.paper), _cell(c.ours), _remark(c)) for c in claims]
            yield Table((section, "paper", "ours", ""), rows)
        agreeing = sum(claim.agrees for claim in self.claims)
        yield Text(f"{agreeing} of {len(self.claims)} values agree with the paper.")


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, tuple):
        return value
    return listing(value) if len(value) < 20 else f"{value[0]} {value[1]} ... {listing(value[-7:])}"


def _remark(claim: Claim) -> str:
    return "DIFFERS" if not claim.agrees else "ok" if claim.paper == claim.ours else "ok, improved"


@public
def reproduce(*, progress: Progress | None = None) -> ReproduceResult:
    """Recompute every table and worked example of the paper, and set its values beside ours.

    Args:
        progress: Called with the name of each section and the fraction done. Default: none.

    Returns:
        A `ReproduceResult`, with each claim and whether it agrees.

    Example:
        >>> rmra.reproduce().claims[0].agrees
        True
    """
    claims: list[Claim] = []
    for done, (section, compute) in enumerate(_SECTIONS.items()):
        if progress:
            progress(section, done / len(_SECTIONS))
        for item, paper, ours in compute():
            if isinstance(paper, _AtLeast):
                agrees = isinstance(ours, int) and ours >= paper.value
                claims.append(Claim(section, item, paper.value, ours, agrees))
            else:
                claims.append(Claim(section, item, paper, ours, ours == paper))
    return ReproduceResult(tuple(claims), all(claim.agrees for claim in claims))


_Rows = Iterator[tuple[str, object, object]]


class _AtLeast(NamedTuple):
    """A figure of the paper's that ours may improve on."""

    value: int


def _optima(sensors: int) -> tuple[Positions, ...]:
    return uninterrupted(search(sensors, all=True)).arrays


def _optimal_arrays() -> _Rows:
    for sensors, aperture in KNOWN_APERTURES.items():
        yield f"N = {sensors}: aperture", aperture, _optima(sensors)[0][-1]
    for array in OPTIMAL:
        ours = _optima(len(array))
        yield f"N = {len(array)}: aperture", array[-1], ours[0][-1]
        yield f"N = {len(array)}: array", array, array if array in ours else ours[0]


def _stages() -> _Rows:
    stages = uninterrupted(search(11, method="enumerate")).stages
    for stage, before, after in zip(stages, BEFORE_FIXATION, AFTER_FIXATION, strict=False):
        sizes = (stage.before_fixation, stage.after_fixation)
        yield f"L = {stage.aperture}: before and after fixation", (before, after), sizes
    yield "first stage with no array", 13, next(n for n, s in enumerate(stages, 1) if not s.found)


def _near_optimal_arrays() -> _Rows:
    for array, left, right in NEAR_OPTIMAL:
        sensors = len(array)
        label = f"N = {sensors}, ends {left} and {right}:"
        yield f"{label} array is robust", True, check(array).robust
        best = uninterrupted(search(sensors, fix_left=left, fix_right=right))
        yield f"{label} aperture reached", _AtLeast(array[-1]), best.aperture
        if sensors in FIXED_END_CANDIDATES:
            problem = Problem(sensors, array[-1], Constraints(fix_left=left, fix_right=right))
            paper = math.comb(*FIXED_END_CANDIDATES[sensors])
            yield f"{label} candidates", paper, candidates(problem, array[-1], fixation=False)


def _closed_form() -> _Rows:
    yield "failure count, N = 8 to 500", 0, family("paper", validate=(8, 500)).failure_count
    sizes = [family("paper", sensors) for sensors in range(8, 101)]
    yield "L = 4N - 22, N = 8 to 100", True, all(a.aperture == 4 * a.sensors - 22 for a in sizes)
    yield "DOF = 8N - 43, N = 8 to 100", True, all(a.dof == 8 * a.sensors - 43 for a in sizes)
    yield "N = 8", (0, 1, 4, 5, 7, 8, 9, 10), sizes[0].positions
    yield "N = 8: least weight up to lag 9", 2, int(check(sizes[0]).weights[:10].min())
    yield "N = 8, sensor 1 failed: least weight", 1, int(check(sizes[0], fail=1).weights.min())
    yield "N = 100", (*range(94), 188, 189, 283, 284, 377, 378), sizes[-1].positions


def _comparison() -> _Rows:
    for name, (every_size, no_hidden) in COMPARISON.items():
        arrays = [FAMILIES[name](sensors) for sensors in range(10, 61)]
        yield f"{name}: has every size from 10 to 60", every_size, all(arrays)
        ours = not any(check(array).hidden_essential for array in arrays if array)
        yield f"{name}: free of hidden dependencies", no_hidden, ours
    searched = [array for sensors in range(6, 15) for array in _optima(sensors)]
    ours = not any(check(array).hidden_essential for array in searched)
    yield "RMRA: free of hidden dependencies", True, ours


_SECTIONS: dict[str, Callable[[], _Rows]] = {
    "Optimal arrays": _optimal_arrays,
    "Search stages for N = 11": _stages,
    "Near-optimal arrays": _near_optimal_arrays,
    "The closed form": _closed_form,
    "Comparison of designs": _comparison,
}

"""Choose among arrays of one size and aperture."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from rmra._base.result import Result
from rmra._base.summary import Table
from rmra._core import pattern
from rmra._core.coarray import weight_function
from rmra._core.coupling import Coupling, leakage
from rmra._core.positions import Positions, format_ies, gaps_of
from rmra._core.survival import survival_text
from rmra._judge import beam
from rmra._judge.beam_result import decibels
from rmra._judge.check import check
from rmra._problem.given import FoundArray

Preference: TypeAlias = Literal["coupling", "sidelobes", "survival"]

_MOST_LISTED = 20


@dataclass(frozen=True)
class Ranked(FoundArray):
    positions: Positions
    leakage: float
    peak_sidelobe: float | None
    survival: float | None
    survival_error: float | None
    _given: tuple[Result, ...] = field(default=(), kw_only=True, repr=False, compare=False)


def leakage_of(array: Positions) -> float:
    return leakage(weight_function(array), Coupling())


def ranking(arrays: Sequence[Positions], prefer: Preference, rate: float) -> tuple[Ranked, ...]:
    """The best few, best first. Of two that tie, that with less coupling leads."""

    def sidelobe(array: Positions) -> float:
        lobe = pattern.peak_sidelobe(array, 0.5)
        return round(lobe.amplitude, 8) if lobe else 0

    def risk(array: Positions) -> float:
        return -round(check(array, failure_rate=rate).survival or 0, 14)

    costs: dict[str, Callable[[Positions], float]] = {"sidelobes": sidelobe, "survival": risk}
    cost = costs.get(prefer, leakage_of)
    ordered = sorted(arrays, key=lambda array: (cost(array), leakage_of(array)))
    return tuple(_measured(array, rate) for array in ordered[:_MOST_LISTED])


def _measured(array: Positions, rate: float) -> Ranked:
    found, level = check(array, failure_rate=rate), beam.figures(array).peak_sidelobe
    return Ranked(array, found.leakage, level, found.survival, found.survival_error)


def ranking_table(ranked: Sequence[Ranked], rate: float) -> Table:
    rows = [
        (
            place,
            f"{each.leakage:.4f}",
            decibels(each.peak_sidelobe),
            survival_text(each.survival or 0, each.survival_error),
            format_ies(gaps_of(each.positions)),
        )
        for place, each in enumerate(ranked, 1)
    ]
    return Table(("rank", "leakage", "peak sidelobe", f"survival at {rate:g}", "gaps"), rows)

"""Inter-element spacing (IES) notation: x^k is k gaps of x, and (x, y)^k repeats a group.

In a template, gaps and repeat counts may be linear in named parameters.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

from rmra._base.limits import MAX_SENSORS
from rmra._input.notation.numbers import PastLimit


@dataclass(frozen=True)
class Linear:
    """A constant plus a multiple of each parameter."""

    constant: int
    slopes: tuple[tuple[str, int], ...] = ()

    def __add__(self, other: "Linear") -> "Linear":
        slopes = dict(self.slopes)
        for name, slope in other.slopes:
            slopes[name] = slopes.get(name, 0) + slope
        nonzero = (item for item in slopes.items() if item[1])
        return Linear(self.constant + other.constant, tuple(sorted(nonzero)))

    def __mul__(self, factor: int) -> "Linear":
        slopes = tuple((name, slope * factor) for name, slope in self.slopes if factor)
        return Linear(self.constant * factor, slopes)

    def at(self, values: Mapping[str, Any]) -> Any:
        """The value for these parameters, which may be numbers or NumPy arrays."""
        return sum((slope * values[name] for name, slope in self.slopes), self.constant)

    def __str__(self) -> str:
        terms = [{1: "+", -1: "-"}.get(k, f"{k:+}") + name for name, k in self.slopes]
        if self.constant or not terms:
            terms.append(f"{self.constant:+}")
        return "".join(terms).removeprefix("+")


ONE = Linear(1)


@dataclass(frozen=True)
class GapRun:
    """One gap, or a group of runs, repeated."""

    body: "Linear | GapRuns"
    count: Linear = ONE

    def __str__(self) -> str:
        if isinstance(self.body, tuple):
            return f"({format_runs(self.body)})^{_atom(self.count)}"
        return str(self.body) if self.count == ONE else f"{_atom(self.body)}^{_atom(self.count)}"


GapRuns: TypeAlias = tuple[GapRun, ...]


def _atom(value: Linear) -> str:
    text = str(value)
    return text if text.isdigit() or text.isalpha() else f"({text})"


def format_runs(runs: GapRuns) -> str:
    return ", ".join(map(str, runs))


def forms(runs: GapRuns) -> Iterator[tuple[Linear, int]]:
    """Each gap and each count, with the least value that it may take."""
    for run in runs:
        yield run.count, 0
        yield from forms(run.body) if isinstance(run.body, tuple) else [(run.body, 1)]


def extent(runs: GapRuns, values: Mapping[str, Any]) -> tuple[Any, Any]:
    """The number of gaps and their sum, without writing them out."""
    gaps = aperture = 0
    for run in runs:
        body, count = run.body, run.count.at(values)
        each, length = extent(body, values) if isinstance(body, tuple) else (1, body.at(values))
        gaps, aperture = gaps + count * each, aperture + count * length
    return gaps, aperture


def expand(runs: GapRuns, values: Mapping[str, int]) -> list[int]:
    """The gaps, one by one."""
    if extent(runs, values)[0] >= MAX_SENSORS:
        raise PastLimit(f"these gaps make more than the limit of {MAX_SENSORS:,} sensors")
    gaps: list[int] = []
    for run in runs:
        if count := run.count.at(values):
            body = run.body
            once = expand(body, values) if isinstance(body, tuple) else [body.at(values)]
            gaps += once * count if once else []
    return gaps

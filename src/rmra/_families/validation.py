"""The paper's validation of a closed form: build every size in a range and count the failures."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from rmra._base.errors import RmraError
from rmra._base.progress import Progress
from rmra._base.result import Result
from rmra._base.summary import Block, Table, Text, listing
from rmra._core.coarray import is_robust, weight_function
from rmra._core.lattice import along_x
from rmra._core.positions import Positions
from rmra._families.registry import Formula
from rmra._input.arrays import as_positions
from rmra._judge.check import check
from rmra._judge.check_result import VERDICT_WORDS


@dataclass(frozen=True)
class Failure:
    """Why one size fails: its verdict, and the inner sensors that are essential."""

    sensors: int
    verdict: str
    essential: Positions


@dataclass(frozen=True)
class ValidationResult(Result):
    """`checked` counts the sizes that the family has in the range; `skipped` lists the others."""

    family: str
    first: int
    last: int
    checked: int
    skipped: tuple[int, ...]
    failures: tuple[int, ...]
    failure_count: int
    details: tuple[Failure, ...]
    fold: int = 2

    def _summary(self) -> Iterator[Block]:
        name = self.family if self.fold == 2 else f"{self.family}, at fold {self.fold}"
        yield Text(
            f"{name}: checked {self.checked:,} sizes from N = {self.first} to {self.last}; "
            f"failure count {self.failure_count:,}."
        )
        if self.skipped:
            yield Text(f"The family has no array for N = {listing(self.skipped, 20)}.")
        if self.details:
            rows = [
                (f.sensors, VERDICT_WORDS.get(f.verdict, f.verdict), listing(f.essential))
                for f in self.details
            ]
            yield Table(("N", "verdict", "essential inner sensors"), rows)


def meets_fold(array: Positions, fold: int) -> bool:
    """The verdict of `check`, by the quickest way to it."""
    if fold == 1:  # These can be longer than `check` takes.
        return bool(weight_function(array).all())
    return is_robust(array) if fold == 2 else check(array, fold=fold).robust


def failures_of(
    formula: Formula, sizes: Iterable[int], fold: int = 2
) -> Iterator[tuple[int, Failure | None]]:
    """Each size that the formula has, with what is wrong with it."""
    for size in sizes:
        built = formula(size)
        if built is None:
            continue
        try:
            array = as_positions(built)
        except RmraError as error:
            yield size, Failure(size, f"not an array: {error}", ())
            continue
        if len(array) != size:
            yield size, Failure(size, f"has {len(array)} sensors", ())
        elif meets_fold(array, fold):
            yield size, None
        else:
            found = check(array, fold=fold)
            yield size, Failure(size, found.verdict, along_x(found.essential[1:-1]))


def validate_range(
    name: str, formula: Formula, first: int, last: int, fold: int, progress: Progress | None
) -> ValidationResult:
    if last < first:
        raise RmraError(f"the range {first}:{last} is empty; give the smaller size first")
    outcomes = {}
    for size, failure in failures_of(formula, range(first, last + 1), fold):
        outcomes[size] = failure
        if progress:  # The work per size grows as N².
            progress(f"N = {size}", (size**3 - (first - 1) ** 3) / (last**3 - (first - 1) ** 3))
    if not outcomes:
        raise RmraError(f"{name} has no array of {first} to {last} sensors, so nothing to validate")
    details = tuple(filter(None, outcomes.values()))
    return ValidationResult(
        family=name,
        first=first,
        last=last,
        checked=len(outcomes),
        skipped=tuple(size for size in range(first, last + 1) if size not in outcomes),
        failures=tuple(failure.sensors for failure in details),
        failure_count=len(details),
        details=details,
        fold=fold,
    )

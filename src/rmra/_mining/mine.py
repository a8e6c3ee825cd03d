"""`mine`: infer closed forms from arrays of several sizes."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import combinations, islice
from typing import Literal

from rmra._base.errors import RmraError, whole_number
from rmra._base.limits import MAX_FOLD
from rmra._base.progress import Progress
from rmra._base.public import public
from rmra._base.result import Result
from rmra._base.spelling import arg
from rmra._base.summary import Block, Table, Text, listing
from rmra._core.lattice import width
from rmra._core.positions import Positions, gaps_of, mirror
from rmra._exact.search import search
from rmra._families.template import Template
from rmra._families.validation import meets_fold
from rmra._input.arrays import ArrayInput, as_positions
from rmra._judge.check import check
from rmra._mining import steps
from rmra._mining.templates import template_of
from rmra._problem.result import uninterrupted

LAST_SIZE = 500
MAX_MINED_SENSORS = 100
MAX_PER_SIZE = 200
_MAX_MINED_APERTURE = 5000
_MAX_PAIRINGS = 300  # Pairs of steps tried per base array.


@dataclass(frozen=True)
class Formula:
    """Robust at each of the `checked` sizes that it has from `valid_from` to 500.

    The other figures are those of its largest member, which has `sensors` sensors.
    """

    template: str
    valid_from: int
    checked: int
    sensors: int
    aperture: int
    primary_weights: tuple[int, ...]
    leakage: float


@dataclass(frozen=True)
class MineResult(Result):
    """The templates that passed, best first. `ignored` counts given arrays that are not robust."""

    sizes: tuple[int, ...]
    arrays: int
    ignored: int
    rank: str
    templates: tuple[Formula, ...]

    def _summary(self) -> Iterator[Block]:
        source = f"{self.arrays} robust arrays of N = {listing(self.sizes)}"
        if self.ignored:
            yield Text(f"{self.ignored} of the given arrays are not robust, and were ignored.")
        if not self.templates:
            yield Text(
                f"No template fits {source}. More sizes, or {arg('slack')}, give it more to go on."
            )
            return
        yield Text(f"From {source}, by {self.rank}. Each is checked for N up to {LAST_SIZE}.")
        rows = [
            (
                f.valid_from,
                f.checked,
                f"{f.aperture} at N = {f.sensors}",
                f.primary_weights[0],
                f"{f.leakage:.3f}",
                f.template,
            )
            for f in self.templates
        ]
        yield Table(("from N", "sizes", "aperture", "w(1)", "leakage", "template"), rows)


@public
def mine(
    sizes: Iterable[int] = (),
    *,
    arrays: Iterable[ArrayInput] = (),
    slack: int = 0,
    rank: Literal["aperture", "coupling"] = "aperture",
    top: int = 20,
    fold: int = 2,
    progress: Progress | None = None,
) -> MineResult:
    """Infer IES templates that are linear in one or two parameters, and validate them to N = 500.

    Args:
        sizes: Numbers of sensors, 4 to 32, whose optimal arrays are searched for. Default: none.
        arrays: Your own arrays in grid steps, of up to 100 sensors. Default: none.
        slack: Also search this many grid steps below each optimum, up to 10. Default: 0.
        rank: Order the templates by "aperture" or by "coupling". Default: "aperture".
        top: How many templates to return. Default: 20.
        fold: How many pairs with no sensor in common each lag must have, 1 to 3. Default: 2.
        progress: Called now and then with a text and the fraction done. Default: none.

    Returns:
        A `MineResult`: the templates that passed, best first. There may be none.

    Raises:
        RmraError: If there are robust arrays of fewer than two sizes, or one is past a limit.

    Example:
        >>> rmra.mine([11, 12], top=1).templates[0].aperture
        1978
    """
    if rank not in ("aperture", "coupling"):
        raise RmraError(f"{arg('rank')} must be aperture or coupling, not {rank!r}")
    top, slack = whole_number(top, arg("top"), 1), whole_number(slack, arg("slack"), 0, 10)
    fold = whole_number(fold, arg("fold"), 1, MAX_FOLD)
    report = progress or (lambda *_: None)
    given = [as_positions(array) for array in arrays]
    wanted = [whole_number(size, "a size to search", 4, 32) for size in islice(sizes, 100)]
    for array in given:
        whole_number(len(array), "the size of an array to mine", 2, MAX_MINED_SENSORS)
        aperture = max(array) - min(array)
        whole_number(aperture, "the aperture of an array to mine", 1, _MAX_MINED_APERTURE)
    robust = [array for array in given if meets_fold(array, fold)]
    by_size = _by_size([*robust, *(a for n in wanted for a in _searched(n, slack, fold, report))])
    if len(by_size) < 2:
        raise RmraError("mining needs robust arrays of at least two sizes")

    # Rank first, so that only templates that can make the list are validated.
    distinct = _distinct(_candidates(by_size, fold, report), fold)
    order = sorted(distinct, key=lambda item: _merit(item[1], rank))
    passed: list[Formula] = []
    for template, formula in order:
        report("validating", len(passed) / min(top, len(order)))
        passed += _validated(template, formula, max(by_size), fold)
        if len(passed) == top:
            break
    count = sum(len({min(g, g[::-1]) for g in group}) for group in by_size.values())
    return MineResult(tuple(by_size), count, len(given) - len(robust), rank, tuple(passed))


def _searched(size: int, slack: int, fold: int, progress: Progress) -> Iterator[Positions]:
    best = uninterrupted(search(size, fold=fold, limit=MAX_PER_SIZE, progress=progress))
    yield from best.arrays
    longest = best.positions[-1]
    for aperture in range(longest - 1, max(longest - slack, size - 1) - 1, -1):
        found = search(size, aperture=aperture, fold=fold, limit=MAX_PER_SIZE)
        yield from uninterrupted(found).arrays


def _by_size(arrays: list[Positions]) -> dict[int, list[steps.Gaps]]:
    """The gaps of the longest arrays of each size, both ways round."""
    groups = defaultdict[int, set[steps.Gaps]](set)
    for array in arrays:
        gaps = gaps_of(tuple(sorted(array)))
        groups[len(array)].add(min(gaps, gaps[::-1]))
    kept = {
        n: sorted(group, key=lambda g: (-sum(g), g))[:MAX_PER_SIZE] for n, group in groups.items()
    }
    return {n: list(dict.fromkeys([*kept[n], *(g[::-1] for g in kept[n])])) for n in sorted(kept)}


def _candidates(
    by_size: dict[int, list[steps.Gaps]], fold: int, progress: Progress
) -> Iterator[Template]:
    found = defaultdict[steps.Gaps, list[steps.Step]](list)
    pairs = [(a, b) for a, b in combinations(by_size, 2) if b - a <= steps.MAX_SIZE_STEP]
    for done, (small, large) in enumerate(pairs):
        progress(f"comparing N = {small} and {large}", done / len(pairs))
        bases = [gaps for gaps in by_size[small] if gaps <= gaps[::-1]]
        for larger in by_size[large]:
            for base, step in steps.steps_to(larger, bases, fold):
                if step not in found.get(base, ()) and steps.holds(base, [step], fold):
                    found[base].append(step)
    for base, own in found.items():
        yield from (Template(template_of(base, each)) for each in _step_sets(base, own, fold))


def _step_sets(base: steps.Gaps, found: list[steps.Step], fold: int) -> Iterator[list[steps.Step]]:
    """Each step that was found, and then pairs of steps, also of those that the base suggests."""
    yield from ([step] for step in found)
    new = (step for step in steps.own_steps(base, fold) if step not in found)
    own = [step for step in new if steps.holds(base, [step], fold)]
    for one, other in islice(combinations(found + own, 2), _MAX_PAIRINGS):
        # A second parameter earns its place by making the aperture quadratic.
        crosses = _widens(one, other) or _widens(other, one)
        if crosses and steps.can_combine(one, other) and steps.holds(base, [one, other], fold):
            yield [one, other]


def _distinct(templates: Iterable[Template], fold: int) -> Iterator[tuple[Template, Formula]]:
    """Those whose largest members are robust, and are not all members of another as well."""
    tails: dict[frozenset[Positions], Template] = {}
    for template in templates:
        arrays = filter(None, map(template.build, range(LAST_SIZE - 11, LAST_SIZE + 1)))
        tail = frozenset(min(array, mirror(array)) for array in arrays)
        if tail and tail not in tails and all(meets_fold(array, fold) for array in tail):
            tails[tail] = template
    for tail, template in tails.items():
        if not any(tail < other for other in tails):
            yield template, _measure(template, max(tail, key=len))


def _widens(step: steps.Step, other: steps.Step) -> bool:
    """Whether one step widens a gap that the other repeats."""
    return any(any(step.widening[r.start : r.start + r.length]) for r in other.repeats)


def _measure(template: Template, largest: Positions) -> Formula:
    found = check(largest)
    return Formula(
        str(template),
        0,
        0,
        found.sensors,
        width(found.aperture),
        found.primary_weights,
        found.leakage,
    )


def _merit(formula: Formula, rank: str) -> tuple[float, ...]:
    reach = -formula.aperture
    return (reach, formula.leakage) if rank == "aperture" else (formula.leakage, reach)


def _validated(template: Template, formula: Formula, largest_seen: int, fold: int) -> list[Formula]:
    """The formula with its range, unless it fails at a size beyond the arrays that it came from."""
    good: list[int] = []
    for array in filter(None, map(template.build, range(4, LAST_SIZE + 1))):
        fails = not meets_fold(array, fold)
        if fails and len(array) > largest_seen:
            return []
        good = [] if fails else [*good, len(array)]
    return [replace(formula, valid_from=good[0], checked=len(good))]

"""Find how a smaller array turns into a larger one, in a way that can be repeated."""

from collections.abc import Iterator, Sequence
from itertools import combinations, product
from typing import NamedTuple, TypeAlias

import numpy as np

from rmra._core.bitmask import mask_of, meets
from rmra._core.bounds import required_pairs
from rmra._core.positions import from_gaps

Gaps: TypeAlias = tuple[int, ...]

MAX_SIZE_STEP = 4


class Repeat(NamedTuple):
    """`length` gaps from `start` on, which one step repeats `times` more."""

    start: int
    length: int
    times: int


class Step(NamedTuple):
    """What one more of a parameter does to a base array: each gap widens, and blocks repeat."""

    widening: Gaps
    repeats: tuple[Repeat, ...]


def apply(base: Gaps, steps: Sequence[Step], amounts: Sequence[int]) -> Gaps:
    taken = list(zip(steps, amounts, strict=True))
    gaps = [gap + sum(s.widening[i] * n for s, n in taken) for i, gap in enumerate(base)]
    repeats = [(repeat, n) for step, n in taken for repeat in step.repeats]
    for (start, length, times), n in sorted(repeats, reverse=True):
        gaps[start:start] = gaps[start : start + length] * (times * n)
    return tuple(gaps)


def holds(base: Gaps, steps: Sequence[Step], fold: int) -> bool:
    """A quick test on the next few members, which nearly every coincidence fails."""
    for amounts in product((2, 3, 1), repeat=len(steps)):
        array = from_gaps(apply(base, steps, amounts))
        if not meets(mask_of(array), required_pairs(array[-1], fold), {}):
            return False
    return True


def steps_to(larger: Gaps, bases: Sequence[Gaps], fold: int) -> Iterator[tuple[Gaps, Step]]:
    """Each step that takes one of the bases, which are all one size, to the larger array."""
    matrix = np.array(bases)
    for shorter, repeats in _reductions(larger, len(larger) - matrix.shape[1], fold):
        widening = np.array(shorter) - matrix
        for index in np.flatnonzero((widening >= 0).all(axis=1)).tolist():
            yield bases[index], Step(tuple(widening[index].tolist()), repeats)


def own_steps(base: Gaps, fold: int) -> Iterator[Step]:
    """Steps that the base suggests by itself: more of a block that it already repeats."""
    for start, length, times in product(range(len(base)), _block_lengths(fold), (1, 2)):
        if _is_repeated(base, start, length, 1):
            yield Step((0,) * len(base), (Repeat(start, length, times),))


def can_combine(one: Step, other: Step) -> bool:
    """Whether the blocks of two steps are the same or apart, so that both can repeat."""
    return all(
        a[:2] == b[:2] or a.start + a.length <= b.start or b.start + b.length <= a.start
        for a, b in product(one.repeats, other.repeats)
    )


def _reductions(gaps: Gaps, excess: int, fold: int) -> Iterator[tuple[Gaps, tuple[Repeat, ...]]]:
    """Drop `excess` gaps by taking copies out of at most three repeated blocks of gaps."""
    options = [
        Repeat(start, length, times)
        for start, length in product(range(len(gaps)), _block_lengths(fold))
        for times in range(1, excess // length + 1)
        if _is_repeated(gaps, start, length, times)
    ]
    for count in (1, 2, 3):
        for chosen in combinations(options, count):
            ends = [r.start + r.length * (r.times + 1) for r in chosen]
            apart = all(end <= r.start for end, r in zip(ends, chosen[1:], strict=False))
            if apart and sum(r.length * r.times for r in chosen) == excess:
                shorter, repeats = list(gaps), []
                for repeat in chosen:
                    start = repeat.start - (len(gaps) - len(shorter))
                    del shorter[start : start + repeat.length * repeat.times]
                    repeats.append(repeat._replace(start=start))
                yield tuple(shorter), tuple(repeats)


def _block_lengths(fold: int) -> range:
    """An array of fold K tends to repeat groups of up to K sensors."""
    return range(1, max(fold, 2) + 1)


def _is_repeated(gaps: Gaps, start: int, length: int, times: int) -> bool:
    """Whether a block's run starts here, and is long enough. Equal gaps count as blocks of one."""
    block = gaps[start : start + length]
    starts_run = start == 0 or gaps[start - 1] != block[-1]
    fits = gaps[start : start + length * (times + 1)] == block * (times + 1)
    return starts_run and fits and (length == 1 or len(set(block)) > 1)

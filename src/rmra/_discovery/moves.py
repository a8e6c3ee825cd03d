"""The moves of `discover`. Each fixes most of an array, and leaves the rest to the exact kernel."""

import random
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from rmra._discovery.population import Population


class Skeleton(NamedTuple):
    """Positions to fill and to leave empty. Any that fall outside the aperture are ignored."""

    present: Sequence[int]
    absent: Sequence[int] = ()


# From the population, the size and the aperture to aim for.
Move: TypeAlias = Callable[[Population, int, int, random.Random], Skeleton | None]


def rework(pool: Population, size: int, aperture: int, rng: random.Random) -> Skeleton | None:
    """Take a few sensors out of a parent, and stretch it where one of them was."""
    parent = pool.pick(size + rng.choice((-2, -1, -1, 0, 0, 0, 1, 2)), rng)
    if not parent:
        return None
    if (short := size - len(parent)) > 0 and rng.random() < 0.7:
        at = rng.randrange(len(parent) - short)
        step = parent[at + short] - parent[at]
        parent = (*parent[: at + short], *(position + step for position in parent[at:]))
    inner, drop = len(parent) - 2, len(parent) - size + rng.randint(6, 8)
    if drop > inner:
        return None
    if rng.random() < 0.25:
        dropped = rng.sample(range(1, inner + 1), drop)
    else:  # Two runs of neighbours, which are often one.
        first, second = sorted(rng.randint(1, inner + 1 - drop) for _ in range(2))
        split = rng.choice((drop, rng.randint(0, drop)))
        dropped = [*range(first, first + split), *range(second + split, second + drop)]
    cut, stretch = rng.choice(dropped), aperture - parent[-1]
    return Skeleton([p + stretch * (i > cut) for i, p in enumerate(parent) if i not in dropped])


def splice(pool: Population, size: int, aperture: int, rng: random.Random) -> Skeleton | None:
    """Keep the left end of one parent and the right end of another, or of the same."""
    one = pool.pick(size + rng.randint(-2, 2), rng)
    other = one if rng.random() < 0.5 else pool.pick(size + rng.randint(-3, 1), rng)
    kept = size - rng.randint(8, 10)
    left = kept // 2 + rng.randint(-2, 2)
    if not (one and other and 0 < left < kept):
        return None
    start, end = one[:left], [p - other[-1] + aperture for p in other[left - kept :]]
    return Skeleton([*start, *end], [*range(start[-1]), *range(end[0], aperture)])


def repeated_middle(_: Population, size: int, aperture: int, rng: random.Random) -> Skeleton | None:
    """Lay a comb of one or two sensors per period, and leave both ends free."""
    teeth, per_period = size - rng.randint(14, 16), rng.choice((1, 1, 2))
    period = round(per_period * aperture / size * rng.uniform(1.3, 2.1))
    offset = rng.randint(1, period // 2 + 1)
    comb = [i // per_period * period + i % per_period * offset for i in range(teeth)]
    if teeth < 2 or comb[-1] >= aperture:
        return None
    start = int((aperture - comb[-1]) * rng.uniform(0.3, 0.7))
    return Skeleton([start + tooth for tooth in comb], range(start, start + comb[-1]))


def scatter(_: Population, size: int, aperture: int, rng: random.Random) -> Skeleton:
    """Needs no parent, so it is how a search under unusual constraints gets started."""
    return Skeleton(rng.sample(range(aperture), rng.randint(0, size // 3)))


MOVES: tuple[Move, ...] = (rework, rework, rework, splice, splice, repeated_middle, repeated_middle)

"""The usual references. None is designed to survive a failure."""

import math

from rmra._core.positions import Positions, from_gaps


def ula(sensors: int) -> Positions:
    return tuple(range(sensors))


def nested(sensors: int) -> Positions:
    dense = sensors // 2
    return (*range(dense), *(k * (dense + 1) - 1 for k in range(1, sensors - dense + 1)))


def coprime(sensors: int) -> Positions | None:
    """The extended coprime array of 2m + n - 1 sensors, with m < n and the largest m·n."""
    pairs = [(m, sensors + 1 - 2 * m) for m in range(2, sensors // 3 + 1)]
    pairs = [(m, n) for m, n in pairs if m < n and math.gcd(m, n) == 1]
    if not pairs:
        return None
    m, n = max(pairs, key=math.prod)
    return tuple(sorted({*range(0, m * n, m), *range(0, 2 * m * n, n)}))


def wichmann(sensors: int) -> Positions | None:
    """The longest Wichmann ruler."""
    return wichmann_ruler(*wichmann_choices(sensors)[0]) if sensors >= 3 else None


def wichmann_choices(marks: int) -> list[tuple[int, int]]:
    """Each r and s that give so many marks, the longest ruler first."""
    choices = ((r, marks - 3 - 4 * r) for r in range((marks - 3) // 4 + 1))
    return sorted(choices, key=lambda c: -(4 * c[0] * (c[0] + c[1] + 2) + 3 * c[1]))


def wichmann_ruler(r: int, s: int) -> Positions:
    """4r + s + 3 marks that make every lag up to their length."""
    inner = [r + 1] + [2 * r + 1] * r + [4 * r + 3] * s + [2 * r + 2] * (r + 1)
    return from_gaps([1] * r + inner + [1] * r)


# The only sizes at which a longer ruler than Wichmann's is known, as gaps.
_LONGER_THAN_WICHMANN = {
    2: (1,),
    6: (1, 1, 4, 4, 3),
    7: (1, 1, 1, 5, 5, 4),
    8: (1, 1, 9, 4, 3, 3, 2),
    13: (1, 1, 1, 24, 5, 4, 4, 4, 4, 4, 3, 3),
}


def mra(sensors: int) -> Positions | None:
    """The best known minimum redundancy array: the longest whose coarray has no hole."""
    gaps = _LONGER_THAN_WICHMANN.get(sensors)
    return from_gaps(gaps) if gaps else wichmann(sensors)

"""The two-fold redundant array (2FRA) of Zhu, Wang and Li."""

from rmra._core.positions import Positions, from_gaps


def build(sensors: int) -> Positions | None:
    """The longest member. Of two that tie, the one with odd m, which is the robust one past 1."""
    if sensors < 6:
        return None
    choices = ((m, sensors - 2 * m - 3) for m in range(1, sensors // 2 - 1))
    m, p = max(choices, key=lambda c: ((c[0] + 2) * (c[1] + 3), c[0] % 2))
    return from_gaps([1, p] + [1, p + 2] * m + [1] * p)

"""Ways to make a longer robust array out of a given one."""

from collections.abc import Iterable

from rmra._core.positions import Positions


def padded(array: Positions | None) -> Positions | None:
    """One more sensor just past the end. Lag L gains its second pair, (1, L+1)."""
    return array and (*array, array[-1] + 1)


def padded_to(array: Positions, sensors: int) -> Positions:
    """Padded until it has so many sensors, which keeps its fold."""
    return (*array, *range(array[-1] + 1, array[-1] + 1 + sensors - len(array)))


def longest(arrays: Iterable[Positions | None]) -> Positions | None:
    return max(filter(None, arrays), key=lambda array: array[-1], default=None)

"""Small arrays as bits of an integer, for loops that try very many and reject most at once."""

from collections.abc import Iterable, Mapping


def mask_of(positions: Iterable[int]) -> int:
    return sum(1 << position for position in positions)


def positions_of(mask: int) -> tuple[int, ...]:
    return tuple(position for position in range(mask.bit_length()) if mask >> position & 1)


def meets(mask: int, required: bytes, max_weight: Mapping[int, int]) -> bool:
    """The paper's two stages, lag by lag: enough pairs, and enough that share no sensor.

    The longest lags go first, because they are the ones that most candidates lack.
    """
    for lag in range(len(required) - 1, 0, -1):
        pairs = mask & mask >> lag
        if pairs.bit_count() < required[lag]:
            return False
        for _ in range(required[lag] - 1):
            leftmost = pairs & -pairs
            pairs &= ~(leftmost | leftmost << lag)
        if not pairs:
            return False
    return all((mask & mask >> lag).bit_count() <= most for lag, most in max_weight.items())

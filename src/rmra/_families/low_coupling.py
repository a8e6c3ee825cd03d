"""Our family with few adjacent sensors: w(1) is at most 7 at every size."""

from rmra._core.positions import Positions, from_gaps
from rmra._families.quadratic import comb
from rmra._families.transforms import longest, padded


def build(sensors: int) -> Positions | None:
    pieces = (five_step, two_step)
    return longest(
        array for piece in pieces for array in (piece(sensors), padded(piece(sensors - 1)))
    )


def five_step(sensors: int) -> Positions | None:
    """Odd sizes from 13: aperture 5N - 33, and w(1) = 6."""
    return comb(1, sensors - 9) if sensors >= 13 and sensors % 2 else None


def two_step(sensors: int) -> Positions | None:
    """Even sizes from 26: aperture about N²/8, and w(1) = 4.

    Each end steps by 2 through the even and then the odd residues of the middle's period.
    """
    if sensors < 26 or sensors % 2:
        return None
    choices = ((b, sensors - 4 * b - 11) for b in range(2, (sensors - 14) // 4))
    b, k = max(choices, key=lambda c: c[1] * (2 * c[0] + 4) + 8 * c[0])
    end = [2] * (b + 2) + [3] + [2] * b + [1, 1]
    return from_gaps(end[::-1] + [2 * b + 4] * k + end)

"""Our arrays of fold 3, with an aperture of about N²/9. docs/results.md says what is checked."""

from rmra._core.positions import Positions
from rmra._families.classical import wichmann_choices, wichmann_ruler
from rmra._families.transforms import padded_to


def build(sensors: int) -> Positions | None:
    """From 16 sensors."""
    choices = [(r, s) for r, s in wichmann_choices((sensors - 1) // 3) if s >= 2]
    return padded_to(repaired(*choices[0]), sensors) if choices else None


def repaired(r: int, s: int) -> Positions:
    """3W + {0, 1, 2} for a Wichmann ruler W with s >= 2, and one sensor more.

    Tripling gives each lag three pairs. At two or four lags they share a sensor, and the extra
    sensor makes another pair at each of those.
    """
    array = [3 * mark + shift for mark in wichmann_ruler(r, s) for shift in range(3)]
    period = 3 * (4 * r + 3)
    back = period if s % 2 else period * s // 2 + 9 * r + 5
    return tuple(sorted((*array, array[-1] - back)))

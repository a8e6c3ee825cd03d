"""The fractal array of Cohen and Eldar, grown from a robust generator."""

from rmra._core.positions import Positions
from rmra._families import quadratic
from rmra._families.transforms import longest

# The best generator of six sensors, which is too few for the formulas.
_SIX = (0, 1, 2, 3, 5, 6)


def build(sensors: int) -> Positions | None:
    """Sizes g^r, for a generator of g >= 4 sensors and r >= 2 levels."""
    roots = ((round(sensors ** (1 / levels)), levels) for levels in range(2, 8))
    return longest(_grow(g, levels) for g, levels in roots if g >= 4 and g**levels == sensors)


def _grow(size: int, levels: int) -> Positions:
    generator = _SIX if size == 6 else quadratic.any_size(size)
    scale = 2 * generator[-1] + 1
    array = [0]
    for level in range(levels):
        array = [position + g * scale**level for g in generator for position in array]
    return tuple(array)

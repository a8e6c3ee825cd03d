"""The longest array that a formula gives, for each fold and any size."""

from rmra._core.positions import Positions
from rmra._families import classical, quadratic, tripled

_FORMULAS = {
    1: ("wichmann", classical.wichmann),
    2: ("quadratic", quadratic.build),
    3: ("tripled", tripled.build),
}


def formula(sensors: int, fold: int) -> tuple[str, Positions]:
    """The family's name and its array. Sizes that are too small for it take the uniform array."""
    name, build = _FORMULAS[fold]
    array = build(sensors)
    return (name, array) if array else ("ula", classical.ula(sensors))

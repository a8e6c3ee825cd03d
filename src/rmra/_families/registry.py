"""The families by name."""

import re
from collections.abc import Callable, Iterator
from itertools import islice
from typing import TypeAlias

from rmra._base.errors import RmraError, whole_number
from rmra._base.limits import MAX_SENSORS
from rmra._base.summary import listing
from rmra._core.positions import Positions
from rmra._families import (
    classical,
    fractal,
    low_coupling,
    paper,
    quadratic,
    rivals,
    singer,
    symna,
    two_fra,
)
from rmra._input.arrays import ArrayInput

Formula: TypeAlias = Callable[[int], ArrayInput | None]

# Searches begin from these.
_STARTERS: dict[str, Callable[[int], Positions | None]] = {
    "quadratic": quadratic.build,
    "low-coupling": low_coupling.build,
    "paper": paper.build,
    "2fra": two_fra.build,
    "symna": symna.build,
    "singer": singer.build,
    "fractal": fractal.build,
    "ula": classical.ula,
    "nested": classical.nested,
    "coprime": classical.coprime,
    "wichmann": classical.wichmann,
}
FAMILIES = _STARTERS | {
    "super-nested": rivals.super_nested,
    "misc": rivals.misc,
    "mra": classical.mra,
}


def sensor_count(sensors: int) -> int:
    return whole_number(sensors, "the number of sensors", 2, MAX_SENSORS)


def members(sensors: int) -> Iterator[tuple[str, Positions]]:
    """The array of each family that has this size, and that a search may begin from."""
    for name, build in _STARTERS.items():
        if array := build(sensors):
            yield name, array


def member(name: str, build: Formula, sensors: int) -> ArrayInput:
    """A family's array, or an error that names the nearest sizes it has."""
    if (array := build(sensors)) is not None:
        return array
    sides = (range(sensors - 1, 1, -1)[:500], range(sensors + 1, MAX_SENSORS + 1)[:500])
    nearest = [n for side in sides for n in islice((n for n in side if build(n) is not None), 1)]
    raise RmraError(
        f"{name} has no array of {sensors:,} sensors; "
        f"the nearest sizes it has: {listing(nearest, separator=' and ')}"
    )


def resolve(name: str | Formula) -> tuple[str, Formula]:
    """The label and the formula of a family's name, an IES template or a function."""
    if callable(name):
        return getattr(name, "__name__", "your function"), name
    if isinstance(name, str) and name.lower() in FAMILIES:
        return name.lower(), FAMILIES[name.lower()]
    if not isinstance(name, str) or not re.search(r"[\^,⁰¹²³⁴-⁹]", name):
        raise RmraError(
            f"there is no family {name!r}; give one of {', '.join(FAMILIES)}, or an IES template"
        )
    from rmra._families.template import Template
    from rmra._input.notation.ies_parser import parse_ies

    template = Template(parse_ies(name, parameters=True))
    return str(template), template.build

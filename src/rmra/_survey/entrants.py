"""Which arrays a comparison or a study has: the caller's own, and those of some families."""

import reprlib
from collections.abc import Callable, Iterable, Mapping
from itertools import islice
from numbers import Number
from typing import NamedTuple, TypeAlias

from rmra._base.errors import RmraError, whole_number
from rmra._base.limits import MAX_APERTURE
from rmra._base.spelling import arg
from rmra._catalog import store
from rmra._core.positions import Positions
from rmra._design.best import best_known
from rmra._families.registry import FAMILIES, Formula, member, resolve, sensor_count
from rmra._input.arrays import ArrayInput, as_positions
from rmra._model.array import Array, unchecked

Arrays: TypeAlias = Mapping[str, ArrayInput] | Iterable[ArrayInput]
Families: TypeAlias = str | Callable[[int], ArrayInput | None] | Iterable[str | Formula]

CATALOG = "catalog"  # Stands for the best known robust array, beside the families' names.
MAX_OWN_ARRAYS = 1000


class Entrant(NamedTuple):
    name: str
    array: Array
    is_own: bool


def own_arrays(
    arrays: Arrays, read: Callable[[ArrayInput], Array], name: Callable[[int, int], str]
) -> dict[str, Array]:
    """By name. One in a list gets its `name` from its number and the length of the list."""
    if not isinstance(arrays, Mapping):
        listed = list(islice(arrays, MAX_OWN_ARRAYS + 1))
        if any(isinstance(each, Number) for each in listed):
            raise RmraError(f"{arg('arrays')} takes a list of arrays; put a single one in brackets")
        arrays = {name(i, len(listed)): each for i, each in enumerate(listed, 1)}
    whole_number(len(arrays), "the number of arrays", 0, MAX_OWN_ARRAYS)
    named = {_one_line(str(label)): read(array) for label, array in arrays.items()}
    if len(named) < len(arrays) or "" in named:
        raise RmraError("each array needs a name of its own")
    return named


def size_of(sensors: int | None, own: dict[str, Array]) -> int:
    """The size of the families' arrays."""
    if sensors is None and not own:
        raise RmraError("give a number of sensors, or arrays of your own, or both")
    return sensor_count(len(next(iter(own.values()))) if sensors is None else sensors)


def every_family(sensors: int) -> dict[str, Positions]:
    """The catalogue's array, and that of each family which has this size."""
    entry = store.load().get(sensors)
    found = {CATALOG: entry.positions} if entry else {}
    built = ((name, build(sensors)) for name, build in FAMILIES.items())
    return found | {name: array for name, array in built if array and array[-1] <= MAX_APERTURE}


def chosen_families(sensors: int, families: Families) -> dict[str, Positions]:
    """In the order given. One that lacks this size is an error, as it was asked for."""
    return {
        label: as_positions(member(label, build, sensors))
        for label, build in formulas_of(families).items()
    }


def formulas_of(families: Families) -> dict[str, Formula]:
    """By their labels, in the order given."""
    found: dict[str, Formula] = {}
    asked: dict[str, object] = {}
    for each in [families] if isinstance(families, str) or callable(families) else families:
        if not (isinstance(each, str) or callable(each)):
            raise RmraError(f"{arg('family')} takes names or functions, not {reprlib.repr(each)}")
        is_list = isinstance(each, str) and not any(mark in each for mark in "^()")
        for one in _names(str(each)) if is_list else [each]:
            label, build = (CATALOG, _best_known) if one in (CATALOG, "catalogue") else resolve(one)
            if asked.get(label, one) is not one and (callable(one) or callable(asked[label])):
                raise RmraError(f"two of the families are called {label}; give each its own name")
            asked[label], found[label] = one, build
    return found


def together(own: dict[str, Array], families: dict[str, Positions]) -> list[Entrant]:
    """The caller's arrays come first."""
    mine = [Entrant(f"{n} (yours)" if n in families else n, a, True) for n, a in own.items()]
    return mine + [Entrant(name, unchecked(each), False) for name, each in families.items()]


def _names(text: str) -> list[str]:
    return text.replace(",", " ").lower().split()


def _best_known(sensors: int) -> Positions | None:
    return best_known(sensors, 2).positions if sensors >= 4 else None


def _one_line(name: str) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in name).split())

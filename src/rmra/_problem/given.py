"""A result's `.array`, in the terms of the arrays that the search was given."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from rmra._base.result import Result

if TYPE_CHECKING:
    from rmra._model.array import Array


class FoundArray:
    """For a result with `positions`. A search keeps in `_given` what `arrays_among` picks."""

    @property
    def array(self) -> "Array":
        """As an `Array`, with the units, order and groups of any that the search was given."""
        return in_terms_of(getattr(self, "_given", ()), self.positions)  # type: ignore[attr-defined]


def in_terms_of(given: Iterable[Any], positions: tuple[Any, ...]) -> "Array":
    """The sensors that are among the given arrays come first, in their order."""
    from rmra._model.array import unchecked  # NumPy, which a search does not need.

    arrays = [getattr(each, "array", each) for each in given]
    held, labels = set(positions), dict[Any, Any]()
    for array in arrays:
        for channel, place in enumerate(array.positions or ()):
            if place in held:
                labels.setdefault(place, array.groups and array.groups[channel])
    order = (*labels, *(place for place in positions if place not in labels))
    groups = None
    if any(labels.values()):  # A sensor that came with no group fails alone.
        groups = tuple(labels.get(p) or f"sensor{n}" for n, p in enumerate(order, 1))
    pitch = next((array.pitch for array in arrays if array.pitch), None)
    spacing = next((array.spacing for array in arrays if array.spacing), None)
    return unchecked(order, pitch, spacing, groups)


def arrays_among(values: Iterable[object]) -> tuple[Result, ...]:
    """The arguments that are an `Array`, or a result that has one."""
    results = (value for value in values if isinstance(value, Result))
    return tuple(r for r in results if hasattr(type(r), "steering") or hasattr(type(r), "array"))

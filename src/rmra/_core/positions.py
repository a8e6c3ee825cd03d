"""Turn what a caller hands in into validated sensor positions."""

import reprlib
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import accumulate, groupby, islice, pairwise
from numbers import Real
from typing import Any, Protocol, TypeAlias

from rmra._base.errors import RmraError, finite_number
from rmra._base.limits import MAX_APERTURE, MAX_POSITION, MAX_SENSORS
from rmra._base.spelling import arg
from rmra._base.summary import listing
from rmra._notation.quantities import split_length

Positions: TypeAlias = tuple[int, ...]

# In grid steps. Metres printed to a few digits stay within it; a misplaced sensor does not.
PITCH_TOLERANCE = 0.02


class HasPositions(Protocol):
    """Any result that describes one array."""

    @property
    def positions(self) -> Positions: ...


ArrayInput: TypeAlias = Iterable[Any] | HasPositions


@dataclass(frozen=True)
class Layout:
    """Grid positions, with the pitch in metres if the input settles it."""

    positions: Positions
    pitch: float | None = None


def as_layout(array: ArrayInput, pitch: float | str | None = None) -> Layout:
    """As `as_positions`, with the pitch."""
    number, unit = (0, None) if pitch is None else split_length(pitch, arg("pitch"))
    return Layout(as_positions(array, pitch), unit and number * unit)


def as_positions(array: ArrayInput, pitch: float | str | None = None) -> Positions:
    """Validate an array and return its grid positions, in the order and coordinates given."""
    positions = on_grid(_flat(getattr(array, "positions", array)), pitch)
    if len(positions) < 2:
        found = "it has only one" if positions else "it is empty"
        raise RmraError(f"an array needs at least 2 sensors, but {found}")
    if repeated := sorted(p for p, count in Counter(positions).items() if count > 1):
        raise RmraError(
            f"duplicate positions: {listing(repeated)}. "
            f"If these numbers are the gaps between sensors, use {arg('ies', True)}"
        )
    if (aperture := max(positions) - min(positions)) > MAX_APERTURE:
        raise RmraError(f"the aperture is {aperture:,}, past the limit of {MAX_APERTURE:,}")
    return positions


def on_grid(values: list[Any], pitch: float | str | None) -> Positions:
    """Numbers as grid steps. A grid of lengths that misses 0 is counted from its first sensor."""
    if pitch is None:
        return tuple(_on_grid(value, None) for value in values)
    pitch = split_length(pitch, arg("pitch"))[0]
    try:
        return tuple(_on_grid(value, pitch) for value in values)
    except RmraError:
        with suppress(RmraError, OverflowError):
            first = min(finite_number(value, "a position") for value in values)
            return tuple(_on_grid(value - first, pitch) for value in values)
        raise


def from_gaps(gaps: Iterable[int]) -> Positions:
    """The array that starts at 0 and has these spacings."""
    return tuple(accumulate(gaps, initial=0))


def gaps_of(positions: Positions) -> tuple[int, ...]:
    """The spacings of sorted positions."""
    return tuple(b - a for a, b in pairwise(positions))


def format_ies(gaps: Sequence[int]) -> str:
    """Gaps as text, with runs of one gap folded into a power."""
    runs = ((gap, len(list(run))) for gap, run in groupby(gaps))
    return ", ".join(str(gap) if count == 1 else f"{gap}^{count}" for gap, count in runs)


def mirror(positions: Positions) -> Positions:
    """The mirror image of sorted positions, over the same span."""
    return tuple(positions[0] + positions[-1] - p for p in reversed(positions))


def failed_sensors(positions: Positions, fail: Iterable[int] | int) -> Positions:
    """Validate the sensors to fail, and return them sorted. At least two must be left."""
    failed = {_on_grid(value, None) for value in _flat([fail] if isinstance(fail, Real) else fail)}
    if absent := sorted(failed.difference(positions)):
        raise RmraError(
            f"there is no sensor at {listing(absent)}; "
            f"the sensors are at {listing(sorted(positions))}"
        )
    if len(positions) - len(failed) < 2:
        raise RmraError("these failures leave fewer than 2 sensors, so no lag remains")
    return tuple(sorted(failed))


def _flat(array: Any) -> list[Any]:
    """The items of a vector, a single row or a single column."""
    if isinstance(array, str | bytes):
        raise RmraError("expected a sequence of positions, not text; rmra.read_array reads text")
    if hasattr(array, "flat"):  # NumPy, which a search should not have to wait for.
        if sum(length != 1 for length in array.shape) > 1:
            raise RmraError(f"expected one row or one column of positions, not shape {array.shape}")
        array = array.flat
    if not isinstance(array, Iterable):
        raise RmraError(f"expected a sequence of positions, not {reprlib.repr(array)}")
    items = list(islice(array, MAX_SENSORS + 1))
    if len(items) == 1 and isinstance(items[0], list | tuple | range):
        items = list(items[0][: MAX_SENSORS + 1])
    if len(items) > MAX_SENSORS:
        raise RmraError(f"the array has more than the limit of {MAX_SENSORS:,} sensors")
    return [
        item[0] if isinstance(item, list | tuple) and len(item) == 1 else item for item in items
    ]


def _on_grid(value: Any, pitch: float | None) -> int:
    too_far = f"a position is past the limit of ±{MAX_POSITION:,} grid steps"
    try:
        steps = finite_number(value, "a position") / (pitch or 1)
    except OverflowError:
        raise RmraError(too_far) from None
    if abs(steps) > MAX_POSITION:
        raise RmraError(too_far)
    nearest = round(steps)
    if pitch is None and abs(steps - nearest) > 1e-6:
        raise RmraError(
            f"position {value} is not a whole number of half-wavelengths; "
            f"if the positions are lengths, give the grid spacing with {arg('pitch')}"
        )
    if abs(steps - nearest) > PITCH_TOLERANCE:
        raise RmraError(f"position {value} is off the grid of pitch {pitch:g}: {steps:.6g} steps")
    return nearest

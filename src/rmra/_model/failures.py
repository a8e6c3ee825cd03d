"""What a failure loses. A failure is a set of channels: a sensor, a converter, a chip."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from rmra._core.coarray import Coarray, Ints, lags_lost, weight_function
from rmra._core.lattice import Lattice
from rmra._core.positions import Positions
from rmra._model.array import Array, grid_positions


class Loss(NamedTuple):
    """The elements at which no working channel is left, and the lags that go with them."""

    elements: Positions
    lags: Ints


class Losses(NamedTuple):
    """The healthy array, and a `Loss` for each failure. `lattice` numbers elements and lags.

    `elements` are the places that have a channel, ascending. Of a sum coarray, "lags" are sums.
    """

    lattice: Lattice
    elements: Positions
    weights: Ints
    each: list[Loss]


def losses(
    array: Array, failures: Iterable[Sequence[int]], coarray: Coarray = "difference"
) -> Losses:
    """What each failure would take from the array, were it the only one."""
    positions = grid_positions(array)
    lattice = Lattice.around(positions)
    numbers = lattice.numbers(positions)
    channels_at = Counter(numbers)
    elements = tuple(sorted(channels_at))
    gone = []
    for channels in failures:
        failed_at = Counter(numbers[channel] for channel in channels)
        gone.append(tuple(sorted(at for at in failed_at if failed_at[at] == channels_at[at])))
    weights = weight_function(elements, lattice.longest, coarray)
    lost = lags_lost(elements, weights, gone, coarray)
    return Losses(lattice, elements, weights, list(map(Loss, gone, lost)))

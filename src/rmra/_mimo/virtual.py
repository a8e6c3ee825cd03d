"""The virtual array and its lags, as bits of plain integers. Nothing is shared with the kernel."""

from collections.abc import Sequence
from itertools import combinations

from rmra._core.bitmask import mask_of
from rmra._core.coarray import Coarray
from rmra._core.positions import Positions


def virtual_mask(tx: Sequence[int], rx: Sequence[int]) -> int:
    """Bit i is set if there is a virtual element i steps above the lowest."""
    if not (tx and rx):
        return 0
    low_tx, low_rx = min(tx), min(rx)
    row, mask = mask_of(r - low_rx for r in rx), 0
    for t in tx:
        mask |= row << t - low_tx
    return mask


def longest_run(tx: Sequence[int], rx: Sequence[int]) -> range:
    """The longest run of consecutive virtual positions; of several, the lowest."""
    digits = f"{virtual_mask(tx, rx):b}"[::-1]
    run = max(digits.split("0"), key=len)
    start = min(tx, default=0) + min(rx, default=0) + digits.find(run)
    return range(start, start + len(run))


def lags(tx: Sequence[int], rx: Sequence[int]) -> int:
    """The run of lags 1, 2, ... between virtual elements."""
    mask = virtual_mask(tx, rx)
    for side in (tx, rx):  # Subtract each virtual position: a transmitter's, then a receiver's.
        low, before, mask = min(side, default=0), mask, 0
        for position in side:
            mask |= before >> position - low
    mask >>= 1  # Bit i is now set if two virtual elements are i + 1 steps apart.
    return (~mask & mask + 1).bit_length() - 1  # So many of its lowest bits are set.


def guaranteed(tx: Positions, rx: Positions, coarray: Coarray) -> int:
    """The least that is left after any one antenna fails."""
    left = [(fewer, rx) for fewer in combinations(tx, len(tx) - 1)]
    left += [(tx, fewer) for fewer in combinations(rx, len(rx) - 1)]
    return min(len(longest_run(*each)) if coarray == "sum" else lags(*each) for each in left)

"""What a test for faults finds."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

Kind: TypeAlias = Literal["dead", "dropout", "inverted", "swapped", "gain", "phase", "noisy"]

FEWEST_SNAPSHOTS = 10  # Below this, levels and correlations are too erratic to judge.
ASSUMED_SNAPSHOTS = 200  # The fewest that a covariance is taken to hold, if it does not say.


@dataclass(frozen=True)
class Fault:
    """What is wrong with the sensor at a grid position. A swap is two faults, one after another."""

    position: int
    kind: Kind


@dataclass(frozen=True)
class Diagnosis:
    """The `faults` that are certain, and `rivals`: explanations that the data cannot tell apart.

    `fits` says whether the sensors agree with uncorrelated far sources once the faults are dealt
    with.
    """

    faults: tuple[Fault, ...] = ()
    rivals: tuple[tuple[Fault, ...], ...] = ()
    fits: bool = True


def swapped_pairs(faults: tuple[Fault, ...]) -> list[tuple[int, int]]:
    """The positions of each pair of sensors whose channels are swapped."""
    ends = [fault.position for fault in faults if fault.kind == "swapped"]
    return list(zip(ends[::2], ends[1::2], strict=True))

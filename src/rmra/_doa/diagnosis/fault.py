"""What a test for faults finds."""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

from rmra._core.lattice import Place

Kind: TypeAlias = Literal["dead", "dropout", "inverted", "swapped", "gain", "phase", "noisy"]

FEWEST_SNAPSHOTS = 10  # Below this, levels and correlations are too erratic to judge.
ASSUMED_SNAPSHOTS = 200  # The fewest that a covariance is taken to hold, if it does not say.
INVERTED = math.radians(120)  # A larger phase error is an inversion.


@dataclass(frozen=True)
class Fault:
    """What is wrong with the sensor at a grid position. A swap is two faults, one after another."""

    position: Place
    kind: Kind


@dataclass(frozen=True)
class AntennaFault(Fault):
    """The fault of a radar's transmitter, with the `role` "tx", or receiver, with "rx"."""

    role: str


@dataclass(frozen=True)
class Part:
    """What can fail as one: a sensor, or a radar's antenna. `rows` are its working channels."""

    position: Place
    rows: tuple[int, ...]
    role: str | None = None

    def fault(self, kind: Kind) -> Fault:
        return (
            AntennaFault(self.position, kind, self.role)
            if self.role
            else Fault(self.position, kind)
        )


@dataclass(frozen=True)
class Diagnosis:
    """The `faults` that are certain, and `rivals`: explanations that the data cannot tell apart.

    `fits` says whether the sensors agree with uncorrelated far sources once the faults are dealt
    with.
    """

    faults: tuple[Fault, ...] = ()
    rivals: tuple[tuple[Fault, ...], ...] = ()
    fits: bool = True


def swapped_pairs(faults: tuple[Fault, ...]) -> list[tuple[Place, Place]]:
    """The positions of each pair of sensors whose channels are swapped."""
    ends = [fault.position for fault in faults if fault.kind == "swapped"]
    return list(zip(ends[::2], ends[1::2], strict=True))


def covering(parts: list[Part], rows: set[int]) -> list[Part]:
    """The fewest parts that account for these rows: a whole antenna before its channels."""
    found, left = [], set(rows)
    for part in sorted(parts, key=lambda part: -len(part.rows)):
        if left.intersection(part.rows) and rows.issuperset(part.rows):
            found.append(part)
            left.difference_update(part.rows)
    return found


def leniency(sensors: int) -> float:
    """By what factor an error must be larger to count as a fault on an array of this size.

    A few sensors measure the usual error poorly, and one of them stands out by chance.
    """
    return float(max(1, 7.5 / sensors) ** 1.7)

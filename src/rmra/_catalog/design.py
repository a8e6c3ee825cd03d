"""`design`: the best array known, with no search."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass

from rmra._base.errors import RmraError, whole_number
from rmra._base.limits import MAX_SENSORS
from rmra._base.public import public
from rmra._base.result import Result
from rmra._base.sketch import sketch
from rmra._base.spelling import arg
from rmra._base.summary import Block, Table, Text, listing
from rmra._catalog import store
from rmra._catalog.entry import Entry
from rmra._core.coarray import is_robust
from rmra._core.positions import Positions, format_ies, gaps_of
from rmra._families import quadratic


@dataclass(frozen=True)
class DesignResult(Result):
    """`optimal` says that no array of so many sensors is longer."""

    positions: Positions
    sensors: int
    aperture: int
    ies: str
    optimal: bool
    source: str

    def _summary(self) -> Iterator[Block]:
        standing = "proven optimal" if self.optimal else "the best known, not proven optimal"
        yield Text(f"{self.sensors:,} sensors reach aperture {self.aperture:,}: {standing}.")
        yield sketch(self.positions)
        ies = listing(self.ies.split(", "), separator=", ")
        yield Table(
            (), [("positions", listing(self.positions, 200)), ("IES", ies), ("source", self.source)]
        )


@public
def design(sensors: int | None = None, *, aperture: int | None = None) -> DesignResult:
    """The longest robust array known for so many `sensors`, or the smallest to reach `aperture`."""
    if (sensors is None) == (aperture is None):
        raise RmraError(f"give either a number of sensors or {arg('aperture')}")
    known = store.load()
    if sensors is None:
        sensors = _fewest(whole_number(aperture, arg("aperture"), 1), known)
    sensors = whole_number(sensors, "the number of sensors", 4, MAX_SENSORS)
    array, entry = _best(sensors, known), known.get(sensors)
    if not is_robust(array):
        raise RuntimeError(f"bug: the design for {sensors} sensors is not robust")
    return DesignResult(
        positions=array,
        sensors=sensors,
        aperture=array[-1],
        ies=format_ies(gaps_of(array)),
        optimal=bool(entry and entry.optimal),
        source=f"catalog: {entry.source}" if entry else "family: quadratic",
    )


def _best(sensors: int, known: dict[int, Entry]) -> Positions:
    return known[sensors].positions if sensors in known else quadratic.any_size(sensors)


def _fewest(aperture: int, known: dict[int, Entry]) -> int:
    sizes = range(4, MAX_SENSORS + 1)
    index = bisect_left(sizes, aperture, key=lambda size: _best(size, known)[-1])
    if index == len(sizes):
        raise RmraError(
            f"aperture {aperture:,} needs more than the limit of {MAX_SENSORS:,} sensors, "
            f"which reach {_best(MAX_SENSORS, known)[-1]:,}"
        )
    return sizes[index]

"""`compare`: every family at one size."""

from collections.abc import Iterator
from dataclasses import dataclass

from rmra._base.limits import MAX_APERTURE
from rmra._base.progress import Progress
from rmra._base.public import public
from rmra._base.result import Result
from rmra._base.summary import Block, Table, Text, listing
from rmra._catalog import store
from rmra._core.check import Verdict, check
from rmra._core.coupling import Coupling
from rmra._core.positions import Positions
from rmra._families.registry import FAMILIES, members, sensor_count


@dataclass(frozen=True)
class Contender:
    family: str
    positions: Positions
    verdict: Verdict
    aperture: int
    dof: int
    uniform_dof: int
    fragility: float
    hidden_essential: Positions
    primary_weights: tuple[int, ...]
    leakage: float


@dataclass(frozen=True)
class CompareResult(Result):
    """`missing` names the families that have no array of this size within the limits."""

    sensors: int
    families: tuple[Contender, ...]
    missing: tuple[str, ...]

    def _summary(self) -> Iterator[Block]:
        header = (
            "family",
            "verdict",
            "aperture",
            "DOF",
            "fragility",
            "hidden",
            "w(1..3)",
            "leakage",
        )
        rows = [
            (
                each.family,
                each.verdict,
                each.aperture,
                each.dof,
                f"{each.fragility:.3g}",
                listing(each.hidden_essential, 3),
                listing(each.primary_weights),
                f"{each.leakage:.4f}",
            )
            for each in self.families
        ]
        yield Table(header, rows)
        if self.missing:
            yield Text(f"No array of {self.sensors:,} sensors: {', '.join(self.missing)}.")


@public
def compare(
    sensors: int, *, coupling: Coupling | None = None, progress: Progress | None = None
) -> CompareResult:
    """Measure the catalogue's array and each family's, side by side."""
    sensors = sensor_count(sensors)
    arrays = {"catalog": entry.positions} if (entry := store.load().get(sensors)) else {}
    arrays |= {name: array for name, array in members(sensors) if array[-1] <= MAX_APERTURE}
    measured: list[Contender] = []
    for name, array in arrays.items():
        if progress:
            progress(name, len(measured) / len(arrays))
        found = check(array, coupling=coupling)
        figures = {key: getattr(found, key) for key in Contender.__annotations__ if key != "family"}
        measured.append(Contender(family=name, **figures))
    return CompareResult(sensors, tuple(measured), tuple(n for n in FAMILIES if n not in arrays))

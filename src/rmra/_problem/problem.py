"""What is being searched for."""

from dataclasses import dataclass, field
from typing import NamedTuple

from rmra import _kernel
from rmra._base.errors import RmraError, whole_number
from rmra._base.spelling import arg
from rmra._base.summary import listing
from rmra._core.bounds import counting_bound, priced_bound, tariff
from rmra._core.positions import Positions, mirror
from rmra._problem.constraints import Constraints

MAX_SEARCH_APERTURE = _kernel.MAX_APERTURE


class Sites(NamedTuple):
    """The positions that are settled before a search of one aperture starts."""

    present: frozenset[int]
    absent: frozenset[int]


@dataclass(frozen=True)
class Problem:
    """So many sensors under these constraints, at one aperture or at the largest."""

    sensors: int
    aperture: int | None = None
    constraints: Constraints = field(default_factory=Constraints)

    def __post_init__(self) -> None:
        rules = self.constraints
        fewest, most = (2 if rules.fold == 1 else 4), MAX_SEARCH_APERTURE + 1
        sensors = whole_number(self.sensors, "the number of sensors", fewest, most)
        object.__setattr__(self, "sensors", sensors)
        fixed = rules.fix_left + rules.fix_right
        if fixed > sensors:
            raise RmraError(
                f"{arg('fix_left')} and {arg('fix_right')} fix {fixed} sensors of only {sensors}"
            )
        if self.aperture is not None:
            aperture = whole_number(self.aperture, arg("aperture"), 1, MAX_SEARCH_APERTURE)
            object.__setattr__(self, "aperture", aperture)
            self._check_sites(aperture)
        elif rules.require or rules.forbid:
            raise RmraError(
                f"{arg('require')} and {arg('forbid')} need {arg('aperture')}, which fixes the grid"
            )

    def _check_sites(self, aperture: int) -> None:
        if aperture < self.sensors - 1:
            raise RmraError(f"{self.sensors} sensors do not fit in an aperture of {aperture}")
        present, absent = self.sites(aperture)
        if outside := sorted(p for p in present | absent if p > aperture):
            raise RmraError(f"position {listing(outside)} lies outside the aperture {aperture}")
        if both := sorted(present & absent):
            raise RmraError(f"position {listing(both)} must both hold a sensor and stay empty")
        if len(present) > self.sensors:
            raise RmraError(
                f"{len(present)} positions must hold a sensor, counting the two ends, "
                f"but there are only {self.sensors} sensors"
            )

    @property
    def bound(self) -> int:
        """The counting bound on the aperture."""
        return counting_bound(self.sensors, self.constraints.fold)

    @property
    def is_unconstrained(self) -> bool:
        """Whether nothing is asked but the fold."""
        return self.constraints == Constraints(fold=self.constraints.fold)

    @property
    def fitted_optimum(self) -> int:
        """The longest aperture of this size and fold, by a fit to the proven optima."""
        return round(self.sensors * (self.sensors / (3 * self.constraints.fold) + 0.285))

    @property
    def likely_optimum(self) -> int:
        """Where a search will probably end, if it has no constraints."""
        return self.aperture or self.fitted_optimum

    def apertures(self) -> range:
        """The apertures that an exact search has to consider, largest first."""
        if self.aperture is not None:
            return range(self.aperture, self.aperture - 1, -1)
        most, fold = MAX_SEARCH_APERTURE, self.constraints.fold
        # The first test spares large sizes the second, which prices every aperture.
        if self.bound > most and (
            tariff(self.sensors, most + 1, fold).budget >= 0
            or priced_bound(self.sensors, fold) > most
        ):
            raise RmraError(
                f"{self.sensors} sensors may reach an aperture past {most}, and the exact search "
                f"stops at {most}; give {arg('aperture')}, or use discover or design"
            )
        return range(min(self.bound, most), self.sensors - 2, -1)

    def priced_out(self) -> range:
        """The apertures above those, which are too long to search but fail the priced bound."""
        return range(self.bound, self.apertures().start, -1) if self.aperture is None else range(0)

    def sites(self, aperture: int) -> Sites:
        rules = self.constraints
        left, right = range(rules.fix_left), range(aperture, aperture - rules.fix_right, -1)
        present = frozenset((0, aperture, *left, *right, *rules.require))
        return Sites(present, frozenset(rules.forbid))

    def is_symmetric(self, aperture: int) -> bool:
        """Whether the mirror image of every solution is a solution."""
        return all(aperture - p in group for group in self.sites(aperture) for p in group)

    def paper_sites(self, aperture: int) -> frozenset[int]:
        """The settled sensors, and the paper's 0, 1, 2, L-1, L as far as they are forced.

        From fold 2, lag L-1 needs both 1 and L-1. Lag L-2 then needs 2 or L-2, and choosing 2 is
        right only when mirror images are equally good.
        """
        present = self.sites(aperture).present
        if self.constraints.fold == 1:
            return present
        return present | {1, aperture - 1} | ({2} if self.is_symmetric(aperture) else set())

    def ways_round(self, array: Positions) -> list[Positions]:
        """Those of an array and its mirror image that fit the settled sites, smaller first."""
        present, absent = self.sites(array[-1])
        both = sorted((array, mirror(array)))
        return [way for way in both if present.issubset(way) and absent.isdisjoint(way)]

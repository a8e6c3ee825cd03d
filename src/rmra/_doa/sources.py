"""`Sources`: what every estimator returns, for snapshots and for sound."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from rmra._doa.directions import ANYWHERE, Flags, Floats, Indices
from rmra._model.directions import Frame, turn_between

STANDARD_ERRORS = 2.1  # In a margin: it holds 96% of normal errors, so 90% where they are not.
RIVAL_ODDS = 3.0  # An answer may be the true one unless it is e³ = 20 times less likely.
_BY_SOURCE = ("cosines", "margins", "powers", "is_clear", "nearness", "times", "lifts")

# Gives ascending angles in degrees with a score for each, and is called only if they are wanted.
# One whose peaks can be narrower than its grid adds the angles that it is passed.
Spectrum: TypeAlias = Callable[[Floats], tuple[Floats, Floats]]


@dataclass(frozen=True)
class Sources:
    """The sources that a model finds, a row for each. There may be more than were asked for.

    Attributes:
        margins: For each cosine, the half-width of the interval that holds the truth.
        powers: Mean squares at one sensor, in the unit of the recording's `level`.
        is_clear: Whether the recording bears the source out.
        nearness: 1 / range, in seconds of travel; 0 where the recording shows no range.
        times: The mean and the standard deviation of the times at which it is heard, in seconds.
        lifts: How many degrees echo may have moved a horizontal elevation, beyond its margin.
        fits: Whether the model explains the recording, up to the errors of real hardware.
        errors_add: Whether the errors along the axes have one cause, as echo, and so add up.
        correlation: The largest between two clear sources.
        echoes: The cosines of each strong echo, those of its source, and its delay in seconds.
    """

    model: str
    method: str
    frame: Frame
    cosines: Floats
    margins: Floats
    powers: Floats
    is_clear: Flags
    nearness: Floats
    times: Floats
    lifts: Floats
    fits: bool = True
    errors_add: bool = False
    correlation: float = 0.0
    echoes: tuple[tuple[Floats, Floats, float], ...] = ()
    spectrum: Spectrum | None = None

    @classmethod
    def of(cls, model: str, method: str, frame: Frame, cosines: Floats, **known: Any) -> "Sources":
        """What is not `known` is taken as far, steady and clear, with no power and no margin."""
        count = len(cosines)
        usual = {name: np.zeros(count) for name in ("powers", "nearness", "lifts")}
        usual |= {"margins": np.zeros_like(cosines), "times": np.zeros((count, 2))}
        known = {"is_clear": np.ones(count, bool), **usual, **known}
        return cls(model, method, frame, cosines, **known)

    def __len__(self) -> int:
        return len(self.cosines)

    def __getitem__(self, rows: Indices | Flags | slice) -> "Sources":
        return replace(self, **{name: getattr(self, name)[rows] for name in _BY_SOURCE})

    def __add__(self, other: "Sources") -> "Sources":
        """With the other's sources after its own."""
        both: dict[str, Any] = {
            name: np.concatenate([getattr(self, name), getattr(other, name)]) for name in _BY_SOURCE
        }
        return replace(self, **both)

    @property
    def places(self) -> Floats:
        """The cosines and then the nearness, as `Wavefronts` takes them."""
        return np.column_stack([self.cosines, self.nearness])

    @property
    def degrees(self) -> Floats:
        return self.frame.degrees(self.cosines)

    @property
    def uncertainties(self) -> Floats:
        """The margins in degrees. Each counts by its wider side."""
        turns = np.eye(self.cosines.shape[1])[:, None] * self.margins
        frame, degrees = self.frame, self.degrees
        cosines = frame.clipped(self.cosines) if frame.is_horizontal else self.cosines
        moved = frame.degrees(np.array([cosines - turns, cosines + turns]))
        by_axis = np.abs(turn_between(moved, degrees)).max(axis=0)
        total = by_axis.sum(axis=0) if self.errors_add else np.linalg.norm(by_axis, axis=0)
        if not frame.is_horizontal or len(frame.basis) == 1:
            return np.asarray(np.minimum(total, 180 if frame.is_horizontal else 90 + abs(degrees)))
        total = np.degrees(self.margins) if frame.is_solid else total
        elevations = np.minimum(total[:, 1] + self.lifts, 90 + abs(degrees[:, 1]))
        # A margin that takes in the zenith leaves the azimuth open.
        to_pole = np.abs(
            frame.cosines(np.c_[degrees[:, 0], np.copysign(90, degrees[:, 1])]) - cosines
        )
        is_open = (to_pole <= self.margins).all(axis=1) | (self.margins >= ANYWHERE).any(axis=1)
        return np.column_stack([np.where(is_open, 180, np.minimum(total[:, 0], 180)), elevations])

    @property
    def firm_uncertainties(self) -> Floats:
        """Without those of the elevation, where the array is not expected to see it well."""
        return self.uncertainties[:, : 1 if self.frame.is_flat_and_horizontal else 2]

    @property
    def ranking(self) -> Indices:
        """The clear sources from the strongest down, and then the others."""
        return np.lexsort((-self.powers, ~self.is_clear))

    def by_angle(self) -> "Sources":
        return self[np.argsort(self.degrees[:, 0])]

    def widened(self, by: Floats | float) -> "Sources":
        return replace(self, margins=self.margins + by)

    def separations(self, others: "Sources") -> Floats:
        """How far the cosines of each lie from those of each of the others."""
        own, other = self.frame.vectors(self.cosines), self.frame.vectors(others.cosines)
        return np.asarray(np.linalg.norm(own[:, None] - other, axis=2))


def tabulated(angles: Floats, scores: Floats, _also_at: Floats) -> tuple[Floats, Floats]:
    """With its first two arguments bound, the `Spectrum` that is already worked out."""
    return angles.copy(), scores

"""What the caller asks for, and what the stages have to tell in return."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from numpy.typing import ArrayLike

from rmra._base.errors import RmraError
from rmra._core.lattice import Places
from rmra._doa.directions import Complexes
from rmra._doa.estimators.music import MAX_LAGS, Augmentation, Estimator, Music
from rmra._doa.manifold import Manifold
from rmra._doa.result import Fault
from rmra._model.array import Array

OwnMethod: TypeAlias = Callable[[Array, Complexes, int], ArrayLike]
Method: TypeAlias = Literal["auto", "smoothing", "direct", "ml"] | OwnMethod
METHODS = ("auto", "smoothing", "direct", "ml")


@dataclass
class Remarks:
    """What was done or assumed, why the angles may be wrong, and the faults that were found."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)

    def suspects(self, role: str | None) -> Places:
        """The positions of the faulty antennas of one role, or with None of the sensors."""
        return tuple(sorted({f.position for f in self.faults if getattr(f, "role", None) == role}))


@dataclass(frozen=True)
class Request:
    """`sources` is None if they are to be counted. `window` is in seconds."""

    sources: int | None
    method: Method
    estimator: Estimator
    window: float | None = None
    remarks: Remarks = field(default_factory=Remarks)

    def __post_init__(self) -> None:
        if self.method not in METHODS and not callable(self.method):
            raise RmraError(
                f"the method must be auto, smoothing, direct or ml, not {self.method!r}"
            )
        if self.estimator not in ("auto", "root", "spectrum"):
            raise RmraError(f"the estimator must be auto, root or spectrum, not {self.estimator!r}")

    @property
    def names_music(self) -> bool:
        """Whether the user asked for coarray MUSIC, by its method or by its estimator."""
        is_implied = self.method == "auto" and self.estimator != "auto"
        return is_implied or self.method in ("smoothing", "direct")

    def music(self, manifold: Manifold, most_lags: int = MAX_LAGS) -> Music:
        augmentation: Augmentation = "direct" if self.method == "direct" else "smoothing"
        return Music(manifold, augmentation, self.estimator, most_lags)

    def require_capacity(self, capacity: int, reason: str) -> None:
        sources = self.sources or 1
        if sources > capacity:
            subject = f"{sources} sources are" if sources > 1 else "1 source is"
            raise RmraError(f"{subject} too many: {reason}")

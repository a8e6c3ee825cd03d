"""What the sweep asks of a method, and the account that a method keeps."""

from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import TypeAlias

from rmra._base.clock import Clock
from rmra._core.positions import Positions
from rmra._runs.aperture_work import ApertureWork


@dataclass
class Effort:
    """A method's account of one aperture."""

    aperture: int
    wanted: float  # The caller stops after this many arrays.
    clock: Clock
    on_change: Callable[["Effort"], None] = lambda _: None
    nodes: int = 0
    found: int = 0
    fraction: float = 0.0  # Roughly, of the whole aperture, for a method that has no `work`.
    work: ApertureWork | None = None
    earlier_nodes: int = 0  # Those of `nodes` that a checkpoint held, or that were searched ahead.
    spare: Positions | None = None  # Found out of turn; a stopped search can still offer it.

    def report(self, fraction: float = 0.0) -> None:
        """Note progress; raises OutOfTime past the limit."""
        self.fraction = fraction
        self.on_change(self)
        self.clock.check()


# A method yields the arrays of one aperture, one of each mirror pair, in an order of its own.
# It ends normally only when there are no more.
Method: TypeAlias = Callable[[Effort], Generator[Positions, None, None]]

from collections.abc import Sequence

MAX_ANTENNAS: int
MAX_APERTURE: int

class Stop:
    """Ends the searches that were given it, from any thread."""

    def request(self) -> None: ...

def walk(
    start: Sequence[Sequence[int]],
    sum: bool,
    gaps: Sequence[int],
    max_aperture: int,
    target: int,
    enough: int,
    first_only: bool,
    reach: float,
    hot: float,
    cold: float,
    work: int,
    seed: int,
    stop: Stop,
) -> tuple[int, list[list[int]]]:
    """Anneal from `start`, two sorted sides that begin at 0; see kernel/mimo/walk.hpp.

    Returns the best score and its layout, whose sides begin at 0 but are not sorted.
    """

def exhaust(
    counts: Sequence[int],
    spans: Sequence[int],
    sum: bool,
    gaps: Sequence[int],
    target: int,
    stop: Stop,
) -> tuple[int, list[list[int]]]:
    """The best score and layout with these spans, or a score of -1 if none reaches `target`.

    After a stop the layout is valid, but a better one may have been missed.
    """

class Board:
    def __init__(self, *fields: object) -> None:
        """Those of the struct in kernel/mimo/board.hpp, in its order."""

    def anneal(
        self, start: object, hot: float, cold: float, work: int, seed: int, stop: Stop, /
    ) -> tuple[float, list[list[int]]]:
        """The lowest cost, as a share of the main lobe's power, and each antenna's x and y."""

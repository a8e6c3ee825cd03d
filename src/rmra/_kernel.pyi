from collections.abc import Sequence

VERSION: int
ONE: int  # The scale of prices, sines, budget and reserve.
MAX_APERTURE: int
PATHS: tuple[str, ...]  # The code paths that this processor can run, fastest first.

def step(
    path: str,
    sensors: int,
    sites: bytes,
    required: bytes,
    allowed: bytes,
    prices: Sequence[int],
    sines: Sequence[int],
    budget: int,
    reserve: Sequence[int],
    cursor: bytes,
    max_nodes: int,
    max_arrays: int,
) -> tuple[int, bytes, bytes]:
    """Search on from `cursor` until the unit ends or a maximum is reached; see kernel/step.hpp.

    Returns the nodes visited, the arrays found, end to end, and the cursor to go on from, which
    is empty once the unit is finished.
    """

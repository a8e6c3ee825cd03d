VERSION: int
MAX_APERTURE: int
PATHS: tuple[str, ...]  # The code paths that this processor can run, fastest first.

def step(
    path: str,
    sensors: int,
    sites: bytes,
    required: bytes,
    allowed: bytes,
    prices: bytes,
    budget: int,
    cursor: bytes,
    max_nodes: int,
    max_arrays: int,
) -> tuple[int, bytes, bytes]:
    """Search on from `cursor` until the unit ends or a maximum is reached; see kernel/step.hpp.

    Returns the nodes visited, the arrays found, end to end, and the cursor to go on from, which
    is empty once the unit is finished.
    """

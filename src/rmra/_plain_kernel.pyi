VERSION: int

def step(
    sensors: int,
    fold: int,
    sites: bytes,
    allowed: bytes,
    cursor: bytes,
    max_nodes: int,
    max_arrays: int,
) -> tuple[int, bytes, bytes]:
    """Search on from `cursor` until the unit ends or a maximum is reached; see docs/engines.md.

    Returns the nodes visited, the arrays found, end to end and in search order, and the cursor to
    go on from, which is empty once the unit is finished.
    """

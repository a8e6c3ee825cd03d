"""How good the estimate is; or, given a finished checkpoint, how far its work would spread."""

import heapq
import sqlite3
import sys
from collections import defaultdict

import rmra


def accuracy() -> None:
    for sensors in (19, 20, 21):
        predicted = 3600 * rmra.estimate(sensors).core_hours
        actual = rmra.search(sensors, all=True, threads=1).seconds
        print(f"N = {sensors}: estimate / actual = {predicted / actual:.2f} ({actual:.1f} s)")


def spread(checkpoint: str) -> None:
    """Replay the measured units: in order, each to the first free core, aperture by aperture."""
    units = defaultdict(list)
    query = "SELECT aperture, sum(nodes) FROM pages GROUP BY aperture, unit ORDER BY aperture, unit"
    for aperture, nodes in sqlite3.connect(f"file:{checkpoint}?mode=ro", uri=True).execute(query):
        units[aperture].append(nodes)
    sizes = [nodes for each in units.values() for nodes in each]
    print(f"{len(sizes):,} units; the largest is 1/{sum(sizes) / max(sizes):,.0f} of the work")
    for cores in (10, 100, 1000):
        span = 0
        for each in units.values():
            busy_until = [0] * cores
            for nodes in each:
                heapq.heapreplace(busy_until, busy_until[0] + nodes)
            span += max(busy_until)
        print(f"{cores:,} cores: {sum(sizes) / span:,.1f}x one core")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        spread(sys.argv[1])
    else:
        accuracy()

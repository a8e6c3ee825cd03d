"""Add to src/rmra/_design/lengths.json, the arrays that a default `design --length` would miss.

Usage: python scripts/stock_lengths.py FOLD FIRST LAST SECONDS

At each aperture, it gives `design` so many seconds, and keeps the array if that has fewer sensors
than the default gives. A further run loses nothing.
"""

import json
import sys

import rmra
from rmra._base.atomic import atomic_file
from rmra._design.best import fewest_sensors
from rmra._design.fit import STOCK, load_stock


def improve(fold: int, first: int, last: int, seconds: int) -> None:
    stock = {array[-1]: array for array in load_stock(fold)}
    for aperture in range(first, last + 1):
        best, least = (
            rmra.design(length=aperture, pitch=1, fold=fold),
            fewest_sensors(aperture, fold),
        )
        if best.sensors > least:
            longer = rmra.design(length=aperture, pitch=1, fold=fold, time_limit=seconds)
            if longer.stopped_by == "interrupt":
                return
            if longer.sensors < best.sensors:
                best, stock[aperture] = longer, longer.positions
                save(fold, [stock[length] for length in sorted(stock)])
        print(
            f"aperture {aperture}: {best.sensors} sensors, {best.sensors - least} more", flush=True
        )


def save(fold: int, arrays: list[tuple[int, ...]]) -> None:
    """One array per line, so that a change shows as one line."""
    folds = json.loads(STOCK.read_bytes()) | {str(fold): arrays}
    lists = (f'"{key}": [\n' + ",\n".join(map(json.dumps, each)) for key, each in folds.items())
    with atomic_file(STOCK) as file:
        file.write(("{" + "\n],\n".join(lists) + "\n]}\n").encode())


if __name__ == "__main__":
    improve(*map(int, sys.argv[1:]))

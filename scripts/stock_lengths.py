"""Improve src/rmra/_design/lengths.json, the arrays that `design --length` builds on.

Usage: python scripts/stock_lengths.py FOLD FIRST LAST [ROUNDS [SEED]]

At each aperture that takes more sensors than `design --aperture`, it stretches the arrays around
it, and then gives `discover` so many rounds to save a sensor. A further run loses nothing.
"""

import json
import sys

import rmra
from rmra._base.atomic import atomic_file
from rmra._design.best import fewest_sensors
from rmra._design.fit import STOCK, fit, load_stock
from rmra._problem.problem import MAX_SEARCH_APERTURE
from rmra._problem.result import uninterrupted


def improve(fold: int, first: int, last: int, rounds: int = 10, seed: int = 0) -> None:
    stock = {array[-1]: array for array in load_stock(fold)}
    for aperture in range(first, last + 1):
        least, known = fewest_sensors(aperture, fold), list(stock.values())
        before, best = (fit(aperture, fold, known, search=s)[0].positions for s in (False, True))
        start = [array for array in known if -60 < array[-1] - aperture < 10]
        while rounds and len(best) > max(least, 4) and aperture <= MAX_SEARCH_APERTURE:
            found = rmra.discover(
                len(best) - 1, aperture=aperture, fold=fold, start=start, rounds=rounds, seed=seed
            )
            if not uninterrupted(found).arrays:
                break
            best = found.positions
        if len(best) < len(before):
            stock[aperture] = best
            save(fold, [stock[length] for length in sorted(stock)])
        print(f"aperture {aperture}: {len(best)} sensors, {len(best) - least} more", flush=True)


def save(fold: int, arrays: list[tuple[int, ...]]) -> None:
    """One array per line, so that a change shows as one line."""
    folds = json.loads(STOCK.read_bytes()) | {str(fold): arrays}
    lists = (f'"{key}": [\n' + ",\n".join(map(json.dumps, each)) for key, each in folds.items())
    with atomic_file(STOCK) as file:
        file.write(("{" + "\n],\n".join(lists) + "\n]}\n").encode())


if __name__ == "__main__":
    improve(*map(int, sys.argv[1:]))

"""The definitions for planar arrays, taken literally. Nothing here comes from the package."""

from itertools import combinations, product


def lag(a, b):
    """Of a lag and its negative, the greater."""
    return max((a[0] - b[0], a[1] - b[1]), (b[0] - a[0], b[1] - a[1]))


def lags(array):
    return {lag(a, b) for a, b in combinations(array, 2)}


def full(array):
    """Every grid point of the bounding rectangle."""
    return list(product(*(range(min(axis), max(axis) + 1) for axis in zip(*array, strict=True))))


def corners(array):
    return set(product(*((min(axis), max(axis)) for axis in zip(*array, strict=True))))


def lost(array, failed):
    return lags(array) - lags(set(array) - set(failed))


def is_robust(array):
    whole = lags(array) == lags(full(array))
    return whole and not any(lost(array, [s]) for s in set(array) - corners(array))


def disjoint_pairs(array, wanted, most):
    pairs = [pair for pair in combinations(array, 2) if lag(*pair) == wanted]
    return next(
        count
        for count in range(most, -1, -1)
        if any(len(set().union(*some)) == 2 * count for some in combinations(pairs, count))
    )


def meets_fold(array, fold):
    grid = full(array)
    return all(disjoint_pairs(array, d, fold) == disjoint_pairs(grid, d, fold) for d in lags(grid))


def unbroken(present, width, height):
    """The lags of the largest rectangle around lag 0 that lacks none."""
    rectangles = (lags(full([(0, 0), far])) for far in full([(0, 0), (width, height)]))
    return max(len(each) for each in rectangles if each <= present)


def perimeter(columns, rows):
    sites = product(range(columns), range(rows))
    return [(x, y) for x, y in sites if x in (0, columns - 1) or y in (0, rows - 1)]


def open_box(columns, rows):
    return [(x, y) for x, y in perimeter(columns, rows) if y == 0 or x in (0, columns - 1)]


def billboard(side):
    return sorted({point for i in range(side) for point in ((i, 0), (0, i), (i, i))})

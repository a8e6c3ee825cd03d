"""The definitions, taken literally and slowly. Nothing here comes from the package."""

from functools import cache
from itertools import combinations, product

A = (0, 1, 2, 3, 5, 6)
BEST_13 = (0, 1, 2, 4, 5, 9, 14, 19, 24, 25, 30, 31, 32)
TWO_FRA_13 = (0, 1, 7, 8, 16, 17, 25, 26, 27, 28, 29, 30, 31)


def lags(array):
    return {abs(a - b) for a, b in product(array, repeat=2)}


def weight(array, lag):
    return len(set(array) & {position + lag for position in array})


def lost_lags(array, failed):
    return sorted(lags(array) - lags(set(array) - set(failed)))


def is_robust(array):
    """The paper's two conditions."""
    first, last = min(array), max(array)
    two_fold = all(weight(array, lag) >= 2 for lag in range(1, last - first))
    return two_fold and not any(lost_lags(array, [s]) for s in set(array) - {first, last})


def has_disjoint_pairs(array, lag, count):
    members = set(array)
    pairs = [(p, p + lag) for p in array if p + lag in members]
    return any(len(set().union(*chosen)) == 2 * count for chosen in combinations(pairs, count))


@cache
def required(aperture, lag, fold):
    uniform = range(aperture + 1)
    return next(k for k in range(fold, 0, -1) if has_disjoint_pairs(uniform, lag, k))


def meets_fold(array, fold):
    aperture = max(array) - min(array)
    each_lag = range(aperture, 0, -1)
    return all(has_disjoint_pairs(array, d, required(aperture, d, fold)) for d in each_lag)


def mirror(array):
    return tuple(sorted(array[-1] - position for position in array))


@cache
def solutions(sensors, aperture, fold=2, fix_left=0, fix_right=0, limits=(), require=(), forbid=()):
    """Every valid array: of a mirror pair that both fit, the smaller."""
    fixed = {0, aperture, *range(fix_left), *(aperture - i for i in range(fix_right)), *require}
    free = [p for p in range(aperture) if p not in fixed and p not in forbid]
    if len(fixed) > sensors or fixed & set(forbid):
        return ()
    arrays = (tuple(sorted(fixed.union(c))) for c in combinations(free, sensors - len(fixed)))
    valid = {a for a in arrays if meets_fold(a, fold) and all(weight(a, d) <= w for d, w in limits)}
    return tuple(sorted(a for a in valid if mirror(a) not in valid or a <= mirror(a)))

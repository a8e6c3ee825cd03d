"""Groups and sum coarrays by brute force, sharing nothing with the package."""

from itertools import combinations, product


def lags(sensors):
    return {b - a for a in sensors for b in sensors if b > a}


def sums(sensors):
    return {a + b for a in sensors for b in sensors}


def run(sensors):
    """How many of the lags 1, 2, ... there are."""
    present = lags(sensors)
    return next(lag for lag in range(len(present) + 1) if lag + 1 not in present)


def rectangle(points):
    """The most lags, up to sign, of a rectangle around lag 0 that has no hole."""
    present = {(a - c, b - d) for a, b in points for c, d in points}
    whole = (
        w * (2 * h + 1) + h
        for w, h in product(range(8), repeat=2)
        if present.issuperset(product(range(-w, w + 1), range(-h, h + 1)))
    )
    return max(whole, default=0)


def guaranteed(sensors, groups, measure=run):
    return min(measure(set(sensors) - set(group)) for group in groups)


def sections(sensors, size):
    def number(sensor):
        return (sensor[0] if isinstance(sensor, tuple) else sensor) // size

    return [[s for s in sensors if number(s) == n] for n in sorted(set(map(number, sensors)))]


def has_no_hole(sensors):
    return run(sensors) == max(sensors) - min(sensors)


def survives(sensors, groups):
    return has_no_hole(sensors) and guaranteed(sensors, groups) >= max(sensors) - min(sensors) - 1


def survives_as_sections(sensors, sites, size):
    filled = guaranteed(sites, sections(sites, size))
    return has_no_hole(sensors) and guaranteed(sensors, sections(sensors, size)) >= max(filled, 1)


def has_sums(sensors, fold, groups=None):
    low, high = 2 * min(sensors), 2 * max(sensors)
    failures = groups or [[sensor] for sensor in sensors] if fold == 2 else []
    return len(sums(sensors)) == high - low + 1 and all(
        sums(set(sensors) - set(gone)).issuperset(range(low + 2, high - 1)) for gone in failures
    )


def wirings(sensors, size, count):
    """Every way to put the sensors into at most `count` groups of at most `size`."""
    if not sensors:
        yield []
    elif len(sensors) <= size * count:
        first, *rest = sensors
        for mates in (each for n in range(size) for each in combinations(rest, n)):
            for others in wirings([s for s in rest if s not in mates], size, count - 1):
                yield [(first, *mates), *others]


def can_be_wired(sensors, size):
    if not survives(sensors, [[sensor] for sensor in sensors]):
        return False
    return any(survives(sensors, w) for w in wirings(sensors, size, -(-len(sensors) // size)))


def fewest(sites, is_valid):
    """The fewest sensors that span the sites, or None."""
    first, *inner, last = sites
    arrays = (
        (first, *each, last) for n in range(len(sites) - 1) for each in combinations(inner, n)
    )
    return next((len(array) for array in arrays if is_valid(array)), None)

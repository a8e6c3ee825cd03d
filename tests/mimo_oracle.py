"""MIMO figures by literal deletion, and the best layouts by trying every one."""

from functools import cache
from itertools import count, product


def virtual(tx, rx):
    return {t + r for t in tx for r in rx}


def elements(tx, rx):
    present = virtual(tx, rx)
    starts = (p for p in present if p - 1 not in present)
    return max((next(n for n in count() if p + n not in present) for p in starts), default=0)


def lags(tx, rx):
    present = virtual(tx, rx)
    differences = {a - b for a in present for b in present}
    return next(lag for lag in count(1) if lag not in differences) - 1


def deletions(tx, rx):
    return [(set(tx) - {t}, rx) for t in tx] + [(tx, set(rx) - {r}) for r in rx]


@cache
def guaranteed(tx, rx, coarray):
    return min((elements if coarray == "sum" else lags)(*left) for left in deletions(tx, rx))


def sides(antennas, span, gap):
    if antennas == 2:
        return [(0, span)] if span >= gap else []
    before = range((antennas - 2) * gap, span - gap + 1)
    return [(*side, span) for last in before for side in sides(antennas - 1, last, gap)]


def best(counts, spans, gaps, coarray):
    """The most that any layout with these spans guarantees, or -1 if there is none."""
    layouts = product(*map(sides, counts, spans, gaps))
    return max((guaranteed(tx, rx, coarray) for tx, rx in layouts), default=-1)

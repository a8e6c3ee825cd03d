"""The tables of docs/quadratic.md, followed line by line."""

import pytest

from rmra._families.quadratic import comb


def two_pairs(r, k, lag):
    m = 4 * r + 3

    def point(name, index, e=0):
        low, high, position = {
            "c": (0, k, index * m),
            "a": (0, r + 1, -index * m + index + e),
            "b": (0, r, (k + index) * m + index + e),
            "p": (r + 1, 3 * r + 2, -(r + 1) * m + index),
            "q": (r, 3 * r + 1, (k + r) * m + index),
        }[name]
        assert low <= index <= high
        return position + (r + 1) * m - (r + 1)

    def twin(left, i, right, j):
        return [
            tuple(
                point(n, x + e) if n in "pq" else point(n, x, e) for n, x in ((left, i), (right, j))
            )
            for e in (0, 1)
        ]

    t, rho = divmod(lag + r + 1, m)
    rho, u = rho - r - 1, t - k
    if lag == 1:
        return [(point("p", r + 1), point("p", r + 2)), (point("q", r), point("q", r + 1))]
    if rho <= r:
        c = abs(rho)
        if t < c:
            return (
                twin("b", r - t, "q", r - t + c)
                if rho > 0
                else twin("p", r + 1 - t + c, "a", r + 1 - t)
            )
        if u < c and rho == 0:
            j = 2 if t == 1 else 1
            return [(point("c", 0), point("c", t)), (point("c", j), point("c", j + t))]
        if u < c and rho > 0:
            return [(point("c", k + c - e - t), point("b", c - e, e)) for e in (0, 1)]
        if u < c:
            return [(point("a", c - e, e), point("c", t - c + e)) for e in (0, 1)]
        if rho >= 0 and u + c >= 2 * r:
            return twin("a", u - r, "q", u - r + c)
        if rho < 0 and u + c >= 2 * r + 2:
            return twin("p", u - r - 1 + c, "b", u - r - 1)
        if (u + c) % 2 == 0:
            return twin("a", (u - rho) // 2, "b", (u + rho) // 2)
        low, high = (u - rho - 1) // 2, (u + rho + 1) // 2
        return [
            (point("a", low + 1, 0), point("b", high - 1, 1)),
            (point("a", low, 1), point("b", high, 0)),
        ]
    if (t, rho) == (0, 2 * r + 1):
        return [(point("p", r + 1), point("p", 3 * r + 2)), (point("q", r), point("q", 3 * r + 1))]
    if (u, rho) == (2 * r, 2 * r + 1):
        return [(point("p", 3 * r + 2), point("q", r)), (point("a", r), point("q", 3 * r + 1))]
    if t < r and rho - t <= 2 * r:
        return twin("b", r - t, "q", r - t + rho)
    if t < r:
        return twin("p", r - t + m - rho, "a", r - t)
    if u <= r:
        return [(point("p", m - rho), point("c", t - r)), (point("c", k + r - t), point("q", rho))]
    if u + rho <= 4 * r:
        return twin("a", u - r, "q", u - r + rho)
    return twin("p", u - r + m - rho, "b", u - r)


@pytest.mark.parametrize("r", range(1, 9))
@pytest.mark.parametrize("k", [3, 5, 9, 31])
def test_the_proof_names_two_disjoint_pairs_for_every_lag(r, k):
    array = comb(r, k)
    assert (len(array), array[-1]) == (8 * r + k + 5, (k + 2 * r + 1) * (4 * r + 3) + 2 * r)
    for lag in range(1, array[-1]):
        pairs = two_pairs(r, k, lag)
        assert [right - left for left, right in pairs] == [lag, lag]
        assert len(set(array).intersection(*[pairs[0] + pairs[1]])) == 4

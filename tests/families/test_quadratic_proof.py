"""The tables of docs/quadratic.md, followed line by line."""

import pytest

from rmra._families.quadratic import comb


class Proof:
    def __init__(self, h, k):
        self.h, self.k, self.a, self.b, self.m = h, k, h // 2, h - h // 2, 2 * h + 3

    def point(self, name, index, e=0):
        h, k, a, b, m = self.h, self.k, self.a, self.b, self.m
        index += e if name in "PQ" else 0
        low, high, position = {
            "C": (0, k, index * m),
            "A": (0, a + 1, -index * m + index + e),
            "B": (0, b, (k + index) * m + index + e),
            "P": (a + 1, a + h + 2, -(a + 1) * m + index),
            "Q": (b, b + h + 1, (k + b) * m + index),
        }[name]
        assert low <= index <= high
        return position + (a + 1) * (m - 1)

    def pairs(self, lag):
        t, r = divmod(lag + self.a + 1, self.m)
        r -= self.a + 1
        if lag == 1:
            named = [(("P", self.a + 1), ("P", self.a + 2)), (("Q", self.b), ("Q", self.b + 1))]
        else:
            named = self.near(t, t - self.k, r) if r <= self.b else self.far(t, t - self.k, r)
        return [(self.point(*left), self.point(*right)) for left, right in named]

    def near(self, t, u, r):
        a, b, c = self.a, self.b, abs(r)
        if t < c:
            return (
                twin("B", b - t, "Q", b - t + c)
                if r > 0
                else twin("P", a + 1 - t + c, "A", a + 1 - t)
            )
        if u < c and r == 0:
            return [(("C", j), ("C", j + t)) for j in (0, 2 if t == 1 else 1)]
        if u < c and r > 0:
            return [(("C", c - e - u), ("B", c - e, e)) for e in (0, 1)]
        if u < c:
            return [(("A", c - e, e), ("C", t - c + e)) for e in (0, 1)]
        if r >= 0 and u + c >= 2 * b:
            return twin("A", u - b, "Q", u - b + c)
        if r < 0 and u + c >= 2 * a + 2:
            return twin("P", u - a - 1 + c, "B", u - a - 1)
        i, j = (u - r) // 2, (u + r) // 2
        if (u + r) % 2 == 0:
            return twin("A", i, "B", j)
        return [(("A", i + 1, 0), ("B", j, 1)), (("A", i, 1), ("B", j + 1, 0))]

    def far(self, t, u, r):
        h, a, b, m = self.h, self.a, self.b, self.m
        if (t, r) == (0, h + 1):
            return [(("P", a + 1), ("P", a + h + 2)), (("Q", b), ("Q", b + h + 1))]
        if (u, r) == (h, 2 * b + 1):
            return [(("P", a + h + 2), ("Q", b)), (("A", a), ("Q", b + h + 1))]
        if t < b:
            return (
                twin("B", b - t, "Q", b - t + r)
                if r - t <= h
                else twin("P", a - t + m - r, "A", a - t)
            )
        if u <= a:
            return [(("P", m - r), ("C", t - a)), (("C", b - u), ("Q", r))]
        if u + r <= h + 2 * b:
            return twin("A", u - b, "Q", u - b + r)
        return twin("P", u - a + m - r, "B", u - a)


def twin(left, i, right, j):
    return [((left, i, e), (right, j, e)) for e in (0, 1)]


@pytest.mark.parametrize("h", range(1, 16))
def test_the_proof_names_two_disjoint_pairs_for_every_lag(h):
    for k in (3 + h % 2, 5 + h % 2, 31 + h % 2):
        array, proof = comb(h, k), Proof(h, k)
        assert (len(array), array[-1]) == (4 * h + k + 5, (k + h + 1) * proof.m + 2 * proof.b)
        for lag in range(1, array[-1]):
            one, other = proof.pairs(lag)
            assert one[1] - one[0] == other[1] - other[0] == lag
            assert len(set(array) & {*one, *other}) == 4

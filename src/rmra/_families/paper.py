"""The family of Patwari, Reddy and Reddy."""

from rmra._core.positions import Positions, from_gaps


def build(sensors: int) -> Positions | None:
    p = sensors - 6
    return from_gaps([1] * (p - 1) + [p + 1, 1, p, 1, p - 1, 1]) if sensors >= 8 else None


def formulas(sensors: int) -> dict[str, int]:
    """The figures of merit in closed form. The shortest members have extra small gaps."""
    p = sensors - 6
    return {
        "aperture": 4 * sensors - 22,
        "dof": 8 * sensors - 43,
        "w(1)": sensors - 4 + (p == 2),
        "w(2)": sensors - 8 + {2: 3, 3: 1}.get(p, 0),
        "w(3)": sensors - 9 + {2: 5, 3: 3, 4: 1}.get(p, 0),
    }

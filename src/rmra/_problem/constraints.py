"""The conditions that a user may add to a search."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TypedDict, Unpack

from rmra._base.errors import RmraError, whole_number
from rmra._base.limits import MAX_FOLD
from rmra._base.result import Result
from rmra._base.spelling import arg
from rmra._base.summary import listing
from rmra._core.positions import Positions


@dataclass(frozen=True)
class Constraints:
    """The conditions under which a search result holds."""

    fold: int = 2
    fix_left: int = 0
    fix_right: int = 0
    max_weight: Mapping[int, int] = field(default_factory=dict, hash=False)
    require: Positions = ()
    forbid: Positions = ()

    def __post_init__(self) -> None:
        if not isinstance(self.max_weight, Mapping):
            raise RmraError(f"{arg('max_weight')} maps each lag to its largest weight, as {{1: 4}}")
        limits = {
            whole_number(lag, f"a {arg('max_weight')} lag", 1): whole_number(
                most, f"a {arg('max_weight')}", 0
            )
            for lag, most in self.max_weight.items()
        }
        checked = {
            "fold": whole_number(self.fold, arg("fold"), 1, MAX_FOLD),
            "fix_left": whole_number(self.fix_left, arg("fix_left"), 0),
            "fix_right": whole_number(self.fix_right, arg("fix_right"), 0),
            "max_weight": dict(sorted(limits.items())),
            "require": _grid_points(self.require, arg("require")),
            "forbid": _grid_points(self.forbid, arg("forbid")),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    def __str__(self) -> str:
        parts = [f"fold {self.fold}"]
        for end, count in (("first", self.fix_left), ("last", self.fix_right)):
            if count:
                parts.append(f"{end} {count} sensors consecutive")
        parts += [f"w({lag}) <= {most}" for lag, most in self.max_weight.items()]
        for label, points in (("sensors at", self.require), ("no sensor at", self.forbid)):
            if points:
                parts.append(f"{label} {listing(points)}")
        return ", ".join(parts)


class ConstraintOptions(TypedDict, total=False):
    """The keyword arguments that every kind of search takes; see `Constraints`."""

    fold: int
    fix_left: int
    fix_right: int
    max_weight: Mapping[int, int]
    require: Iterable[int] | Result
    forbid: Iterable[int] | Result


def constraints_from(**options: Unpack[ConstraintOptions]) -> Constraints:
    return Constraints(**options)  # type: ignore[arg-type]  # It turns iterables into tuples.


def _grid_points(values: Iterable[int] | Result, option: str) -> Positions:
    if isinstance(values, Result):  # An `Array`, or a result that has one.
        values = getattr(values, "positions", None) or values
    if not isinstance(values, Iterable):
        raise RmraError(f"{option} takes a list of positions, not {values!r}")
    return tuple(sorted({whole_number(value, f"a {option} position", 0) for value in values}))

"""The options that the commands which search share."""

import re
from dataclasses import dataclass
from typing import Annotated, Any

from rmra._base.errors import RmraError
from rmra._cli.array_options import numbers
from rmra._cli.shared import argument, option

Sensors = Annotated[int, argument("The number of sensors.", "N")]
Fold = Annotated[int, option("Disjoint pairs that each lag needs, 1 to 3.", "K")]
Threads = Annotated[int | None, option("Threads to use.  [default: all cores]")]
Seed = Annotated[int, option("Seed of the random numbers.")]
MaxWeight = Annotated[list[str] | None, option("At most W pairs at this lag. Repeatable.", "LAG=W")]


@dataclass
class Heuristic:
    time_limit: float | None = option("Seconds to run.  [default: 50, without --rounds]", "S")
    seed: Seed = 0
    rounds: int | None = option("Run just so many heuristic rounds; with a seed, they repeat.")
    threads: Threads = None


@dataclass
class Rules:
    aperture: int | None = option("Ask about this aperture alone.", "L")
    fold: Fold = 2
    fix_left: int = option("Make the first A sensors consecutive.", "A", default=0)
    fix_right: int = option("Make the last B sensors consecutive.", "B", default=0)
    max_weight: MaxWeight = None
    require: list[str] | None = option(
        "Positions that must hold a sensor, such as 7 or 10:12.", "POS"
    )
    forbid: list[str] | None = option("Positions that must stay empty.", "POS")

    def keywords(self) -> dict[str, Any]:
        lists = {name: numbers(getattr(self, name), f"--{name}") for name in ("require", "forbid")}
        return vars(self) | lists | {"max_weight": weight_limits(self.max_weight)}


def weight_limits(texts: list[str] | None) -> dict[int, int]:
    limits: dict[int, int] = {}
    for text in texts or ():
        match = re.fullmatch(r"\s*(\d{1,9})\s*=\s*(\d{1,9})\s*", text)
        if not match:
            raise RmraError(f"--max-weight takes LAG=W, such as 1=4, not {text!r}")
        lag, most = map(int, match.groups())
        if limits.setdefault(lag, most) != most:
            raise RmraError(f"--max-weight gives lag {lag} two different limits")
    return limits

"""The options that `search` and `discover` share."""

import re
from dataclasses import dataclass
from typing import Annotated, Any, NoReturn

import typer

import rmra
from rmra._base.errors import RmraError
from rmra._cli.array_options import numbers
from rmra._cli.output import INTERRUPTED, show

Sensors = Annotated[int, typer.Argument(metavar="N", help="The number of sensors.")]
Fold = Annotated[int, typer.Option(metavar="K", help="Disjoint pairs that each lag needs, 1 to 3.")]
Threads = Annotated[int | None, typer.Option(help="Threads to use.  [default: all cores]")]
Seed = Annotated[int, typer.Option(help="Seed of the random numbers.")]


@dataclass
class Rules:
    aperture: Annotated[
        int | None, typer.Option(metavar="L", help="Ask about this aperture alone.")
    ] = None
    fold: Fold = 2
    fix_left: Annotated[
        int, typer.Option(metavar="A", help="Make the first A sensors consecutive.")
    ] = 0
    fix_right: Annotated[
        int, typer.Option(metavar="B", help="Make the last B sensors consecutive.")
    ] = 0
    max_weight: Annotated[
        list[str] | None,
        typer.Option(metavar="LAG=W", help="At most W pairs at this lag. Repeatable."),
    ] = None
    require: Annotated[
        list[str] | None,
        typer.Option(metavar="POS", help="Positions that must hold a sensor, such as 7 or 10:12."),
    ] = None
    forbid: Annotated[
        list[str] | None, typer.Option(metavar="POS", help="Positions that must stay empty.")
    ] = None

    def keywords(self) -> dict[str, Any]:
        limits: dict[int, int] = {}
        for text in self.max_weight or ():
            if not (match := re.fullmatch(r"\s*(\d{1,9})\s*=\s*(\d{1,9})\s*", text)):
                raise RmraError(f"--max-weight takes LAG=W, such as 1=4, not {text!r}")
            lag, most = map(int, match.groups())
            if limits.setdefault(lag, most) != most:
                raise RmraError(f"--max-weight gives lag {lag} two different limits")
        lists = {name: numbers(getattr(self, name), f"--{name}") for name in ("require", "forbid")}
        return vars(self) | lists | {"max_weight": limits}


def show_search(result: "rmra.SearchResult", as_json: bool) -> NoReturn:
    show(result, as_json, INTERRUPTED if result.stopped_by == "interrupt" else 0)

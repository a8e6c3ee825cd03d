"""What the user said of where the array is."""

from dataclasses import dataclass

from rmra._base.errors import RmraError, whole_number
from rmra._base.spelling import arg


@dataclass(frozen=True)
class Selection:
    """What the user asked for. Rows and columns count from 1.

    `side` is "tx" or "rx" for one side of a radar: its lists are taken if there are any, and with
    `insist` there must be. With `or_radar`, the caller takes both sides in place of one array.
    Without `options`, the caller has no way to ask for a row, column or variable.
    """

    column: str | int | None = None
    row: int | None = None
    variable: str | None = None
    gaps: bool = False
    side: str | None = None
    insist: bool = False
    or_radar: bool = False
    options: bool = True

    def __post_init__(self) -> None:
        if self.row is not None:
            whole_number(self.row, arg("row"), 1)
        if self.row is not None and self.column is not None:
            raise RmraError(f"give {arg('row')} or {arg('column')}, not both")

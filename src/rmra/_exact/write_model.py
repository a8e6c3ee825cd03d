"""`write_model`: the linear programme as an LP or MPS file."""

import os
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Unpack

from rmra._base.atomic import PathLike, atomic_file, check_writable
from rmra._base.errors import RmraError
from rmra._base.public import public
from rmra._base.result import Result
from rmra._base.summary import Block, Text
from rmra._exact.integer_programme import Model, linear_model
from rmra._problem.constraints import ConstraintOptions, constraints_from
from rmra._problem.problem import Problem


@dataclass(frozen=True)
class ModelResult(Result):
    """The file that was written, and the size of its model."""

    output: str
    variables: int
    rows: int

    def _summary(self) -> Iterator[Block]:
        yield Text(
            f"Wrote {self.output}: {self.variables:,} binary variables, {self.rows:,} rows. "
            "The objective is the aperture, and x<p> = 1 puts a sensor at p."
        )


@public
def write_model(
    sensors: int,
    output: PathLike,
    *,
    aperture: int | None = None,
    **constraints: Unpack[ConstraintOptions],
) -> ModelResult:
    """Write the search as an integer programme for Gurobi, CPLEX or HiGHS.

    Args:
        sensors: How many, up to 256.
        output: The file to write, which ends in `.lp` or `.mps`.
        aperture: Only this one, in grid steps, up to 255. Default: the model finds the largest.
        fold: How many pairs with no sensor in common each lag must have, 1 to 3. Default: 2.
        fix_left: How many of the first sensors must be one step apart. Default: 0.
        fix_right: The same for the last sensors. Default: 0.
        max_weight: The most pairs at some lags, such as {1: 4}. Default: no limits.
        require: Positions that must hold a sensor, in grid steps. Needs `aperture`. Default: none.
        forbid: Positions that must stay empty, in grid steps. Needs `aperture`. Default: none.

    Returns:
        A `ModelResult`: the file's name, and the size of the model.

    Raises:
        RmraError: If `search` would refuse this problem, or the file cannot be written.

    Example:
        >>> rmra.write_model(8, "eight.lp").output
        'eight.lp'
    """
    problem = Problem(sensors, aperture, constraints_from(**constraints))
    lines = {".lp": _lp, ".mps": _mps}.get(Path(output).suffix.lower())
    if lines is None:
        raise RmraError(f"the model file must end in .lp or .mps, not {os.fspath(output)}")
    check_writable(output)
    model = linear_model(problem, problem.apertures())
    with atomic_file(output) as file:
        file.writelines(f"{line}\n".encode() for line in lines(model))
    return ModelResult(os.fspath(output), len(model.variables), len(model.rows))


def _lp(model: Model) -> Iterator[str]:
    def statement(label: str, terms: dict[str, int], ending: str = "") -> str:
        # Readers limit the length of a line, so a long sum takes one term per line.
        between = "\n  " if len(terms) > 8 else " "
        return f" {label}: {between.join(f'{k:+} {name}' for name, k in terms.items())}{ending}"

    yield from ("Maximize", statement("aperture", model.objective), "Subject To")
    for number, row in enumerate(model.rows):
        yield statement(f"r{number}", row.terms, f" {row.sense} {row.bound}")
    yield "Binary"
    yield textwrap.fill(" ".join(model.variables), initial_indent=" ", subsequent_indent=" ")
    yield "End"


def _mps(model: Model) -> Iterator[str]:
    """Free-format MPS."""
    columns: dict[str, list[tuple[str, int]]] = {name: [] for name in model.variables}
    for name, coefficient in model.objective.items():
        columns[name].append(("aperture", coefficient))
    yield from ("NAME rmra", "OBJSENSE", "    MAX", "ROWS", " N  aperture")
    for number, row in enumerate(model.rows):
        yield f" {({'<=': 'L', '>=': 'G', '=': 'E'})[row.sense]}  r{number}"
        for name, coefficient in row.terms.items():
            columns[name].append((f"r{number}", coefficient))
    yield from ("COLUMNS", "    MARKER  'MARKER'  'INTORG'")
    for name, entries in columns.items():
        yield from (f"    {name}  {label}  {coefficient}" for label, coefficient in entries)
    yield from ("    MARKER  'MARKER'  'INTEND'", "RHS")
    yield from (f"    RHS  r{n}  {row.bound}" for n, row in enumerate(model.rows) if row.bound)
    yield "BOUNDS"
    yield from (f" BV BND  {name}" for name in columns)
    yield "ENDATA"

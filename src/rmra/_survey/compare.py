"""`compare`: every family at one size, and the caller's own arrays."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Literal

from rmra._base.atomic import PathLike, atomic_file, check_writable
from rmra._base.errors import RmraError
from rmra._base.notices import tell
from rmra._base.progress import Progress
from rmra._base.public import public
from rmra._base.result import Result
from rmra._base.spelling import arg
from rmra._base.summary import Block, Text
from rmra._core.coupling import Coupling
from rmra._families.registry import FAMILIES
from rmra._model.array import as_array
from rmra._model.wave import HALF_WAVELENGTH
from rmra._survey.contender import MAX_BEAM_APERTURE, Contender, measured
from rmra._survey.entrants import (
    Arrays,
    Families,
    chosen_families,
    every_family,
    own_arrays,
    size_of,
    together,
)
from rmra._survey.tables import WRITERS, caveat, for_terminal

_ALIASES = {"md": "markdown", "tex": "latex"}


@dataclass(frozen=True)
class CompareResult(Result):
    """`families` has a row for each array, the caller's own first.

    `missing` names the families that have no array of this size within the limits. `text` is the
    table, if a format was asked for and no file was named.
    """

    sensors: int
    families: tuple[Contender, ...]
    missing: tuple[str, ...]
    failure_rate: float | None = None
    output: str | None = None
    text: str | None = None

    def _summary(self) -> Iterator[Block]:
        if self.text is not None:
            yield Text(self.text.rstrip("\n"), verbatim=True)
            return
        yield from for_terminal(self.families, self.failure_rate)
        if any(row.aperture > MAX_BEAM_APERTURE for row in self.families):
            yield Text(f"Beams are left out past an aperture of {MAX_BEAM_APERTURE:,}.")
        if note := caveat(self.families):
            yield Text(note)
        if self.missing:
            yield Text(f"No array of {self.sensors:,} sensors: {', '.join(self.missing)}.")
        if self.output:
            yield Text(f"Wrote {self.output}.")


@public
def compare(
    sensors: int | None = None,
    *,
    coupling: Coupling | None = None,
    progress: Progress | None = None,
    arrays: Arrays = (),
    failure_rate: float | None = None,
    output: PathLike | None = None,
    format: Literal["csv", "markdown", "latex"] | None = None,
    family: Families | None = None,
) -> CompareResult:
    """Measure your `arrays`, the catalogue's and each family's, side by side.

    Args:
        sensors: The size of the families' arrays. Default: that of the first of `arrays`.
        coupling: The model of mutual coupling for the leakage. Default: `Coupling()`.
        progress: Called now and then with a text and the fraction done. Default: none.
        arrays: Your own line arrays, each an `Array` or positions in grid steps, as a list or a
            dict by name. Default: none.
        failure_rate: The probability, 0 to 1, that each sensor fails. It adds the survival.
            Default: no survival is computed.
        output: A file to write the table to. Default: none.
        format: "csv", "markdown" or "latex". Default: that of the file's suffix.
        family: The families to show, in this order: their names, "catalog" for the best known
            robust array, IES templates, or functions from N to positions. Default: all.

    Returns:
        A `CompareResult`, with a row of figures for each array.

    Raises:
        RmraError: If an array is not valid, a family that is named lacks this size, or the table
            cannot be written.

    Example:
        >>> first = rmra.compare(arrays={"mine": [0, 1, 2, 3, 5, 6]}).families[0]
        >>> first.family, first.aperture
        ('mine', 6)
    """
    format_name = _format(format, output)
    own = own_arrays(arrays, partial(as_array, planar=False), _own_name)
    sensors = size_of(sensors, own)
    ours = every_family(sensors) if family is None else chosen_families(sensors, family)
    if not (entrants := together(own, ours)):
        raise RmraError(f"{arg('family')} names none, and there is no array of your own")
    spacing = next((array.spacing for array in own.values() if array.spacing), HALF_WAVELENGTH)
    if spacing != HALF_WAVELENGTH:
        tell(f"beams are for a grid step of {spacing:.6g} wavelengths, unless an array has its own")
    rows: list[Contender] = []
    for entrant in entrants:
        if progress:
            progress(entrant.name, len(rows) / len(entrants))
        rows.append(measured(entrant, spacing, coupling, failure_rate))
    rate = None if failure_rate is None else float(failure_rate)
    missing = tuple(name for name in FAMILIES if name not in ours and family is None)
    result = CompareResult(sensors, tuple(rows), missing, rate)
    if format_name is None:
        return result
    text = WRITERS[format_name](rows, rate)
    if output is None:
        return replace(result, text=text)
    with atomic_file(output) as file:
        file.write(text.encode())
    return replace(result, output=os.fspath(output))


def _own_name(number: int, count: int) -> str:
    return f"yours {number}" if count > 1 else "yours"


def _format(format: str | None, output: PathLike | None) -> str | None:
    if output is not None:
        check_writable(output)
    elif format is None:
        return None
    name = (format or Path(output or "").suffix[1:]).lower()
    if _ALIASES.get(name, name) not in WRITERS:
        raise RmraError(
            f"{arg('format')} must be csv, markdown or latex, or the file's name must end in "
            f".csv, .md or .tex; not {name!r}"
        )
    return _ALIASES.get(name, name)

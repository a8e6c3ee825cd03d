"""`compare`: every family at one size, and the caller's own arrays."""

import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from numbers import Number
from pathlib import Path
from typing import Literal

from rmra._base.atomic import PathLike, atomic_file, check_writable
from rmra._base.errors import RmraError
from rmra._base.limits import MAX_APERTURE
from rmra._base.notices import tell
from rmra._base.progress import Progress
from rmra._base.public import public
from rmra._base.result import Result
from rmra._base.spelling import arg
from rmra._base.summary import Block, Text
from rmra._catalog import store
from rmra._core.coupling import Coupling
from rmra._families.registry import FAMILIES, members, sensor_count
from rmra._input.arrays import ArrayInput, as_layout
from rmra._input.grid import Layout
from rmra._survey.contender import MAX_BEAM_APERTURE, Contender, measured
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
    arrays: Mapping[str, ArrayInput] | Iterable[ArrayInput] = (),
    failure_rate: float | None = None,
    output: PathLike | None = None,
    format: Literal["csv", "markdown", "latex"] | None = None,
) -> CompareResult:
    """Measure your `arrays`, the catalogue's and each family's, side by side.

    Args:
        sensors: The size of the families' arrays. Default: that of the first of `arrays`.
        coupling: The model of mutual coupling for the leakage. Default: `Coupling()`.
        progress: Called now and then with a text and the fraction done. Default: none.
        arrays: Your own arrays in grid steps, as a list or a dict by name. Default: none.
        failure_rate: The probability, 0 to 1, that each sensor fails. It adds the survival.
            Default: no survival is computed.
        output: A file to write the table to. Default: none.
        format: "csv", "markdown" or "latex". Default: that of the file's suffix.

    Example:
        >>> first = rmra.compare(arrays={"mine": [0, 1, 2, 3, 5, 6]}).families[0]
        >>> first.family, first.aperture
        ('mine', 6)
    """
    format_name, own = _format(format, output), _named(arrays)
    if sensors is None and not own:
        raise RmraError("give a number of sensors, or arrays of your own, or both")
    sensors = sensor_count(len(next(iter(own.values())).positions) if sensors is None else sensors)
    ours = {"catalog": entry.positions} if (entry := store.load().get(sensors)) else {}
    ours |= {name: array for name, array in members(sensors) if array[-1] <= MAX_APERTURE}
    entrants = [(f"{n} (yours)" if n in ours else n, array, True) for n, array in own.items()]
    spacing = next((layout.spacing for layout in own.values() if layout.spacing), 0.5)
    if spacing != 0.5:
        tell(f"beams are for a grid step of {spacing:.6g} wavelengths, unless an array has its own")
    entrants += [(name, Layout(array), False) for name, array in ours.items()]
    rows: list[Contender] = []
    for name, layout, is_own in entrants:
        if progress:
            progress(name, len(rows) / len(entrants))
        rows.append(
            measured(
                name, layout.positions, layout.spacing or spacing, is_own, coupling, failure_rate
            )
        )
    rate = None if failure_rate is None else float(failure_rate)
    result = CompareResult(sensors, tuple(rows), tuple(n for n in FAMILIES if n not in ours), rate)
    if format_name is None:
        return result
    text = WRITERS[format_name](rows, rate)
    if output is None:
        return replace(result, text=text)
    with atomic_file(output) as file:
        file.write(text.encode())
    return replace(result, output=os.fspath(output))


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


def _named(arrays: Mapping[str, ArrayInput] | Iterable[ArrayInput]) -> dict[str, Layout]:
    if not isinstance(arrays, Mapping):
        listed = list(arrays)
        if any(isinstance(each, Number) for each in listed):
            raise RmraError(f"{arg('arrays')} takes a list of arrays; put a single one in a list")
        several = len(listed) > 1
        arrays = {"yours" + f" {i}" * several: each for i, each in enumerate(listed, 1)}
    named = {_one_line(str(name)): as_layout(array) for name, array in arrays.items()}
    if len(named) < len(arrays) or "" in named:
        raise RmraError("each array needs a name of its own")
    return named


def _one_line(name: str) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in name).split())

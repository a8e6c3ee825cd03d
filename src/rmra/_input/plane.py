"""Sensors with several coordinates: whether they span a plane, and their points on its grid."""

from collections.abc import Sequence
from dataclasses import replace
from operator import add

from rmra._base.errors import RmraError
from rmra._input.grid import Layout, OffGrid, fits_some_grid, on_one_grid
from rmra._input.tables.candidate import FLAT, Candidate, Scale


def axes_spanned(lists: Sequence[Candidate]) -> list[str]:
    """The axes along which any of the lists spreads. A plain list names none."""
    parts = [part for each in lists for part in (each, *each.other_axes)]
    longest = max(part.spread for part in parts)
    axes = sorted({part.axis for part in parts if part.axis and part.spread > FLAT * longest})
    if len(axes) > 2:
        raise OffGrid(
            "the array is three-dimensional: it spreads in x, y and z, and grid steps describe "
            "only lines and planes that lie along the axes"
        )
    return axes


def along(each: Candidate, axis: str) -> Candidate | None:
    """A list's coordinate on this axis, in the list's unit unless it has its own."""
    if each.axis == axis:
        return each
    part = next((part for part in each.other_axes if part.axis == axis), None)
    return part if part is None or part.scale.unit else replace(part, stated=each.scale)


def coordinates_in(each: Candidate, axes: Sequence[str]) -> list[Candidate]:
    """Two coordinates of a list. A plain list lies along the first axis, at 0 on the second."""
    if each.may_be_point and len(each.cells) == 2 and not each.axis:
        parts: list[Candidate | None] = [replace(each, cells=[cell]) for cell in each.cells]
    else:
        parts = [along(each, axis) for axis in axes] if each.axis else [each, None]
    if len({len(part.values) for part in parts if part}) > 1:
        raise RmraError("the array is planar, but a sensor lacks one of its coordinates")
    zeros = Candidate([0] * len(each.values), stated=each.scale)
    return [
        replace(part or zeros, repeats=True, coordinate=axis)
        for part, axis in zip(parts, axes, strict=True)
    ]


def on_plane(axes: Sequence[Candidate], pitch: float | str | None) -> list[Layout]:
    """A layout of pairs for each two of `axes`, which come from `coordinates_in`."""
    try:
        placed = on_one_grid(axes, pitch, gaps=False)
    except RmraError as error:
        is_one_unit = len({axis.scale.unit for axis in axes}) == 1
        if is_one_unit and not fits_some_grid(axes):
            raise OffGrid("the sensors span a plane but do not lie on a square grid") from None
        if isinstance(error, OffGrid):
            raise OffGrid(f"{error}; a planar array needs one square grid") from None
        raise
    return list(map(_joined, placed[::2], placed[1::2]))


def _joined(x: Layout, y: Layout) -> Layout:
    measured = None
    if x.measured and y.measured:
        measured = tuple(tuple(map(add, *at)) for at in zip(x.measured, y.measured, strict=True))
    return replace(
        x, positions=tuple(zip(x.positions, y.positions, strict=True)), measured=measured
    )


def from_pairs(pairs: Sequence[Sequence[float]], scale: Scale) -> Candidate:
    x, y = (
        Candidate([pair[i] for pair in pairs], stated=scale, coordinate="xy"[i]) for i in (0, 1)
    )
    if fault := x.fault or y.fault:
        raise RmraError(fault)
    return replace(x, other_axes=(y,))

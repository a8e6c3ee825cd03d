"""Aperture against the number of sensors."""

from collections.abc import Mapping
from functools import partial

from matplotlib.axes import Axes

from rmra._base.errors import whole_number
from rmra._base.spelling import arg
from rmra._catalog import store
from rmra._core.bounds import counting_bound
from rmra._core.coarray import is_robust
from rmra._families.registry import FAMILIES, Formula
from rmra._input.arrays import as_positions
from rmra._survey.entrants import CATALOG, Families, formulas_of
from rmra._views.style import Panel, finish, series, whole_ticks

_FIRST = 6
_JUDGED = 12  # A family is labelled by so many of its smallest members.


def panels(last: int, family: Families | None) -> dict[str, Panel]:
    last = whole_number(last, arg("max_sensors"), 8, 500)
    chosen = {} if family is None else formulas_of(family)
    own = {name: build for name, build in chosen.items() if build not in FAMILIES.values()}
    own.pop(CATALOG, None)  # Its arrays are always drawn.
    rivals = {name: build for name, build in chosen.items() if build in FAMILIES.values()}
    draw = partial(apertures, last=last, rivals=rivals or FAMILIES, own=own)
    return {"apertures": Panel(draw, 5.0)}


def apertures(
    ax: Axes, last: int, rivals: Mapping[str, Formula], own: Mapping[str, Formula]
) -> None:
    sizes = range(_FIRST, last + 1)
    bound = [counting_bound(size, 2) for size in sizes]
    ax.plot(sizes, bound, color="k", linestyle=(0, (6, 2)), linewidth=1, label="counting bound")
    for index, (name, build) in enumerate([*rivals.items(), *own.items()]):
        members = [sorted(as_positions(array)) for array in map(build, sizes) if array is not None]
        points = [(len(array), array[-1] - array[0]) for array in members]
        style = series(index) | {"markevery": max(1, len(points) // 12)}
        verdicts = list(map(is_robust, members[:_JUDGED]))
        if not any(verdicts):
            name, style = f"{name} (not robust)", style | {"color": "0.7", "mfc": "none"}
        elif not all(verdicts):
            name = f"{name} (robust at some N)"
        if index >= len(rivals):
            style |= {"color": "k", "linestyle": "-", "linewidth": 2.2, "zorder": 3}
        if points:
            ax.plot(*zip(*points, strict=True), label=name, **style)
    entries = [entry for entry in store.load().values() if entry.sensors in sizes]
    proven = {entry.sensors for entry in entries if entry.optimal and entry.confirmed}
    for is_proven, label, fill in ((True, "proven optimal", "k"), (False, "best known", "w")):
        points = [(e.sensors, e.aperture) for e in entries if (e.sensors in proven) == is_proven]
        if points:
            star = {"color": "k", "mfc": fill, "mew": 0.6, "ms": 8 if last <= 60 else 3}
            ax.plot(*zip(*points, strict=True), "*", label=label, **star)  # type: ignore[arg-type]
    ax.set(xlim=(_FIRST, last + 0.5), ylim=(0, bound[-1] * 1.05))
    whole_ticks(ax.xaxis)
    finish(ax, "Aperture of each family", "sensors N", "aperture (half-wavelengths)")

"""`plot`: draw an array, the families, or a result of direction finding."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rmra._base.atomic import PathLike, atomic_file, check_writable
from rmra._base.errors import RmraError
from rmra._base.limits import MAX_SENSORS
from rmra._base.public import public
from rmra._base.result import Result
from rmra._base.spelling import arg
from rmra._base.summary import Block, Text
from rmra._design.result import DesignResult
from rmra._doa.result import DoaResult
from rmra._input.arrays import ArrayInput
from rmra._judge.beam import measure
from rmra._judge.beam_result import BeamResult
from rmra._mimo.check import describe
from rmra._model.array import Array, failed_channels, grouped, sensor_names
from rmra._model.board import Sides
from rmra._model.groups import GroupsInput
from rmra._model.naming import Failed
from rmra._model.radar import HasAntennas, as_array_or_radar, radar_in, refuse, without_named
from rmra._model.wave import Wave
from rmra._survey.entrants import Families
from rmra._survey.study.result import StudyResult
from rmra._views import array_plots, beam_plot, doa_plots, family_plot, mimo_plots, study_plots
from rmra._views.style import COLUMN_INCHES, Panel, drawable, png_url

FORMATS = ("png", "svg", "pdf")


@dataclass(frozen=True)
class PlotResult(Result):
    """The panels that were drawn, and the file, if one was written."""

    kinds: tuple[str, ...]
    output: str | None
    _figure: Figure = field(repr=False)

    @property
    def figure(self) -> Figure:
        """The Matplotlib figure."""
        return self._figure

    def _summary(self) -> Iterator[Block]:
        yield Text(f"{f'Wrote {self.output}' if self.output else 'Drew'}: {', '.join(self.kinds)}.")

    def _repr_html_(self) -> str:
        return f'<img alt="{", ".join(self.kinds)}" src="{png_url(self._figure, 110)}">'


@public
def plot(
    subject: ArrayInput | BeamResult | DoaResult | StudyResult | HasAntennas | None = None,
    output: PathLike | None = None,
    *,
    kind: str | None = None,
    ax: Axes | None = None,
    fail: Failed = (),
    max_sensors: int = 40,
    family: Families | None = None,
    groups: GroupsInput | None = None,
    group_size: int | None = None,
    section: int | None = None,
    resolution: Sides | None = None,
    fov: Sides | None = None,
    antenna_size: Sides | None = None,
    frequency: float | str | None = None,
    medium: str | float | None = None,
) -> PlotResult:
    """Draw an array, the families, or a result of another function.

    Args:
        subject: An `Array` or positions in grid steps, a `Radar`, or a result of `design`, `beam`,
            `doa`, `study` or a MIMO function. Default: the apertures of the families.
        output: A .png, .svg or .pdf file to write. Default: none; the result has the figure.
        kind: One panel, or several with commas between. For an array: "layout", "weights",
            "failures" or "beam"; off a grid, the middle two snap it to one, and so must be asked
            for. For `beam`: "beam", as it was steered, and any "band". For `doa`: "spectrum" or,
            with a window, "track". For a study: "failures" and, of a sweep, "healthy",
            "resolution", and the error after the worst failure as "snr", "snapshots", "c1" or
            "failure-rate". For a radar: "board", "virtual", "beam" and "failure"; or "antennas",
            "virtual", "coarray" and "costs", as for a check that states no board or angle. With no
            subject: "apertures". Default: all of them, or on `ax` the first.
        ax: Matplotlib axes to draw on. Default: a new figure.
        fail: The sensors to show as failed, as `Array.without` takes them, or a radar's antennas,
            such as TX1. Default: none.
        max_sensors: Where the "apertures" panel ends, 8 to 500. Default: 40.
        family: For that panel, as in `compare`. Your own functions and templates stand beside the
            families that are named, or beside all if none is. Default: all.
        groups: As for `check`. Default: those of the array.
        group_size: As for `check`. Default: none.
        section: As for `check`. Default: none.
        resolution: For a radar, as in `mimo_check`. Default: its own, or the first null.
        fov: Likewise. Default: its own, or 90.
        antenna_size: Likewise. Default: its own, or one grid step.
        frequency: That of a radar, or of an array's beam, as in `beam`. Default: none.
        medium: "radio", "air", "water" or a wave speed in m/s. Default: radio.

    Returns:
        A `PlotResult`, whose `figure` is Matplotlib's.

    Raises:
        RmraError: If the subject has no such kind or is too large, or the file cannot be written.

    Example:
        >>> rmra.plot([0, 1, 2, 3, 5, 6], "weights.svg", kind="weights", fail=2).kinds
        ('weights',)
    """
    suffix = None if output is None else picture_format(output)
    if family is not None and subject is not None:
        raise RmraError(f"{arg('family')} is for the picture of apertures, which takes no array")
    added = subject.added if isinstance(subject, DesignResult) else ()
    keep_outs = subject.forbidden if isinstance(subject, DesignResult) else ()
    asked = (kind.replace(",", " ").split() or [""]) if kind else []
    terms = {"groups": groups, "resolution": resolution, "fov": fov, "antenna_size": antenna_size}
    unfit = {"group_size": group_size, "section": section}
    wave = Wave.of(frequency, medium)
    if radar := radar_in(subject, None, wave, unfit, **terms):
        is_as_given = not np.size(fail) and all(v is None for v in (*terms.values(), frequency))  # type: ignore[arg-type]
        healthy = getattr(subject, "_healthy", None) if is_as_given else None
        found = describe(without_named(radar, fail), healthy or radar)
        usual = mimo_plots.usual_kinds(subject if is_as_given else None)
        panels = mimo_plots.panels(found, asked or usual)
    elif isinstance(subject, BeamResult | DoaResult | StudyResult | None):
        refuse("is for an array or a MIMO radar", frequency=frequency)
        if (groups, group_size, section) != (None, None, None):
            raise RmraError("only the picture of an array takes groups")
        panels = (
            family_plot.panels(max_sensors, family) if subject is None else _panels(subject, fail)
        )
    elif isinstance(drawn := as_array_or_radar(subject, anywhere=True), Array):
        coarray: Any = getattr(subject, "coarray", "difference")
        wired = grouped(drawn, groups, group_size, section)
        panels = array_plots.panels(wired, fail, added, coarray, wave, asked)
    else:
        found = describe(without_named(drawn, fail), drawn)
        panels = mimo_plots.panels(found, mimo_plots.BOARD_KINDS)
    if keep_outs:
        panels["layout"] = array_plots.with_keep_outs(panels["layout"], keep_outs)
    kinds = asked or (list(panels)[:1] if ax else list(panels))
    for name in kinds:
        if name not in panels:
            hint = "; the other kinds need an array" if subject is None else ""
            raise RmraError(f"the kind must be {' or '.join(panels)}, not {name!r}{hint}")
    if ax and len(kinds) > 1:
        raise RmraError(f"{arg('ax')} has room for one kind, not {len(kinds)}")
    if ax is None:
        figure, axes = _figure([panels[name] for name in kinds])
    else:
        figure, axes = ax.figure.figure, [ax]
    for name, each in zip(kinds, axes, strict=True):
        panels[name].draw(each)
    if output is not None:
        # TrueType fonts, because journals refuse the Type 3 ones that are the default.
        with atomic_file(output) as file, matplotlib.rc_context({"pdf.fonttype": 42}):
            figure.savefig(file, format=suffix, dpi=200)
    return PlotResult(tuple(kinds), None if output is None else os.fspath(output), figure)


def _figure(panels: list[Panel]) -> tuple[Figure, list[Axes]]:
    """One below another; but three or more that are a journal's column wide fill its two."""
    width = max(panel.width for panel in panels)
    columns = 2 if len(panels) > 2 and width <= COLUMN_INCHES else 1
    heights = [panel.height for panel in panels[::columns]]
    figure = Figure(figsize=(columns * width, sum(heights)), layout="constrained")
    ratios = [height - 0.95 for height in heights]  # Titles and labels take the rest.
    cells = figure.add_gridspec(len(heights), columns, height_ratios=ratios)
    return figure, [figure.add_subplot(cells[index]) for index in range(len(panels))]


def picture_format(output: PathLike) -> str:
    """The format that this file name asks for, once it is known to be writable."""
    suffix = Path(output).suffix[1:].lower()
    if suffix not in FORMATS:
        raise RmraError(f"a picture's name must end in .png, .svg or .pdf: {os.fspath(output)}")
    check_writable(output)
    return suffix


def _panels(subject: Any, fail: Failed) -> dict[str, Panel]:
    if isinstance(subject, DoaResult):
        return {kind: Panel(draw) for kind, draw in doa_plots.panels(subject).items()}
    if isinstance(subject, StudyResult):
        return study_plots.panels(subject)
    return _beam_panels(subject, fail)


def _beam_panels(view: BeamResult, fail: Failed) -> dict[str, Panel]:
    """The beam as it was steered, less any further sensors that fail."""
    healthy, names = view._healthy, sensor_names(view._healthy)
    drawable(names, "picture", MAX_SENSORS)
    if further := failed_channels(healthy, fail):
        dead = failed_channels(healthy, sorted({*view.failed, *(names[c] for c in further)}))
        view = measure(healthy, dead, view._aim)
    return beam_plot.panels(view)

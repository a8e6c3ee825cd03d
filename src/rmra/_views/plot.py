"""`plot`: draw an array, the families, or a result of direction finding."""

import io
import os
from base64 import b64encode
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rmra._base.atomic import PathLike, atomic_file, check_writable
from rmra._base.errors import RmraError, whole_number
from rmra._base.limits import MAX_SENSORS
from rmra._base.public import public
from rmra._base.result import Result
from rmra._base.spelling import arg
from rmra._base.summary import Block, Text
from rmra._core.lattice import Places, is_planar
from rmra._design.result import DesignResult
from rmra._doa.result import DoaResult
from rmra._input.arrays import ArrayInput
from rmra._judge.beam import BeamResult, beam
from rmra._judge.check import check
from rmra._mimo.check import MimoResult
from rmra._model.array import as_array, failed_places, grid_positions
from rmra._model.naming import Failed
from rmra._survey.study.result import StudyResult
from rmra._views import (
    array_plots,
    beam_plot,
    doa_plots,
    family_plot,
    mimo_plots,
    plane_plots,
    study_plots,
)
from rmra._views.style import PAGE_INCHES, Panel, drawable

FORMATS = ("png", "svg", "pdf")
_HEIGHT_INCHES = {"layout": 1.3, "apertures": 5.0, "failures": 3.2, "antennas": 1.9}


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
        image = io.BytesIO()
        self._figure.savefig(image, format="png", dpi=110)
        source = f"data:image/png;base64,{b64encode(image.getvalue()).decode()}"
        return f'<img alt="{", ".join(self.kinds)}" src="{source}">'


@public
def plot(
    subject: ArrayInput | BeamResult | DoaResult | StudyResult | MimoResult | None = None,
    output: PathLike | None = None,
    *,
    kind: str | None = None,
    ax: Axes | None = None,
    fail: Failed = (),
    max_sensors: int = 40,
) -> PlotResult:
    """Draw an array, the families, or a result of another function.

    Args:
        subject: An array in grid steps, or a result of `design`, `beam`, `doa`, `study` or a MIMO
            function. Default: the apertures of the families.
        output: A .png, .svg or .pdf file to write. Default: none; the result has the figure.
        kind: One panel, or several with commas between. For an array: "layout", "weights",
            "failures" or "beam". For `beam`: "beam", as it was steered. For `doa`: "spectrum" or,
            with a window, "track". For a study: "failures" and, of a sweep, "healthy",
            "resolution", and the error after the worst failure as "snr", "snapshots", "c1" or
            "failure-rate". For MIMO: "antennas", "virtual", "coarray" or "costs". With no subject:
            "apertures". Default: all of them, or on `ax` the first.
        ax: Matplotlib axes to draw on. Default: a new figure.
        fail: The positions, in grid steps, of sensors to show as failed. Default: none.
        max_sensors: Where the "apertures" panel ends, 8 to 500. Default: 40.

    Example:
        >>> rmra.plot([0, 1, 2, 3, 5, 6], "weights.svg", kind="weights", fail=2).kinds
        ('weights',)
    """
    suffix = None if output is None else picture_format(output)
    panels = _panels(subject, fail, max_sensors)
    kinds = kind.replace(",", " ").split() if kind else list(panels)[: 1 if ax else None]
    if unknown := [name for name in kinds if name not in panels] or [""] * (not kinds):
        subject_hint = "; the other kinds need an array" if subject is None else ""
        raise RmraError(f"the kind must be {' or '.join(panels)}, not {unknown[0]!r}{subject_hint}")
    if ax and len(kinds) > 1:
        raise RmraError(f"{arg('ax')} has room for one kind, not {len(kinds)}")
    if ax is None:
        heights = [_height(name, panels[name]) for name in kinds]
        width = max(getattr(panels[name], "width", PAGE_INCHES) for name in kinds)
        figure = Figure(figsize=(width, sum(heights)), layout="constrained")
        ratios = [height - 0.95 for height in heights]  # Titles and labels take the rest.
        axes = list(figure.subplots(len(kinds), squeeze=False, height_ratios=ratios).flat)
    else:
        figure, axes = ax.figure.figure, [ax]
    for name, each in zip(kinds, axes, strict=True):
        panels[name](each)
    if output is not None:
        # TrueType fonts, because journals refuse the Type 3 ones that are the default.
        with atomic_file(output) as file, matplotlib.rc_context({"pdf.fonttype": 42}):
            figure.savefig(file, format=suffix, dpi=200)
    return PlotResult(tuple(kinds), None if output is None else os.fspath(output), figure)


def _height(kind: str, panel: Callable[[Axes], None]) -> float:
    if isinstance(panel, Panel):
        return panel.height
    array = getattr(panel, "keywords", {}).get("healthy")
    if kind == "layout" and array and array_plots.is_crowded(array):
        return 2.6
    return _HEIGHT_INCHES.get(kind, 2.6)


def picture_format(output: PathLike) -> str:
    """The format that this file name asks for, once it is known to be writable."""
    if (suffix := Path(output).suffix[1:].lower()) not in FORMATS:
        raise RmraError(f"a picture's name must end in .png, .svg or .pdf: {os.fspath(output)}")
    check_writable(output)
    return suffix


def _panels(
    subject: ArrayInput | DoaResult | StudyResult | MimoResult | None,
    fail: Failed,
    last: int,
) -> dict[str, Callable[[Axes], None]]:
    if subject is None:
        last = whole_number(last, arg("max_sensors"), 8, 500)
        return {"apertures": partial(family_plot.apertures, last=last)}
    if isinstance(subject, MimoResult):
        return mimo_plots.panels(subject, fail)
    if isinstance(subject, DoaResult):
        return doa_plots.panels(subject)
    if isinstance(subject, StudyResult):
        return study_plots.panels(subject)
    if isinstance(subject, BeamResult):
        return {"beam": _beam_panel(subject, failed_places(subject.array, fail))}
    layout = as_array(subject)
    positions, spacing = drawable(grid_positions(layout), "picture"), layout.spacing or 0.5
    healthy, now = check(positions), check(layout, fail=fail)
    added = subject.added if isinstance(subject, DesignResult) else ()
    if is_planar(positions):
        return plane_plots.panels(healthy, now, added, spacing, layout.pitch)
    draws = (array_plots.layout, array_plots.weights, array_plots.failures)
    panels = {draw.__name__: partial(draw, healthy=healthy, now=now) for draw in draws}
    return {
        **panels,
        "layout": partial(panels["layout"], added=added, pitch=layout.pitch),
        "beam": partial(beam_plot.beam, healthy=positions, failed=now.failed, spacing=spacing),
    }


def _beam_panel(view: BeamResult, further: Places) -> Callable[[Axes], None]:
    """The beam as it was steered, less any further sensors that fail."""
    whole = drawable((*view.positions, *view.failed), "picture", MAX_SENSORS)
    failed = (*view.failed, *further)
    if not is_planar(whole):
        return lambda ax: beam_plot.beam(ax, whole, failed, view.steer, view.spacing)
    if further:
        view = beam(whole, fail=failed, steer=view.steer, spacing=view.spacing)
    return Panel(plane_plots.beam, result=view).shaped((1, 1))

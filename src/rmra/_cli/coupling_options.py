"""The options that set the coupling model, for every command that uses it."""

import cmath
import math
from typing import TYPE_CHECKING, Annotated

import typer

from rmra._core.errors import RmraError, finite_number

if TYPE_CHECKING:
    from rmra._core.coupling import Coupling

Magnitude = Annotated[
    float | None, typer.Option("--c1", help="Coupling between neighbours, |c1|.  [default: 0.3]")
]
Phase = Annotated[
    float | None, typer.Option("--c1-phase", help="Phase of c1, in degrees.  [default: 60]")
]
PhaseStep = Annotated[
    float | None,
    typer.Option("--phase-step", help="Coupling phase lost per lag, in degrees.  [default: 22.5]"),
]
Band = Annotated[
    int | None, typer.Option("--band", help="Longest lag that couples, B.  [default: 100]")
]


def coupling_model(
    magnitude: float | None, phase: float | None, phase_step: float | None, band: int | None
) -> "Coupling":
    """The default model, changed where an option was given."""
    from rmra._core.coupling import Coupling

    if magnitude is not None and not 0 <= magnitude < 1:
        raise RmraError(f"--c1 must be at least 0 and below 1, not {magnitude:g}")
    default = Coupling()
    angle = cmath.phase(default.c1) if phase is None else math.radians(phase)
    return Coupling(
        cmath.rect(
            abs(default.c1) if magnitude is None else magnitude, finite_number(angle, "--c1-phase")
        ),
        default.phase_step if phase_step is None else math.radians(phase_step),
        default.band if band is None else band,
    )

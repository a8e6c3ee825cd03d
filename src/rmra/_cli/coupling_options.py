"""The options that set the coupling model."""

import cmath
import math
from dataclasses import astuple, dataclass
from typing import Annotated

import typer

import rmra
from rmra._base.errors import RmraError, finite_number


@dataclass
class CouplingOptions:
    c1: Annotated[
        float | None,
        typer.Option("--c1", help="Coupling between neighbours, |c1|.  [default: 0.3]"),
    ] = None
    c1_phase: Annotated[
        float | None, typer.Option("--c1-phase", help="Phase of c1, in degrees.  [default: 60]")
    ] = None
    phase_step: Annotated[
        float | None, typer.Option(help="Coupling phase lost per lag, in degrees.  [default: 22.5]")
    ] = None
    band: Annotated[
        int | None, typer.Option(help="Longest lag that couples, B.  [default: 100]")
    ] = None

    def model(self) -> "rmra.Coupling":
        """The default model, changed where an option was given."""
        if self.c1 is not None and not 0 <= self.c1 < 1:
            raise RmraError(f"--c1 must be at least 0 and below 1, not {self.c1:g}")
        default = rmra.Coupling()
        magnitude, phase = cmath.polar(default.c1)
        if self.c1_phase is not None:
            phase = math.radians(finite_number(self.c1_phase, "--c1-phase"))
        return rmra.Coupling(
            cmath.rect(magnitude if self.c1 is None else self.c1, phase),
            default.phase_step if self.phase_step is None else math.radians(self.phase_step),
            default.band if self.band is None else self.band,
        )

    def any_given(self) -> bool:
        return any(value is not None for value in astuple(self))

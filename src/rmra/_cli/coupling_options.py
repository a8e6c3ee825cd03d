"""The options that set the coupling model."""

import cmath
import math
from dataclasses import astuple, dataclass

import rmra
from rmra._base.errors import RmraError, finite_number
from rmra._cli.shared import option


@dataclass
class CouplingOptions:
    c1: float | None = option("Coupling between neighbours, |c1|.  [default: 0.3]")
    c1_phase: float | None = option("Phase of c1, in degrees.  [default: 60]")
    phase_step: float | None = option("Coupling phase lost per lag, in degrees.  [default: 22.5]")
    band: int | None = option("Longest lag that couples, B.  [default: 100]")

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

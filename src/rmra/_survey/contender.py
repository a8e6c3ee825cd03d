"""One row of a comparison."""

from dataclasses import dataclass, field, fields

from rmra._core.coupling import Coupling
from rmra._core.lattice import along_x, width
from rmra._core.positions import Positions
from rmra._judge import beam
from rmra._judge.check import check
from rmra._judge.check_result import Verdict
from rmra._model.array import Array
from rmra._survey.entrants import Entrant

# Past this each beam takes seconds, and a comparison has a dozen.
MAX_BEAM_APERTURE = 1_000_000


@dataclass(frozen=True)
class Contender:
    """The figures of `check`, and of `beam` at broadside. `own` marks the caller's arrays."""

    family: str
    positions: Positions
    verdict: Verdict
    aperture: int
    dof: int
    uniform_dof: int
    fragility: float
    hidden_essential: Positions
    primary_weights: tuple[int, ...]
    leakage: float
    sensors: int = 0
    guaranteed_lags: int = 0
    survival: float | None = None
    survival_error: float | None = None
    beamwidth: float | None = None
    peak_sidelobe: float | None = None
    worst_failure_sidelobe: float | None = None
    own: bool = False
    _array: Array | None = field(default=None, kw_only=True, repr=False, compare=False)

    @property
    def array(self) -> Array:
        """The sensors as an `Array`, with the order, units and groups that they came with."""
        return Array(self._array or self.positions)


def measured(
    entrant: Entrant, spacing: float, coupling: Coupling | None, failure_rate: float | None
) -> Contender:
    """`spacing` is the grid step in wavelengths, unless the array has its own."""
    found = check(entrant.array, groups="none", coupling=coupling, failure_rate=failure_rate)
    figures = {"family": entrant.name, "own": entrant.is_own, **vars(found)}
    figures["_array"] = entrant.array  # With its groups.
    if width(found.aperture) <= MAX_BEAM_APERTURE:
        figures |= vars(
            beam.figures(along_x(found.positions), spacing=entrant.array.spacing or spacing)
        )
    return Contender(**{f.name: figures[f.name] for f in fields(Contender) if f.name in figures})

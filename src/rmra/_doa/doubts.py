"""The warnings and notes that say why a narrowband angle may be wrong."""

import numpy as np
from numpy.typing import NDArray

from rmra._base.spelling import arg
from rmra._base.summary import listing
from rmra._doa import grid
from rmra._doa.data import Measurement
from rmra._doa.diagnosis.fault import ASSUMED_SNAPSHOTS, FEWEST_SNAPSHOTS
from rmra._doa.estimators.interface import Fit
from rmra._doa.model import Floats
from rmra._doa.request import Request
from rmra._doa.result import Remarks

_NEAR_WRAP = 0.998 * np.pi  # At half a wavelength, 86.4°.
_IMPRECISE = 10.0  # Degrees of uncertainty.
_COMPARABLE = 0.25  # A source this strong, against the weakest that is reported, might be meant.


def of_snapshots(remarks: Remarks, measured: Measurement, sources: int) -> None:
    """Coarray MUSIC needs enough snapshots for the sources to look uncorrelated."""
    snapshots, worth = measured.snapshots, measured.worth
    if snapshots is not None and 1 < sources > snapshots / FEWEST_SNAPSHOTS:
        remarks.warnings.append(
            f"With so few snapshots ({snapshots}) the sources look correlated, which coarray "
            "MUSIC assumes they are not; do not trust these angles."
        )
    elif sources > 1 and worth is not None and worth < 2 * FEWEST_SNAPSHOTS:
        remarks.warnings.append(
            f"The signals change so slowly that the snapshots are worth about {worth:.0f}, and the "
            "sources look correlated; do not trust these angles."
        )


def of_model(remarks: Remarks, measured: Measurement) -> None:
    """For data that the model does not explain."""
    blame = " They fit no single fault either, so no sensor is blamed."
    few = f" So can fewer than {ASSUMED_SNAPSHOTS} snapshots; {arg('snapshots')} says how many."
    remarks.warnings.append(
        "The data do not fit the model of uncorrelated far sources, so the angles may be wrong."
        f"{blame * (not measured.channels.faults)} Coherent sources, coupling, a near source, "
        f"several faults or rows in another order can do this.{few * (measured.worth is None)}"
    )


def of_sources(
    request: Request, found: Fit, others: Fit, spacing: float, extent: NDArray[np.int_]
) -> None:
    """Name each source that is in doubt.

    `others` are the fit's sources that are not reported. `extent` is the longest lag that was used.
    """
    remarks, directions = request.remarks, grid.to_directions(found.phases, spacing)
    if not found.is_needed.all():
        named = listing([_named(each) for each in directions[~found.is_needed]], 10, ", ")
        advice = f" {arg('method', 'auto')} may place them." * request.names_music
        remarks.warnings.append(
            f"The data do not bear out a source at {named}: there may be fewer sources, or they "
            f"may be too weak or too close to place.{advice}"
        )
    degrees = grid.to_uncertainties(found.phases, found.margins, spacing).max(axis=1)
    is_past_lobe = (found.margins * extent > np.pi).any(axis=1)
    if (is_wide := found.is_needed & (is_past_lobe | (degrees > _IMPRECISE))).any():
        worst = np.where(is_wide, degrees, 0).argmax()
        remarks.warnings.append(
            f"The angle {_named(directions[worst])} is uncertain by ±{degrees[worst]:.3g}°."
        )
    unreported = others.powers[others.is_needed]
    if len(unreported) and len(directions):
        more = f"The data hold more sources than {request.sources}"
        advice = f"{arg('sources', 'auto')} counts them"
        if unreported.max() > _COMPARABLE * found.powers.min():
            remarks.warnings.append(f"{more}, so the angles may be wrong; {advice}.")
        else:
            remarks.notes.append(f"{more}, but the others are weaker; {advice}.")


def of_aliases(remarks: Remarks, phases: Floats, spacing: float) -> None:
    # The nearest alias is a whole turn away along one axis, on the other side of broadside.
    nearest = np.abs(phases)[:, None] - 2 * np.pi * np.eye(phases.shape[1])
    if spacing > 0.5 and (np.linalg.norm(nearest, axis=-1) < 2 * np.pi * spacing).any():
        remarks.warnings.append(
            f"With a grid step of {spacing:.4g} wavelengths, the data cannot tell an angle from "
            "its aliases."
        )
    elif (np.abs(phases) > _NEAR_WRAP).any():
        remarks.warnings.append(
            "An angle is so near the edge of the view that its sign may be wrong."
        )


def _named(direction: Floats) -> str:
    text = ", ".join(f"{angle:.1f}°" for angle in direction)
    return text if len(direction) == 1 else f"({text})"

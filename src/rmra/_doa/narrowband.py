"""From one covariance to angles, with every reason to doubt them."""

import numpy as np

from rmra._base.errors import RmraError
from rmra._base.spelling import arg
from rmra._doa import grid
from rmra._doa.bound import rms
from rmra._doa.data import Measurement
from rmra._doa.diagnosis.count import Census
from rmra._doa.diagnosis.fault import FEWEST_SNAPSHOTS
from rmra._doa.estimators.interface import Estimate
from rmra._doa.model import Floats
from rmra._doa.request import Request
from rmra._doa.result import DoaResult

_NEAR_WRAP = 0.998 * np.pi  # At half a wavelength, 86.4°.
_IMPRECISE = 1.5  # Degrees.


def estimate(
    request: Request, measured: Measurement, spacing: float, truth: Floats | None = None
) -> DoaResult:
    """A simulation has its `truth`, which shows its errors better than a review could."""
    snapshots, warnings = measured.snapshots, request.remarks.warnings
    worth = measured.independent or snapshots
    channels, (covariance,), fits = request.examine(
        measured.channels,
        measured.covariance[None],
        None if worth is None else np.array([float(worth)]),
    )
    music = request.music(channels)
    census = Census(music, covariance, channels.alive, worth)
    can_judge = snapshots is None or snapshots >= FEWEST_SNAPSHOTS
    if request.sources is None and not can_judge:
        raise RmraError(
            f"counting the sources takes at least {FEWEST_SNAPSHOTS} snapshots, not {snapshots}; "
            f"give their number with {arg('sources')}"
        )
    sources = request.sources or census.count()
    polynomial = music.null_polynomial(covariance, sources)
    phases = music.phases(polynomial, sources)
    angles = grid.estimates(phases, spacing, truth)

    if snapshots is not None and 1 < sources > snapshots / FEWEST_SNAPSHOTS:
        warnings.append(
            f"With so few snapshots ({snapshots}) the sources look correlated, which coarray "
            "MUSIC assumes they are not; do not trust these angles."
        )
    elif sources > 1 and worth is not None and worth < 2 * FEWEST_SNAPSHOTS:
        warnings.append(
            f"The signals change so slowly that the snapshots are worth about {worth:.0f}, and the "
            "sources look correlated; do not trust these angles."
        )
    elif not can_judge and truth is None:
        request.remarks.notes.append(f"So few snapshots ({snapshots}) cannot show a fault.")
    elif fits and truth is None and len(angles) == len(phases) > 0:
        review = census.review(phases)
        request.report(review, angles)
        low, high = (grid.to_angles(phases + sign * review.errors, spacing) for sign in (-1, 1))
        if (errors := (high - low) / 2).max() > _IMPRECISE:
            warnings.append(
                f"The angle {angles[errors.argmax()]:.1f}° has a standard error of about "
                f"{errors.max():.0f}°."
            )
    if len(angles) < len(phases):
        warnings.append(
            f"A peak lies at no real angle for a grid step of {spacing:.4g} wavelengths: the step "
            "is larger than that, or there are fewer sources."
        )
    aliases = tuple(grid.aliases(angle, spacing) for angle in angles)
    if any(aliases):
        warnings.append(
            f"With a grid step of {spacing:.4g} wavelengths, the data cannot tell an angle from "
            "its aliases."
        )
    elif (np.abs(phases) > _NEAR_WRAP).any():
        warnings.append("An angle is so near the edge of the view that its sign may be wrong.")
    return request.result(
        channels,
        Estimate("uncorrelated", music.method, angles, np.zeros(0), np.zeros(0)),
        music=music,
        sources=sources,
        snapshots=snapshots,
        true_angles=None if truth is None else tuple(truth.tolist()),
        rms_error=rms(angles - truth) if truth is not None and len(truth) == len(angles) else None,
        spacing=spacing,
        aliases=aliases,
        _polynomial=polynomial,
    )

"""How well the onsets fix a source's place.

Four errors add up.

- Echo differs from one band of frequencies to the next. If the bands pull at the place with the
  gradients g, and the score has the curvature H, that gives H⁻¹·(Σ g·gᵀ)·H⁻¹: the sandwich
  estimate for clusters (K.-Y. Liang and S. L. Zeger, Biometrika, 1986).
- Each sensor's phase is off in all bands alike. The phases that the fit leaves give the variance
  σ² of that, and the place has σ² / ω² · (J·Jᵀ)⁻¹, for the slopes J of the sensors' delays.
- Echoes within the beam move the source in all bands alike: those from the floor and the ceiling
  draw it towards broadside, by a tenth of its sine on four microphones. No residual shows this, so
  it is estimated from the beam's width and from the share of echo in the onsets.
- An echo from a wall beside the source or the array merges with it, and the peak lies between the
  two. They also interfere, which tilts the level across the array from one onset to the next, by
  about as much as they turn the phase (S. M. Sherman, "Complex indicated angles applied to
  unresolved radar targets and multipath", IEEE Trans. AES, 1971).
"""

import numpy as np

from rmra._doa.directions import Floats
from rmra._doa.sources import STANDARD_ERRORS, Sources
from rmra._doa.wideband.steered import EXPONENT, TONE_WIDTH, Beam, Scan

MODEL, METHOD = "room", "steered-power"
# Empirical: fitted on simulated rooms. `_ROOM` is the share of echo in a usual one's onsets.
_INWARDS, _ASIDE, _ROOM = 0.42, 0.25, 0.05
_UPWARDS = 0.11  # Fitted on `doa_anywhere.py heights 16 100`.
_MERGED = 1.6  # Fitted on `doa_anywhere.py walls 26 100`: the margin over the tilt.
# Empirical, checked by the column "held" of `doa_sound.py sources`.
_BANDS = 12  # Of frequencies, whose echoes count as independent.
_USUAL_PHASE = np.radians(2)  # Counts as one more sensor, as a small array can hide its errors.
_RIVAL = 0.8  # Another peak of this much of the score may be the source.
_MOST_PHASE, _MOST_TONE_PHASE = 0.35, 0.17  # Radians RMS that may be left in all bands alike.
_RANGE_ERRORS = 3.0  # The standard errors by which the nearness must pass 0 to give a range.


def assessed(scan: Scan, source: Beam, others: list[Floats]) -> Sources:
    """One source, beside others at these places. It is far unless the onsets show a range.

    It does not fit if the sensors' phases differ from the wavefront by more than healthy ones do.
    """
    claims, omega = source.claims + 1e-100, 2 * np.pi * source.onsets.frequencies
    residuals, sensors = source.residuals(), len(source.wavefronts.sensors)
    steps = scan.search.steps
    slopes = source.wavefronts.slopes(source.place) * steps[:, None]
    curvature = slopes @ slopes.T * (claims @ omega**2)
    inverse = np.linalg.inv(curvature + 1e-12 * np.eye(len(steps)))

    # The echo that differs between bands.
    pulls = omega[:, None] * residuals @ slopes.T
    bands = (source.onsets.centres * (_BANDS - 0.01) / source.onsets.centres.max()).astype(int)
    by_band = np.array([np.bincount(bands, claims * each) for each in pulls.T])
    shares = np.bincount(bands, claims * omega**2)
    independent = shares.sum() ** 2 / (shares @ shares)
    # An onset also counts for more as the place moves towards it, which flattens the peak.
    flatter = EXPONENT / sensors * (claims @ pulls[:, 0] ** 2) * inverse[0, 0]
    echo = inverse @ by_band @ by_band.T @ inverse / max(1 - flatter, 0.3) ** 2
    echo *= independent / max(independent - 1, 1)

    # The sensors' phases.
    phases = (claims * omega) @ residuals / (claims @ omega)
    freedom = max(sensors - 1 - len(steps), 0)
    variance = (phases @ phases + _USUAL_PHASE**2) / (freedom + 1)
    per_radian = inverse * (claims @ omega) ** 2 / (claims @ omega**2)
    errors = np.sqrt(np.diag(echo + per_radian * variance)) * steps

    # The echo within the beam. `left` is the share of the onsets that the wavefront leaves.
    left = 1 - (claims @ source.match ** (2 / EXPONENT)) / claims.sum()
    beams = np.minimum(np.sqrt(np.diag(per_radian) * sensors) * steps, 1)[:-1]
    inwards = _INWARDS * source.place[:-1] * beams**1.5 * min(left / _ROOM, 1)
    frame, lift = source.wavefronts.frame, 0.0
    if frame.is_solid or (frame.is_flat_and_horizontal and frame.front[2] > 0.9):
        # The floor and the ceiling lie at the source's azimuth, and move only its elevation.
        pull = _UPWARDS * beams.max() ** 1.5 * min(left / _ROOM, 1)
        lift, inwards = np.degrees(pull if frame.is_solid else np.sqrt(2 * pull)), 0 * inwards
    margins = STANDARD_ERRORS * np.linalg.norm(
        [errors[:-1], inwards, _ASIDE * left * beams], axis=0
    )
    # The other sources tilt the levels too, and do not merge.
    tilt = _tilt(source, slopes)[:-1] * steps[:-1] / np.sqrt(1 + len(others))
    margins = np.hypot(margins, _MERGED * min(left / _ROOM, 1) * tilt)

    cosines, nearness = source.place[None, :-1], source.place[-1:]
    limit = _MOST_TONE_PHASE if source.width < TONE_WIDTH else _MOST_PHASE
    return Sources.of(
        MODEL,
        METHOD,
        frame,
        cosines,
        lifts=np.array([lift]),
        margins=(margins + _to_rival(scan, source, others))[None],
        nearness=np.where(nearness > _RANGE_ERRORS * errors[-1], nearness, 0),
        times=np.array([source.times]),
        fits=bool(variance <= limit**2) and not scan.search.is_past_reach(source.place),
    )


def _tilt(source: Beam, slopes: Floats) -> Floats:
    """The RMS slope of the onsets' levels, as the change of place that gives their phases as much.

    Noise gives the levels every shape alike, so what the other shapes show is taken off.
    """
    claims, omega = source.claims + 1e-100, 2 * np.pi * source.onsets.frequencies
    levels = np.log(np.maximum(source.onsets.magnitudes, 0.2))
    levels = levels - claims @ levels / claims.sum()  # Without the channels' own gains.
    levels -= levels.mean(axis=1, keepdims=True)
    fit = np.linalg.pinv(slopes, 1e-6)
    tilts, spare = levels @ fit, slopes.shape[1] - 1 - len(slopes)
    noise = claims @ ((levels - tilts @ slopes) ** 2).sum(axis=1) / max(spare, 1)
    excess = np.maximum(claims @ tilts**2 - noise * (fit**2).sum(axis=0), 0)
    return np.asarray(np.sqrt(excess / (claims @ omega**2)))


def _to_rival(scan: Scan, source: Beam, others: list[Floats]) -> Floats:
    """Along each axis, how far off the peaks lie that explain the same onsets as well."""
    from scipy.ndimage import maximum_filter

    scores = scan.by_direction(others)
    frame = source.wavefronts.frame
    apart = np.abs(frame.offsets(scan.search.directions.points, source.place[:-1]))
    steps = np.linalg.norm(apart / scan.search.steps[:-1], axis=-1)
    own = scores[steps <= max(1, steps.min())].max()
    edges = ("wrap", "reflect") if frame.is_solid else "reflect"
    is_rival = (
        (scores == maximum_filter(scores, 3, mode=edges)) & (scores > _RIVAL * own) & (steps > 1.5)
    )
    return np.asarray(apart[is_rival].max(axis=0, initial=0))

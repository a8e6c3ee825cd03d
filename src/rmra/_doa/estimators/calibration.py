"""How large an array's errors are, and how sure the fitted directions are in view of them.

The data show all of the phase errors but their tilt, which turns every source alike. The tilt is
taken to be as large as the errors that do show (empirical Bayes). So an ideal array gets the
Cramér-Rao bound, and a miscalibrated one the wider margin that it deserves.
"""

from dataclasses import replace

import numpy as np

from rmra._doa.directions import Floats
from rmra._doa.estimators.likelihood import USUAL_ERRORS, Likelihood, Scene, fisher, inverted

_VARIANCES = np.logspace(-6, 1.5, 46)  # Tried, over the usual one: from exact to useless hardware.


def calibrated(likelihood: Likelihood, scene: Scene) -> Likelihood:
    """With the priors that the data bear out, for the errors of gain, of phase and of noise.

    Near `scene` the model is linear. There, a direction of the errors in which the data have the
    precision λ and the score b adds (b²/(λ + 1/t) - ln(1 + t·λ)) / 2 to the log-evidence of the
    variance t. The mean of t under that evidence is used, which is cautious on a small array.
    """
    likelihood = replace(likelihood, spread=USUAL_ERRORS)
    information, score = likelihood.linearised(scene)
    covariance = inverted(information)
    step, spreads = covariance @ score, []
    whiten = np.linalg.cholesky(likelihood.precision).T
    axes = scene.cosines.shape[1]
    # The independent errors, less a common one and a tilt. A radar's are those of its antennas.
    shown = max(int((np.linalg.eigvalsh(likelihood.precision) < 2).sum()) - 1 - axes, 0)
    for kind, usual in enumerate(USUAL_ERRORS):
        at = likelihood.error_slice(scene, kind)
        posterior = whiten @ covariance[at, at] @ whiten.T * likelihood.chance / usual**2
        variances, directions = np.linalg.eigh(posterior)
        variances, directions = np.clip(variances[:shown], 1e-12, 1), directions[:, :shown]
        pulls = directions.T @ whiten @ (scene.errors[kind] + step[at]) / usual / variances
        precisions, tried = 1 / variances - 1, _VARIANCES[:, None]
        # b²/(λ + 1/t) less its value at t = 1, which is vast and would swamp the differences.
        explained = pulls**2 * variances * (tried - 1) / (1 + tried * precisions)
        evidence = (explained - np.log1p(tried * precisions)).sum(axis=1) / 2
        # Errors far above the usual ones are less likely, which decides where the data do not.
        weights = np.exp(evidence - evidence.max()) / (1 + _VARIANCES)
        spreads.append(usual * np.sqrt(weights @ _VARIANCES / weights.sum()))
    # A few phases can lie near a line by chance, but hardware with uneven gains has uneven phases.
    spreads[1] = max(spreads[1], spreads[0] / np.sqrt(1 + shown / 2))
    return replace(likelihood, spread=np.array(spreads))


def standard_errors(likelihood: Likelihood, scene: Scene) -> tuple[Floats, Floats]:
    """Those of the cosines, and the step from `scene` to the maximum, both shaped as they are.

    The loading is no real noise, so the covariance of the estimate is F⁻¹·J·F⁻¹ and not F⁻¹: J is
    the information with R⁻¹·(R - loading)·R⁻¹ for R⁻¹, and with the same priors.
    """
    information, score = likelihood.linearised(scene)
    inverse, count = inverted(information)[: scene.cosines.size], scene.cosines.size
    loading = min(likelihood.loading, 0.999 * scene.noise * np.exp(scene.errors[2]).min())
    derivatives = likelihood.derivatives(scene)
    unloaded = fisher(*derivatives, scene.inverse - loading * scene.inverse @ scene.inverse)
    # Misfit beyond chance is noise that the loading hides, so it is not taken out.
    spared = (fisher(*derivatives, scene.inverse) - unloaded) * likelihood.least_chance
    variances = inverse[:, :count].diagonal() * likelihood.chance
    variances = np.maximum(variances - (inverse @ spared * inverse).sum(axis=1), 1e-4 * variances)
    shape = scene.cosines.shape
    return np.sqrt(np.abs(variances)).reshape(shape), (inverse @ score).reshape(shape)

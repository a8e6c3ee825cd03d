"""Maximum likelihood for uncorrelated sources, of which there may be more than sensors.

From a first guess, it adds the source that explains most of what is left and drops those that the
fit does not need, for as long as that pays. `likelihood.py` has the model and its sources.
"""

from dataclasses import replace

import numpy as np

from rmra._doa.directions import Flags, Floats
from rmra._doa.estimators.calibration import calibrated, standard_errors
from rmra._doa.estimators.likelihood import (
    USUAL_ERRORS,
    WIDEST,
    Likelihood,
    Scene,
    inverted,
    least_squares_powers,
)
from rmra._doa.manifold import ASSUMED_SNAPSHOTS, Observation
from rmra._doa.redundancy import leniency
from rmra._doa.sources import RIVAL_ODDS, STANDARD_ERRORS, Sources

MODEL = "uncorrelated"
# Limits on time.
_MOST_CALIBRATED = 48  # Channels. More average their errors out.
_ROUNDS = 12
# Empirical, checked by `doa_rates.py angles` and `count`.
_FIRST_CHANCE = 1e-3  # The most misfit that counts as chance before the errors are fitted.
_LOADED = 4.0  # Under this many times the loading, the noise is largely that.
_LOOK_AHEAD = 4  # Sources that are still missing look like misfit, and can hide the next one.
_HIGHEST_PRICE = 1.0  # A source that saves this much in every snapshot is no misfit.
_SURELY_NEEDED = 3.0  # Thresholds. A source that is worth more is not dropped on trial.
_RIVAL_SHARE = 0.6  # A peak that explains less of a source is not tried in its place.
_WORST_SPREAD = np.array([0.45, 0.35])  # Gain and phase errors of 4 dB and 20° are no calibration.
_MOST_UNEXPLAINED = 0.04  # Of the squared correlations between channels.


def fit(observation: Observation, sources: int | None, guess: Floats, most: int) -> Sources:
    """At least `sources`, and any others that the data need, up to `most`.

    `guess` holds the cosines to start from, and need not have as many.
    """
    likelihood, least = Likelihood.of(observation), sources or 0
    scene = likelihood.climb(likelihood.start(guess))
    while len(scene) < least:
        scene = likelihood.climb(*likelihood.added(scene))
    likelihood = likelihood.measured(scene)
    if observation.manifold.size <= _MOST_CALIBRATED:
        # The misfit so far may all be calibration, so it must not hold the errors near zero.
        chance = min(likelihood.chance, max(likelihood.least_chance, _FIRST_CHANCE))
        likelihood = replace(likelihood, spread=USUAL_ERRORS, chance=chance)
        scene = likelihood.climb(scene)
    scene = _search(likelihood, scene, least, most)
    likelihood = likelihood.measured(scene)
    scene, rivals = _best_lobes(likelihood, likelihood.climb(scene))
    is_needed = _needed(likelihood, scene)
    if scene.noise < _LOADED * likelihood.loading:  # It costs precision, if the data are exact.
        lighter, trial = likelihood.unloaded(scene)
        trial = lighter.climb(trial)
        if _is_chance(lighter, trial):
            likelihood, scene = lighter, trial
    final = calibrated(likelihood.measured(scene), scene)
    ideal = _as_ideal(likelihood, scene)
    if likelihood.spread is not None:
        scene = final.climb(scene)
        final = final.measured(scene)
    errors, step = standard_errors(final, scene)
    cosines = ideal.cosines if ideal else scene.cosines + observation.manifold.within_lobe(step)
    margins = np.maximum(observation.manifold.widened(cosines, STANDARD_ERRORS * errors), rivals)
    powers = scene.powers * np.mean(np.abs(scene.gains) ** 2)
    found = _sources(observation, observation.manifold.wrapped(cosines), margins, powers)
    return replace(found, is_clear=is_needed, fits=_fits(final, scene))


def confirm(observation: Observation, cosines: Floats) -> Sources | None:
    """For an ideal array: the nearest maximum, if it fits within chance and needs each source."""
    likelihood = Likelihood.of(observation)
    scene = likelihood.climb(likelihood.start(cosines))
    is_needed = _worth(likelihood, scene) > _price(likelihood, scene)
    if not (_is_chance(likelihood, scene) and is_needed.all()):
        return None
    margins = STANDARD_ERRORS * standard_errors(likelihood, scene)[0]
    return _sources(observation, observation.manifold.wrapped(scene.cosines), margins, scene.powers)


def appraise(observation: Observation, cosines: Floats) -> Sources:
    """For too many sources to fit: one step of scoring for each alone, from these cosines."""
    likelihood, manifold = Likelihood.of(observation), observation.manifold
    scene = likelihood.start(cosines)
    a = manifold.steering(cosines)
    slopes, a = manifold.slopes(a, cosines), a.repeat(manifold.axes, axis=1)
    powers, seen = scene.powers.repeat(manifold.axes), scene.inverse @ a
    residual = scene.inverse @ likelihood.sample @ seen - seen
    aa = (a.conj() * seen).sum(axis=0)
    da, dd, score = (slopes.conj() * [seen, scene.inverse @ slopes, residual]).sum(axis=1)
    information = 2 * powers**2 * (aa * dd + da**2).real
    steps = (2 * powers * score.real / information).reshape(cosines.shape)
    errors = np.sqrt(likelihood.measured(scene).chance / information).reshape(cosines.shape)
    # A neighbour's error moves a source too, which a step for each alone leaves out.
    margins = STANDARD_ERRORS * np.hypot(errors, np.sqrt(np.mean(steps**2)))
    return _sources(observation, cosines, margins, least_squares_powers(observation, cosines))


def _sources(observation: Observation, cosines: Floats, margins: Floats, powers: Floats) -> Sources:
    return Sources.of(
        MODEL, "ml", observation.manifold.frame, cosines, margins=margins, powers=powers
    )


def _search(likelihood: Likelihood, scene: Scene, least: int, most: int) -> Scene:
    """Add and drop sources while the cost falls, with each source charged the threshold."""
    scene = _pruned(likelihood.measured(scene), scene, least)
    for _ in range(_ROUNDS + min(most - len(scene), _ROUNDS)):
        likelihood = likelihood.measured(scene)
        larger = _larger(likelihood, scene, most)
        trial = _pruned(likelihood.measured(larger), larger, least, most)
        price = _price(likelihood, trial)
        gain = likelihood.cost(scene) - likelihood.cost(trial)
        if gain <= price * (len(trial) - len(scene) or 0.05):
            break
        scene = trial
    return scene


def _larger(likelihood: Likelihood, start: Scene, most: int) -> Scene:
    """With the fewest more sources that fit markedly better, or else with one more."""
    scenes = [start]
    for added in range(1, 1 + max(1, min(_LOOK_AHEAD, most - len(start)))):
        scene = likelihood.climb(*likelihood.added(scenes[-1]))
        scenes.append(scene)
        if likelihood.cost(start) - likelihood.cost(scene) > added * _price(likelihood, scene):
            return scene
        gain = likelihood.cost(scenes[-2]) - likelihood.cost(scene)
        if gain < likelihood.observation.threshold / 2 * likelihood.least_chance:
            break
    return scenes[1]


def _pruned(likelihood: Likelihood, scene: Scene, least: int, most: int | None = None) -> Scene:
    """Without the sources that are not needed, or that are too many."""
    while len(scene) > least:
        worth, price = _worth(likelihood, scene), _price(likelihood, scene)
        is_too_many = most is not None and len(scene) > most
        if worth.min() > _SURELY_NEEDED * price and not is_too_many:
            break
        smaller = _dropped(likelihood, scene, int(worth.argmin()))
        if likelihood.cost(smaller) - likelihood.cost(scene) > price and not is_too_many:
            break
        scene = smaller
    return scene


def _needed(likelihood: Likelihood, scene: Scene) -> Flags:
    """For each source, whether the others fit markedly worse without it."""
    worth, price = _worth(likelihood, scene), _price(likelihood, scene)
    for source in np.argsort(worth)[:_ROUNDS].tolist():
        if worth[source] < price:
            smaller = _dropped(likelihood, scene, source)
            worth[source] = likelihood.cost(smaller) - likelihood.cost(scene)
    return np.asarray(worth > price)


def _as_ideal(likelihood: Likelihood, scene: Scene) -> Scene | None:
    """The fit with no errors in the channels, if fitting them gains no more than chance would.

    By chance, n more parameters gain half a χ² of n degrees of freedom: n/2 ± √(n/2).
    """
    if likelihood.spread is None:
        return None
    exact, half = replace(likelihood, spread=None), scene.errors.size / 2
    ideal = exact.climb(exact.scene(scene.cosines, scene.powers, scene.noise))
    gain = (ideal.data_cost - scene.data_cost) / likelihood.least_chance
    return ideal if gain < half + 2 * np.sqrt(half) else None


def _is_chance(likelihood: Likelihood, scene: Scene) -> bool:
    """Whether the misfit, a mean of squares, is within four standard deviations of 1/snapshots."""
    allowed = likelihood.least_chance * (1 + 4 * np.sqrt(2 / likelihood.freedom(scene)))
    return bool(likelihood.dispersion(scene) < allowed)


def _worth(likelihood: Likelihood, scene: Scene) -> Floats:
    """For each source, Wald's forecast of the cost of its loss: p² / (2·var p)."""
    variances = inverted(likelihood.linearised(scene)[0]).diagonal()
    return np.asarray(scene.powers**2 / 2 / variances[scene.cosines.size :][: len(scene)])


def _dropped(likelihood: Likelihood, scene: Scene, source: int) -> Scene:
    """The best fit without it. Its power goes to the noise, or the first step would be wild."""
    rest = likelihood.without(scene, source)
    noise = rest.noise + scene.powers[source]
    return likelihood.climb(likelihood.scene(rest.cosines, rest.powers, noise, rest.errors))


def _price(likelihood: Likelihood, scene: Scene) -> float:
    """The cost that a source must save.

    Misfit beyond that of the snapshots counts as chance too. Measured on f degrees of freedom, it
    is widened by (exp(x) - 1)/x for x = 2·threshold/f, as in an F-test.
    """
    threshold, least = likelihood.observation.threshold, likelihood.least_chance
    beyond = max(likelihood.dispersion(scene) - least, 0)
    ratio = min(2 * threshold / likelihood.freedom(scene), WIDEST)
    return float(
        threshold * least + min(threshold * beyond * np.expm1(ratio) / ratio, _HIGHEST_PRICE)
    )


def _best_lobes(likelihood: Likelihood, scene: Scene) -> tuple[Scene, Floats]:
    """Try each source at the other peaks of its scan, as an array with holes has false ones.

    Returns the best scene, and for each source how far away a rival that fits as well lies.
    """
    manifold, reach = likelihood.observation.manifold, np.zeros_like(scene.cosines)
    # Without holes, only a weak source has rivals. Among many, every peak would have to be tried.
    is_weak = _worth(likelihood, scene) < _SURELY_NEEDED * _price(likelihood, scene)
    in_doubt = np.flatnonzero(is_weak | (manifold.has_holes and 2 * len(scene) <= manifold.size))
    for source in in_doubt[np.argsort(scene.powers[in_doubt])][:_ROUNDS].tolist():
        rest, own = likelihood.without(scene, source), scene.cosines[[source]]
        worth, rivals = rest.data_cost - scene.data_cost, [scene]
        for trial in likelihood.added(rest, 3):
            is_elsewhere = manifold.separation(trial.cosines[-1:], own).item() > 2
            if is_elsewhere and rest.data_cost - trial.data_cost > _RIVAL_SHARE * worth:
                order = np.insert(np.arange(len(rest)), source, len(rest))
                moved = replace(trial, cosines=trial.cosines[order], powers=trial.powers[order])
                rivals.append(likelihood.climb(moved))
        scene = min(rivals, key=likelihood.cost)
        for rival in rivals:
            if likelihood.cost(rival) - likelihood.cost(scene) < RIVAL_ODDS * likelihood.chance:
                (apart,) = manifold.to_nearest(scene.cosines[[source]], rival.cosines)
                reach[source] = np.maximum(reach[source], apart)
    return scene, reach


def _fits(likelihood: Likelihood, scene: Scene) -> bool:
    """Whether the errors are those of hardware, and little is unexplained beyond chance."""
    assert likelihood.spread is not None
    level = np.sqrt(likelihood.sample.diagonal().real)
    others = (1 - np.eye(len(level))) / np.outer(level, level)
    residual = np.abs((likelihood.sample - np.linalg.inv(scene.inverse)) * others) ** 2
    snapshots = likelihood.observation.snapshots or ASSUMED_SNAPSHOTS
    chance = 2 * (len(level) + 2) * len(level) / snapshots
    allowed = _MOST_UNEXPLAINED * (np.abs(likelihood.sample * others) ** 2).sum() + chance
    is_hardware = (likelihood.spread[:2] < _WORST_SPREAD * np.sqrt(leniency(len(level)))).all()
    return bool(is_hardware and residual.sum() < allowed)

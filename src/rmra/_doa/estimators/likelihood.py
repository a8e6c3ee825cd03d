"""The likelihood of uncorrelated sources, seen through channels that may be miscalibrated.

The model of the covariance is R = G·A·diag(p)·Aᴴ·Gᴴ + Q. A holds the steering vectors and p the
powers. G = diag(exp(g + jψ)) holds each channel's errors of gain and phase, and
Q = σ²·diag(exp(q)) its noise. For the sample covariance S, the cost of one snapshot is

    ln det R + tr(R⁻¹·S),

which is minus its log-likelihood. The errors g, ψ and q have normal priors, without which a tilt
of ψ could not be told from a turn of all the sources.

This is the stochastic likelihood of Ottersten, Viberg, Stoica and Nehorai, "Exact and large sample
maximum likelihood techniques for parameter estimation and detection in array processing" (1993).
"""

from dataclasses import dataclass, replace

import numpy as np

from rmra._doa.directions import Complexes, Floats
from rmra._doa.manifold import Observation

# Empirical, checked by `doa_rates.py angles`.
USUAL_ERRORS = np.array([0.1, 0.1, 0.25])  # Standard deviations of g, ψ and q: 0.9 dB, 6°, 1 dB.
LOADING = 1e-3  # Added noise, as a share of the power: no real array is exact beyond 30 dB.
WIDEST = 2.5  # Widening a measured error more would hide the last sources of a small array.
_LARGEST_ERROR_STEP = 0.5

MOST_SNAPSHOTS = 1e9  # What a covariance of unknown origin is worth: as good as exact.
_STEPS, _HALVINGS = 40, 6  # Limits on time.


def fisher(u: Complexes, v: Complexes, noise: Floats, inverse: Complexes) -> Floats:
    """The information in one snapshot, F[m, n] = tr(R⁻¹·∂R/∂m·R⁻¹·∂R/∂n) (Slepian and Bangs).

    Parameter m has the derivative u[:, m]·v[:, m]ᴴ plus its adjoint. One more parameter comes
    last, and has the derivative diag(noise).
    """
    wu, wv = inverse @ u, inverse @ v
    uu, vu, vv = u.conj().T @ wu, v.conj().T @ wu, v.conj().T @ wv
    information = np.empty((len(uu) + 1,) * 2)
    information[:-1, :-1] = 2 * (vu * vu.T + vv * uu.T).real
    information[-1, :-1] = information[:-1, -1] = 2 * (noise @ (wv.conj() * wu)).real
    information[-1, -1] = noise @ np.abs(inverse) ** 2 @ noise
    return information


def inverted(information: Floats) -> Floats:
    """The inverse, damped so that a parameter which the data leave open gets a large variance."""
    scale = np.sqrt(np.maximum(np.diag(information), 1e-200))
    scales = np.outer(scale, scale)
    return np.asarray(np.linalg.inv(information / scales + 1e-9 * np.eye(len(scale))) / scales)


def least_squares_powers(observation: Observation, cosines: Floats) -> Floats:
    """The powers of sources at these cosines that best fit the correlations between channels."""
    a, covariance = observation.manifold.steering(cosines), observation.covariance
    beams = (a.conj() * (covariance @ a)).sum(axis=0).real - np.trace(covariance).real
    overlaps = np.abs(a.conj().T @ a) ** 2 - len(a) + 1e-3 * len(a) ** 2 * np.eye(len(cosines))
    return np.asarray(np.maximum(np.linalg.solve(overlaps, beams), 1e-6))


@dataclass(frozen=True)
class Scene:
    """A value for each parameter. `errors` has the rows g, ψ and q; `inverse` is R⁻¹."""

    cosines: Floats
    powers: Floats
    noise: float
    errors: Floats
    inverse: Complexes
    data_cost: float

    def __len__(self) -> int:
        return len(self.powers)

    @property
    def gains(self) -> Complexes:
        return np.asarray(np.exp(self.errors[0] + 1j * self.errors[1]))


@dataclass(frozen=True)
class Likelihood:
    """`spread` has the priors' standard deviations of g, ψ and q; None holds them all fixed.

    `chance` is the cost that counts as one unit of log-likelihood: 1/snapshots if the model is
    exact, and more if the data stray from it.
    """

    observation: Observation
    sample: Complexes
    precision: Floats
    chance: float
    spread: Floats | None = None
    loading: float = LOADING

    @classmethod
    def of(cls, observation: Observation) -> "Likelihood":
        manifold = observation.manifold
        sample = observation.covariance + LOADING * np.eye(manifold.size)
        chance = 1 / (observation.snapshots or MOST_SNAPSHOTS)
        precision = np.asarray(np.linalg.inv(manifold.shared_errors), dtype=float)
        return cls(observation, sample, precision, chance)

    @property
    def least_chance(self) -> float:
        return 1 / (self.observation.snapshots or MOST_SNAPSHOTS)

    def scene(
        self, cosines: Floats, powers: Floats, noise: float, errors: Floats | None = None
    ) -> Scene:
        errors = np.zeros((3, len(self.sample))) if errors is None else errors
        a = np.exp(errors[0] + 1j * errors[1])[:, None] * self.observation.manifold.steering(
            cosines
        )
        model = a * powers @ a.conj().T + np.diag(noise * np.exp(errors[2]))
        inverse = np.asarray(np.linalg.inv(model), dtype=complex)
        cost = np.linalg.slogdet(model)[1] + np.vdot(self.sample, inverse).real
        return Scene(cosines, powers, noise, errors, inverse, float(cost))

    def start(self, cosines: Floats) -> Scene:
        """With the powers and the noise that fit the covariance best in least squares."""
        powers = np.clip(
            least_squares_powers(self.observation, cosines), 1e-2 / (len(cosines) + 1), 1
        )
        return self.scene(cosines, powers, max(1 - powers.sum(), 0.03))

    def cost(self, scene: Scene) -> float:
        """That of the data and of the priors."""
        if self.spread is None:
            return scene.data_cost
        scaled = scene.errors / self.spread[:, None]
        return scene.data_cost + self.chance * float(np.vdot(scaled @ self.precision, scaled)) / 2

    def climb(self, scene: Scene) -> Scene:
        """To the nearest maximum, by Fisher scoring: step = F⁻¹·score, halved until it helps."""
        for _ in range(_STEPS):
            information, score = self.linearised(scene)
            scale = np.sqrt(np.maximum(np.diag(information), 1e-200))
            damped = information / np.outer(scale, scale) + 1e-6 * np.eye(len(scale))
            step = np.linalg.solve(damped, score / scale) / scale
            trials = (self._moved(scene, step * 0.5**halving) for halving in range(_HALVINGS))
            last, cost = scene, self.cost(scene)
            scene = next((trial for trial in trials if self.cost(trial) < cost), last)
            if cost - self.cost(scene) < 0.05 * max(self.dispersion(scene), self.least_chance / 10):
                break
        return scene

    def added(self, scene: Scene, count: int = 1) -> list[Scene]:
        """With one more source, at each of the `count` directions that explain most.

        With the rest fixed, a source at a lowers the cost by r - 1 - ln r, where
        r = aᴴR⁻¹SR⁻¹a / aᴴR⁻¹a, and then has the power (r - 1) / aᴴR⁻¹a.
        """
        manifold, gains = self.observation.manifold, np.outer(scene.gains.conj(), scene.gains)
        expected = manifold.scan(gains * scene.inverse)
        ratio = manifold.scan(gains * (scene.inverse @ self.sample @ scene.inverse)) / expected
        cells = manifold.grid.peaks(ratio, count)
        powers = np.maximum(ratio.flat[cells] - 1, 1e-3) / expected.flat[cells]
        scenes = []
        for direction, power in zip(manifold.grid.cosines(cells), powers, strict=True):
            more = np.vstack([scene.cosines, direction]), np.append(scene.powers, power)
            scenes.append(self.scene(*more, scene.noise, scene.errors))
        return scenes

    def without(self, scene: Scene, source: int) -> Scene:
        cosines, powers = np.delete(scene.cosines, source, axis=0), np.delete(scene.powers, source)
        return self.scene(cosines, powers, scene.noise, scene.errors)

    def unloaded(self, scene: Scene) -> tuple["Likelihood", Scene]:
        """With a hundredth of the loading, and the scene with as much less noise."""
        removed = 0.99 * self.loading
        sample = self.sample - removed * np.eye(len(self.sample))
        lighter = replace(self, sample=sample, loading=self.loading - removed)
        noise = max(scene.noise - removed, lighter.loading)
        return lighter, lighter.scene(scene.cosines, scene.powers, noise, scene.errors)

    def measured(self, scene: Scene) -> "Likelihood":
        """With the `chance` that this scene's misfit shows."""
        return replace(self, chance=max(self.dispersion(scene), self.least_chance))

    def dispersion(self, scene: Scene) -> float:
        """tr((R⁻¹S - I)²) per degree of freedom: about 1/snapshots if the model is exact."""
        residual = scene.inverse @ self.sample - np.eye(len(self.sample))
        return float((residual * residual.T).sum().real / self.freedom(scene))

    def freedom(self, scene: Scene) -> int:
        """The real numbers in the covariance, less those fitted."""
        size = len(self.sample)
        errors = 0 if self.spread is None else 2 * (size - 2)
        return max(size**2 - scene.cosines.size - len(scene) - 1 - errors, 1)

    def linearised(self, scene: Scene) -> tuple[Floats, Floats]:
        """The information and the score, priors included: for cosines, powers, errors and noise."""
        u, v, noise = self.derivatives(scene)
        residual = scene.inverse @ self.sample @ scene.inverse - scene.inverse
        score = 2 * (v.conj() * (residual @ u)).sum(axis=0).real
        score = np.append(score, noise @ residual.diagonal().real)
        information = fisher(u, v, noise, scene.inverse)
        for kind, spread in enumerate(() if self.spread is None else self.spread):
            at, prior = self.error_slice(scene, kind), self.chance / spread**2 * self.precision
            information[at, at] += prior
            score[at] -= prior @ scene.errors[kind]
        return information, score

    def error_slice(self, scene: Scene, kind: int) -> slice:
        """Where the errors of one kind lie among the parameters."""
        first = scene.cosines.size + len(scene) + kind * len(self.sample)
        return slice(first, first + len(self.sample))

    def derivatives(self, scene: Scene) -> tuple[Complexes, Complexes, Floats]:
        """Those of R, in the form that `fisher` takes."""
        manifold, noise = self.observation.manifold, np.exp(scene.errors[2])
        a = scene.gains[:, None] * manifold.steering(scene.cosines)
        u = [np.repeat(a * scene.powers, manifold.axes, axis=1), a / 2]
        v = [manifold.slopes(a, scene.cosines), a]
        if self.spread is not None:
            signal, each = a * scene.powers @ a.conj().T, np.eye(len(a), dtype=complex)
            u += [each, 1j * each, each * (scene.noise * noise / 2)]
            v += [signal, signal, each]
        return np.hstack(u), np.hstack(v), noise

    def _moved(self, scene: Scene, step: Floats) -> Scene:
        """Each source stays in its lobe, and each power positive."""
        turns, rest = step[: scene.cosines.size], step[scene.cosines.size : -1]
        powers = rest[: len(scene)]
        errors = np.clip(rest[len(scene) :], -_LARGEST_ERROR_STEP, _LARGEST_ERROR_STEP)
        manifold = self.observation.manifold
        return self.scene(
            manifold.in_view(
                scene.cosines + manifold.within_lobe(turns.reshape(scene.cosines.shape))
            ),
            np.maximum(scene.powers + powers, scene.powers / 10),
            max(scene.noise + step[-1], scene.noise / 10, self.loading / 10),
            scene.errors + (errors.reshape(3, -1) if len(errors) else 0),
        )

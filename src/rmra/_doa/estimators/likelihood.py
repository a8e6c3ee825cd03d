"""The likelihood of uncorrelated sources in white noise, given a sample covariance."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rmra._doa.model import Complexes, Floats

_LOADING = 1e-3  # Added noise, as a share of the power: no real array is exact beyond 30 dB.
_STEPS, _HALVINGS = 40, 6


def fisher(a: Complexes, d: Complexes, inverse: Complexes) -> Floats:
    """tr(R⁻¹·∂R·R⁻¹·∂R) for one snapshot, over the angles, the powers and the noise power.

    `a` holds the steering vectors, and `d` their derivatives times the powers.
    """
    ra, rd = inverse @ a, inverse @ d
    aa, ad, dd = a.conj().T @ ra, a.conj().T @ rd, d.conj().T @ rd
    angle_angle = 2 * (ad * ad.T + aa * dd.T).real
    angle_power = 2 * (aa * ad.T).real
    angle_noise = 2 * (ra.conj() * rd).sum(axis=0).real[:, None]
    power_noise = (np.abs(ra) ** 2).sum(axis=0)[:, None]
    return np.block(
        [
            [angle_angle, angle_power, angle_noise],
            [angle_power.T, np.abs(aa) ** 2, power_noise],
            [angle_noise.T, power_noise.T, np.array([[(np.abs(inverse) ** 2).sum()]])],
        ]
    )


@dataclass(frozen=True)
class Scene:
    """Sources by their phase per grid step. `cost` is minus the log-likelihood of a snapshot."""

    phases: Floats
    powers: Floats
    noise: float
    inverse: Complexes
    cost: float


class Likelihood:
    def __init__(self, covariance: Complexes, positions: Sequence[int]) -> None:
        self._identity = np.eye(len(positions))
        self._sample = covariance / np.diag(covariance).real.mean() + _LOADING * self._identity
        self._offsets = np.array(positions) - min(positions)
        self._centred = self._offsets - self._offsets.mean()
        self.aperture = int(self._offsets.max())

    def fit(self, phases: Floats) -> Scene:
        """The nearest maximum to these phases."""
        share = 1 / (len(phases) + 1)
        return self._climb(self._scene(phases, np.full(len(phases), share), share))

    def with_another(self, scene: Scene) -> Scene:
        """Add the source that explains most of what is left, and fit again."""
        length = 1 << (16 * self.aperture).bit_length()
        gain = self._beam(scene.inverse, length)
        ratio = self._beam(scene.inverse @ self._sample @ scene.inverse, length) / gain
        best = int(np.argmax(ratio))
        phases = np.append(scene.phases, 2 * np.pi * best / length)
        powers = np.append(scene.powers, max(ratio[best] - 1, 1e-3) / gain[best])
        return self._climb(self._scene(phases, powers, scene.noise))

    def dispersion(self, scene: Scene) -> float:
        """The whitened misfit per degree of freedom: 1/snapshots if the model is exact."""
        residual = scene.inverse @ self._sample - self._identity
        return float((residual * residual.T).sum().real / self.freedom(scene))

    def freedom(self, scene: Scene) -> int:
        return max(self._identity.size - 2 * len(scene.phases) - 1, 1)

    def worth(self, scene: Scene) -> Floats:
        """For each source, how much the cost would rise without it, if the rest stayed."""
        a = self._steering(scene.phases)
        share = scene.powers * (a.conj() * (scene.inverse @ a)).sum(axis=0).real
        share = np.minimum(share, 1 - 1e-12)
        return np.asarray(share / (1 - share) + np.log1p(-share))

    def variances(self, scene: Scene) -> Floats:
        """The Cramér-Rao bound on each phase, for one snapshot."""
        information, scale = self._information(scene)
        return np.asarray(np.diag(np.linalg.inv(information)) / scale**2)[: len(scene.phases)]

    def _steering(self, phases: Floats) -> Complexes:
        return np.exp(1j * np.outer(self._centred, phases))

    def _beam(self, matrix: Complexes, length: int) -> Floats:
        """a^H·matrix·a at `length` phases from 0 to 2π."""
        sums = np.zeros(length, dtype=complex)
        np.add.at(sums, np.subtract.outer(self._offsets, self._offsets), matrix)
        return np.fft.fft(sums).real

    def _scene(self, phases: Floats, powers: Floats, noise: float) -> Scene:
        a = self._steering(phases)
        model = a * powers @ a.conj().T + noise * self._identity
        inverse = np.linalg.inv(model).astype(complex)
        cost = np.linalg.slogdet(model)[1] + (inverse * self._sample.T).sum().real
        return Scene(phases, powers, noise, inverse, float(cost))

    def _climb(self, scene: Scene) -> Scene:
        """Fisher scoring, with steps that keep each source in its lobe and each power positive."""
        for _ in range(_STEPS):
            step, count = self._step(scene), len(scene.phases)
            turn = np.clip(step[:count], -1 / self.aperture, 1 / self.aperture)
            for share in 0.5 ** np.arange(_HALVINGS):
                trial = self._scene(
                    scene.phases + share * turn,
                    np.maximum(scene.powers + share * step[count:-1], scene.powers / 10),
                    max(scene.noise + share * step[-1], scene.noise / 10, _LOADING / 10),
                )
                if trial.cost < scene.cost:
                    break
            else:
                break
            gain, scene = scene.cost - trial.cost, trial
            if gain < 0.02 * self.dispersion(scene):
                break
        return scene

    def _step(self, scene: Scene) -> Floats:
        a, d = self._vectors(scene)
        residual = scene.inverse @ self._sample @ scene.inverse - scene.inverse
        left = (residual @ a).conj()
        slope = [2 * (left * d).sum(axis=0), (left * a).sum(axis=0), [np.trace(residual)]]
        information, scale = self._information(scene)
        return np.asarray(np.linalg.solve(information, np.concatenate(slope).real / scale) / scale)

    def _vectors(self, scene: Scene) -> tuple[Complexes, Complexes]:
        a = self._steering(scene.phases)
        return a, 1j * self._centred[:, None] * a * scene.powers

    def _information(self, scene: Scene) -> tuple[Floats, Floats]:
        """Scaled to a unit diagonal and damped, so that it can be inverted; and the scale."""
        information = fisher(*self._vectors(scene), scene.inverse)
        scale = np.sqrt(np.maximum(np.diag(information), 1e-200))
        return information / np.outer(scale, scale) + 1e-6 * np.eye(len(scale)), scale

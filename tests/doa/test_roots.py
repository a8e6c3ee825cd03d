import numpy as np
import pytest
from oracle import BEST_13

from rmra._doa import model
from rmra._doa.estimators.music import Music
from rmra._doa.estimators.roots import nearest_roots


@pytest.mark.parametrize(
    ("angles", "noise"),
    [([-20, 10, 35], 0.1), (np.linspace(-50, 55, 18), 3), ([5, 5.5], 1e-3), ([0, 20], 0)],
)
def test_a_stack_has_the_roots_of_its_companion_matrices(angles, noise):
    rng, music = np.random.default_rng(0), Music(BEST_13, "smoothing", "root")
    mixing = model.steering(BEST_13, np.array(angles, dtype=float), 0.5)
    covariances = [model.simulate_covariance(mixing, noise, 50, rng) for _ in range(9)]
    covariances.append(mixing @ mixing.conj().T)  # Exact, so its roots are double.
    stack = np.array([music.null_polynomial(each, len(angles)) for each in covariances])
    singly = [nearest_roots(row[None], len(angles))[0] for row in stack]
    assert np.sort(nearest_roots(stack, len(angles))) == pytest.approx(np.sort(singly), abs=1e-7)

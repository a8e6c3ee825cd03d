import numpy as np
import pytest
from oracle import BEST_13

import rmra
from rmra._doa.estimators.music import Music
from rmra._doa.estimators.roots import nearest_roots
from rmra._doa.manifold import Manifold


@pytest.mark.parametrize(
    ("angles", "noise"),
    [([-20, 10, 35], 0.1), (np.linspace(-50, 55, 18), 3), ([5, 5.5], 1e-3), ([0, 20], 0)],
)
def test_a_stack_has_the_roots_of_its_companion_matrices(angles, noise):
    music = Music(Manifold(np.c_[list(BEST_13)]), "smoothing", "root")
    options = {"snr": -10 * np.log10(noise) if noise else np.inf, "snapshots": 50}
    data = [rmra.simulate(BEST_13, angles, seed=seed, **options) for seed in range(9)]
    data.append(rmra.Array(BEST_13).steering(angles))  # Exact, so its roots are double.
    columns = np.array([music.correlation(x @ x.conj().T) for x in data])
    stack = music.polynomial(columns, len(angles))
    singly = [nearest_roots(row[None], len(angles))[0] for row in stack]
    assert np.sort(nearest_roots(stack, len(angles))) == pytest.approx(np.sort(singly), abs=1e-7)

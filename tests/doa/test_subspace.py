import numpy as np
import pytest
import scipy.linalg

from rmra._doa.estimators.subspace import eigenvalues, leading


@pytest.mark.parametrize("size", [6, 33, 520])
@pytest.mark.parametrize("by_magnitude", [True, False])
def test_against_the_full_decomposition(size, by_magnitude):
    column = np.random.default_rng(size).normal(size=(size, 2)) @ [1, 1j]
    column[0] = 1
    values, vectors = np.linalg.eigh(scipy.linalg.toeplitz(column))
    wanted = vectors[:, np.argsort(abs(values) if by_magnitude else values)[-4:]]
    found = leading(column, 4, by_magnitude)
    np.testing.assert_allclose(found @ found.conj().T, wanted @ wanted.conj().T, atol=1e-9)
    np.testing.assert_allclose(eigenvalues(column), values[::-1], atol=1e-9)


@pytest.mark.parametrize("noise", [0, 1])
@pytest.mark.parametrize("count", [2, 5, 30])
def test_equal_eigenvalues_are_all_found(noise, count):
    waves = np.exp(2j * np.pi * np.outer(np.arange(600), 7 * np.arange(count)) / 600)
    found = leading(waves.sum(axis=1) + noise * (np.arange(600) == 0), count, True)
    np.testing.assert_allclose(found @ (found.conj().T @ waves), waves, atol=1e-8)

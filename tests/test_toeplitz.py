import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.polynomial import chebyshev
from scipy import linalg

from orec_core.toeplitz import D, Toep, atomic_measure, unit_ball


def test_toep_and_its_basis():
    u = np.array([4.0, 1, -2, 3])
    assert np.array_equal(Toep(u), linalg.toeplitz(u))
    assert np.array_equal(Toep(cp.Constant(u)).value, linalg.toeplitz(u))
    assert np.array_equal(sum(u[j] * D(j, 4) for j in range(4)), linalg.toeplitz(u))


@pytest.mark.parametrize("n", [1, 2, 6])
def test_the_unit_ball_attains_the_classical_extremes(n):
    c, constraints = unit_ball(n)

    def largest(functional):
        return cp.Problem(cp.Maximize(functional @ c), constraints).solve(solver="CLARABEL")

    assert largest(chebyshev.chebvander(0.3, n - 1)[0]) == pytest.approx(1, rel=1e-6)
    outside = chebyshev.chebvander(1.2, n - 1)[0]
    assert largest(outside) == pytest.approx(outside[-1], rel=1e-6)  # Chebyshev's inequality
    assert largest(np.arange(n) ** 2) == pytest.approx((n - 1) ** 2, abs=1e-5)  # Markov's


@given(st.sets(st.integers(0, 20), min_size=1, max_size=7), st.integers(0, 99))
def test_a_sparse_measure_is_recovered(steps, seed):
    t = -np.cos(np.pi * np.array(sorted(steps)) / 20)
    masses = np.random.default_rng(seed).uniform(0.1, 2, len(t))
    found, weights = atomic_measure(masses @ chebyshev.chebvander(t, 29))
    assert found == pytest.approx(t, abs=1e-8)
    assert weights == pytest.approx(masses, rel=1e-7)


@pytest.mark.parametrize("size", [1, 2, 3, 8, 41])
def test_a_definite_matrix_gets_a_quadrature_rule(size):
    u = np.array([0 if j % 2 else 1 / (1 - j * j) for j in range(size)])
    t, masses = atomic_measure(u)
    assert masses @ chebyshev.chebvander(t, size - 1) == pytest.approx(u, abs=1e-10)
    assert masses.min() > 0
    assert len(t) <= size // 2 + 1


def test_zero_and_bad_moments():
    assert len(atomic_measure([0, 0, 0])[0]) == 0
    with pytest.raises(ValueError, match="no positive measure"):
        atomic_measure([1, 2])
    with pytest.raises(ValueError, match="u must be a vector"):
        Toep(np.eye(2))
    with pytest.raises(ValueError, match="j is 4, past the limit"):
        D(4, 4)

"""Toeplitz matrices of Chebyshev moments: positive measures and bounded polynomials.

A vector u holds the moments ∫ T_j dμ, j = 0, 1, ..., of some positive measure μ on [-1, 1]
exactly when Toep(u) is positive semidefinite. Both SDPs of the paper rest on this.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg, optimize

from .machinery import chebyshev
from .machinery.arrays import Array
from .words import checks

__all__ = ["D", "Toep", "atomic_measure", "unit_ball"]

MAX_SIZE = 2000


def _moment_vector(u: ArrayLike) -> Array:
    u = checks.reals(u, "u")
    if u.ndim != 1:
        raise ValueError(f"u must be a vector, but has shape {u.shape}")
    checks.integer(len(u), "the length of u", 1, MAX_SIZE)
    return u


def _lags(n: int) -> Array:
    return np.abs(np.subtract.outer(np.arange(n), np.arange(n)))


def Toep(u: Any) -> Any:
    """The symmetric Toeplitz matrix with first row `u`: an array, or a cvxpy expression."""
    if not hasattr(u, "is_affine"):
        u = _moment_vector(u)
    elif u.ndim != 1:
        raise ValueError(f"u must be a vector, but has shape {u.shape}")
    return u[_lags(u.shape[0])]


def D(j: int, n: int) -> Array:
    """The n×n matrix with ones on its j-th sub- and superdiagonal, so Toep(u) = Σ u_j D(j, n)."""
    n = checks.integer(n, "n", 1, MAX_SIZE)
    return (_lags(n) == checks.integer(j, "j", 0, n - 1)).astype(float)


def unit_ball(n: int) -> tuple[Any, list[Any]]:
    """The polynomials of degree below `n` with sup norm at most 1, for use in cvxpy.

    Returns `(c, constraints)`. Under the constraints, the expression `c` ranges over the
    Chebyshev coefficients of that ball: c_j = tr D_j (P - M) with P, M ⪰ 0 and
    tr D_j (P + M) = δ_j0, which writes 1 + v and 1 - v as sums of squares.
    """
    import cvxpy as cp
    from scipy import sparse

    n = checks.integer(n, "n", 1, MAX_SIZE)
    traces = sparse.csr_array((np.ones(n * n), (_lags(n).ravel(), np.arange(n * n))))
    P, M = (cp.vec(cp.Variable((n, n), PSD=True), order="C") for _ in range(2))
    return traces @ (P - M), [traces @ (P + M) == np.eye(n)[0]]


def atomic_measure(u: ArrayLike, tol: float = 1e-7) -> tuple[Array, Array]:
    """Points of [-1, 1] and positive masses whose Chebyshev moments are `u`.

    If Toep(u) is singular the measure is unique. If not, this is one with few atoms.
    Eigenvalues below `tol` times the largest count as zero. Raises `ValueError` if Toep(u)
    is not positive semidefinite to that tolerance.
    """
    u, tol = _moment_vector(u), checks.tolerance(tol)
    eigenvalues, vectors = np.linalg.eigh(Toep(u))
    if eigenvalues[0] < -tol * np.abs(eigenvalues).max():
        raise ValueError(
            f"u holds the moments of no positive measure: Toep(u) has the eigenvalue "
            f"{eigenvalues[0]:.3g}, and its largest is {eigenvalues[-1]:.3g}"
        )
    if u[0] == 0:
        return np.empty(0), np.empty(0)
    # Toep(u) = F Fᵀ, and an orthogonal matrix moves each row of F to the next. Its eigenvalues
    # are exp(±iθ) at the atoms cos θ (Carathéodory and Fejér).
    kept = eigenvalues > tol * eigenvalues[-1]
    factor = vectors[:, kept] * np.sqrt(eigenvalues[kept])
    left, _, right = linalg.svd(factor[:-1].T @ factor[1:])
    shift = left @ right
    t = np.clip(linalg.eigvalsh((shift + shift.T) / 2), -1, 1)
    t = t[np.diff(t, prepend=-np.inf) > 1e-11]
    moments = chebyshev.vandermonde(t, len(u)).astype(float).T
    masses = optimize.nnls(moments, u / u[0], maxiter=30 * len(t))[0] * u[0]
    return t[masses > 0], masses[masses > 0]

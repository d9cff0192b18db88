"""The paper's two SDPs typed plainly into cvxpy. They share no code with the package."""

import cvxpy as cp
import numpy as np
from numpy.polynomial.chebyshev import chebvander


def toep(u):
    index = np.arange(u.shape[0])
    return u[np.abs(index[:, None] - index)]


def moments_of(x0, size):
    """The Chebyshev moments of the value at x0, or of the mean if x0 is None."""
    if x0 is not None:
        return chebvander(x0, size - 1)[0]
    return np.array([0 if j % 2 else 1 / (1 - j * j) for j in range(size)])


def type_two(x, x0, n, eps, kappa):
    b, C = moments_of(x0, n), chebvander(x, n - 1).T
    a, u = cp.Variable(len(x)), cp.Variable(n)
    constraints = [toep(u + C @ a - b) >> 0, toep(u - C @ a + b) >> 0]
    return cp.Problem(cp.Minimize(eps * (1 + cp.norm1(a)) + kappa * u[0]), constraints)


def type_one(x, x0, n, eps, kappa, N):
    b, C = moments_of(x0, N), chebvander(x, N - 1).T
    a = cp.Variable(len(x))
    wp, wm, zp, zm = (cp.Variable(N) for _ in range(4))
    constraints = [wp - wm + zp - zm == b - C @ a, wp[:n] == wm[:n]]
    constraints += [toep(u) >> 0 for u in (wp, wm, zp, zm)]
    return cp.Problem(cp.Minimize(eps * (wp[0] + wm[0]) + kappa * (zp[0] + zm[0])), constraints)

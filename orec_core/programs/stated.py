"""The paper's three programs in cvxpy, in the paper's notation and order of constraints.

Inputs: b_j = Q(T_j) and C_ji = ℓ_i(T_j). Nothing here is checked; `verify.py` does that.
"""

from typing import Any

import cvxpy as cp
import numpy as np

from ..cvxpy_backend import noise_term, solve
from ..machinery.arrays import Array
from ..problem import Belief
from ..toeplitz import Toep
from .candidates import GridCandidate, MomentCandidate, TypeTwoCandidate


def type_two(belief: Belief, b: Array, C: Array, q: Array, M: Any, solver: str) -> TypeTwoCandidate:
    """Theorem 2. On the sites, Q - Σ a_i ℓ_i is the vector q - Mᵀa.

    For distinct points that vector is (1, -a): the constraints on s are the paper's s ± a ≥ 0,
    and its first entry supplies the constant eps that the paper leaves out.
    """
    _, eps, kappa = belief.parts[0]
    a, s, u = cp.Variable(C.shape[1]), cp.Variable(len(q)), cp.Variable(len(b))

    objective = eps * cp.sum(s) + kappa * u[0] + noise_term(belief.eta, belief.p, a)
    constraints = [
        Toep(u + C @ a - b) >> 0,
        Toep(u - C @ a + b) >> 0,
        s + (M.T @ a - q) >= 0,
        s - (M.T @ a - q) >= 0,
    ]
    solve(objective / eps, constraints, solver)

    gram = constraints[0].dual_value - constraints[1].dual_value
    v = np.array([np.trace(gram, j) * (2 if j else 1) for j in range(len(b))])
    h = constraints[2].dual_value - constraints[3].dual_value
    return TypeTwoCandidate(a.value, u.value, eps * v, eps * h)


def moments(belief: Belief, b: Array, C: Array, solver: str) -> MomentCandidate:
    """The truncated program of Theorem 5, with one pair w± for each part of the model.

    Type I has two parts. The first is the paper's w±. The second, with the space {0} and
    radius kappa, is its z±. A part of type II may keep moments on its space, at a price.
    """
    a = cp.Variable(C.shape[1])
    objective, vanishing, distances, bounds = noise_term(belief.eta, belief.p, a), [], [], []
    for basis, eps, kappa in belief.parts:
        n = basis.size
        w_plus, w_minus = cp.Variable(len(b)), cp.Variable(len(b))
        objective += eps * (w_plus[0] + w_minus[0])
        distances.append((w_plus, w_minus))
        kept = 0
        if kappa < np.inf:
            u_plus, u_minus = cp.Variable(n), cp.Variable(n)
            objective += kappa * (u_plus[0] + u_minus[0])
            bounds.append((u_plus, u_minus))
            kept = u_plus - u_minus
        if n:
            vanishing.append(w_plus[:n] - w_minus[:n] == kept)

    decomposition = sum(w_plus - w_minus for w_plus, w_minus in distances) == b - C @ a
    positive = [Toep(w) >> 0 for pair in distances + bounds for w in pair]
    unit = belief.eps[0]
    solve(objective / unit, [decomposition, *vanishing, *positive], solver)

    return MomentCandidate(
        a.value,
        [np.array([w.value for w in pair]) for pair in distances + bounds],
        -unit * decomposition.dual_value,
        unit * np.concatenate([constraint.dual_value for constraint in vanishing]),
    )


def grid(
    belief: Belief, eps: float, kappa: float, bCD: Array, q: Array, M: Any, solver: str
) -> GridCandidate:
    """The linear program of Theorem 6. For distinct points, q - Mᵀa is its [1; -a; 0]."""
    a = cp.Variable(M.shape[0])
    u, v, r, s = (cp.Variable(len(q)) for _ in range(4))

    objective = eps * cp.sum(r) + kappa * cp.sum(s) + noise_term(belief.eta, belief.p, a)
    constraints = [
        u + v == q - M.T @ a,
        bCD @ u == 0,
        r + u >= 0,
        r - u >= 0,
        s + v >= 0,
        s - v >= 0,
    ]
    unit = min(eps, kappa)
    return GridCandidate(unit * solve(objective / unit, constraints, solver), a.value, u.value)

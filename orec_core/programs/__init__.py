"""The programs of Foucart's paper, as it states them, with checked values.

Each takes `solver=`. The name of a cvxpy solver runs the form in `stated.py`. The default for
the two SDPs is "TOEPLITZ", an interior-point method that exploits their structure. It covers
no noise and p = inf; for other p the default is cvxpy, with Clarabel up to size 50 and SCS
above. A value that is not within 1e-6 of the program's optimum comes with a `ToleranceWarning`.
"""

import math
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np
from scipy import sparse

from ..collection import MAX_ENTRIES
from ..cutting_planes.coordinates import Coordinates
from ..intake import Setting, admit, with_fitted_basis
from ..machinery import chebyshev
from ..machinery.arrays import Array
from ..machinery.threads import one_blas_thread
from ..reporting import Summarised, warn_if_wide
from ..words import checks
from ..words.functionals import Functional
from ..words.models import Model, Noise, TypeI, TypeII
from . import structured, verify
from .invisible import invisible_polynomials
from .resources import STRUCTURED, choose_sdp_solver, solver_name

__all__ = ["Solution", "grid_program", "moment_relaxation", "type_two_sdp"]

TOL = 1e-6
MAX_LEVEL = 2000


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Summarised):
    """A program's checked `value`, and its rule `offset + weights @ y`.

    `moments` holds the optimal measures of an SDP, each as two rows: the Chebyshev moments of
    its positive and its negative part. Those that eps prices come first, by ascending eps,
    then those that kappa prices. For type I they are the paper's w± and z±.
    """

    value: float
    weights: Array
    offset: float
    moments: tuple[Array, ...]
    solver: str

    def _summary(self) -> dict[str, str]:
        return {"value": f"{self.value:.5g}", "solver": self.solver}


def _admit(model: Any, observations: Any, quantity: Any, noise: Any, domain: Any) -> Setting:
    setting = admit(model, observations, quantity, noise, domain)
    if not all(part.basis.is_chebyshev for part in setting.problem.belief.parts):
        raise ValueError(
            "model must be over Polynomials: the paper's programs rest on Chebyshev moments. "
            "For Trigonometric and Splines use optimal_rule"
        )
    return setting


def _require(model: Any, kind: type[TypeI | TypeII], program: str) -> Any:
    if not (isinstance(model, kind) and model.kappa < math.inf):
        raise ValueError(
            f"model must be {kind.__name__} with a finite kappa for {program}, not {model!r}; "
            "optimal_rule and moment_relaxation take every model"
        )
    return model


def _warn_if_apart(setting: Setting, lower: float, upper: float, what: str) -> None:
    belief, mass = setting.problem.belief, setting.problem.wanted.mass[0]
    zero = 1e-9 * belief.eps[0] * mass  # a value of 0 has no relative accuracy
    warn_if_wide(max(abs(upper - lower) - zero, 0) / (max(upper, lower) or 1), TOL, what, 1)


@one_blas_thread()
def type_two_sdp(
    model: Model,
    observations: Any,
    quantity: Functional,
    *,
    noise: Noise | None = None,
    domain: Any = (-1, 1),
    solver: str | None = None,
) -> Solution:
    """Theorem 2: the optimal weights for a type II model over polynomials.

    Minimises eps ‖Q - Σ a_i ℓ_i‖ + kappa u_0 + eta ‖a‖_p' subject to Toep(u ± (Ca - b)) ⪰ 0.
    `value` includes the constant eps that the paper drops. It is recomputed from the solution,
    and bounds the error of `weights`. Points may repeat, and means may stand for points.
    """
    setting = _admit(model, observations, quantity, noise, domain)
    n, problem = _require(model, TypeII, "type_two_sdp").space.n, setting.problem
    if problem.sites.degree:
        raise ValueError("observations and quantity must hold no Density here; use optimal_rule")
    scalars = len(problem.sites) + (len(problem.observed) if problem.belief.eta else 0)
    name = choose_sdp_solver(solver, problem.belief.p, [n], scalars)
    if name == STRUCTURED:
        found = structured.type_two(problem)
    else:
        from . import stated

        q, M = problem.wanted.row(0).astype(float), problem.observed.matrix.astype(float)
        values = problem.site_values.astype(float)
        found = stated.type_two(problem.belief, q @ values, (M @ values).T, q, M, name)
    lower, value, pair = verify.type_two(problem, found)
    _warn_if_apart(setting, lower, value, "The value of the SDP")
    return Solution(value, found.weights, setting.offset(found.weights), (pair,), name)


@one_blas_thread()
def moment_relaxation(
    model: Model,
    observations: Any,
    quantity: Functional,
    N: int,
    *,
    noise: Noise | None = None,
    domain: Any = (-1, 1),
    solver: str | None = None,
) -> Solution:
    """Theorem 5: the program over measures, truncated to their first `N` moments.

    `value` is α^(N), a lower bound on the intrinsic error that rises to it with N. It is Q of
    a polynomial of degree below N that was checked to lie in the model. It is no guarantee:
    the true error of `weights` is larger, and `worst_case_error` gives it. Any model over
    polynomials of dimension at most N will do, and any functionals.
    """
    setting = _admit(model, observations, quantity, noise, domain)
    problem, belief = setting.problem, setting.problem.belief
    N = checks.integer(N, "N", max(part.basis.size for part in belief.parts), MAX_LEVEL)
    checks.integer(N * len(problem.sites), "N times the number of sites", 0, MAX_ENTRIES)
    blocks = [N] * len(belief.parts) + [p.basis.size for p in belief.parts if p.kappa < math.inf]
    name = choose_sdp_solver(solver, belief.p, blocks, len(problem.observed) * bool(belief.eta))
    if belief.bound == math.inf:
        Coordinates(with_fitted_basis(problem))  # raises if no finite guarantee exists

    values = problem.sites.of(
        lambda t: chebyshev.vandermonde(t, N), chebyshev.Mesh.for_degree(max(N - 1, 1))
    )
    b, C = problem.wanted.row(0) @ values, (problem.observed.matrix @ values).T
    rounded = b.astype(float), C.astype(float)
    allowed = np.eye(N) if belief.eta else invisible_polynomials(problem, rounded[1])
    if name == STRUCTURED:
        found = structured.moments(problem, *rounded, allowed)
    else:
        from . import stated

        found = stated.moments(belief, *rounded, name)
    value, cost, weights = verify.moments(problem, b, C, allowed, found)
    _warn_if_apart(setting, value, cost, "The lower bound")
    by_kappa = [not part.basis.size for part in belief.parts] + [True] * len(blocks)
    pairs = [found.moments[i] for i in sorted(range(len(blocks)), key=by_kappa.__getitem__)]
    return Solution(value, weights, setting.offset(weights), tuple(pairs), name)


@one_blas_thread()
def grid_program(
    model: Model,
    observations: Any,
    quantity: Functional,
    grid: Any,
    *,
    noise: Noise | None = None,
    domain: Any = (-1, 1),
    solver: str | None = None,
) -> Solution:
    """Theorem 6: the type I program over measures on the data, the quantity and a `grid`.

    `value` is β, an upper bound on the intrinsic error and on the error of `weights`. All the
    functionals must be point values. `grid` is an array of abscissae, or the size of an
    equispaced grid; points that repeat or hit an observation are merged. The default solver
    is HiGHS, or Clarabel for noise with 1 < p < inf.
    """
    from . import stated

    setting = _admit(model, observations, quantity, noise, domain)
    typed, problem = _require(model, TypeI, "grid_program"), setting.problem
    if len(problem.sites.left):
        raise ValueError(
            "observations and quantity must be point values for grid_program; "
            "optimal_rule brackets means and densities too"
        )
    most = MAX_ENTRIES // 10 // max(typed.space.n, 10)
    if isinstance(grid, Integral):
        t = np.linspace(-1, 1, checks.integer(grid, "grid", 0, most))
    else:
        t = setting.domain.locate(grid, "grid")[1]
        if t.ndim != 1:
            raise ValueError(f"grid must be a size or a sequence of abscissae, not {grid!r}")
        checks.integer(len(t), "the length of grid", 0, most)
    name = solver_name(solver, "CLARABEL" if 1 < problem.belief.p < math.inf else "HIGHS")

    extra = np.setdiff1d(t, problem.sites.atoms)
    rows = chebyshev.vandermonde(np.append(problem.sites.atoms, extra), typed.space.n)
    q = np.pad(problem.wanted.row(0), (0, len(extra)))
    M = sparse.csr_array(problem.observed.matrix, dtype=float, copy=True)
    M.resize((M.shape[0], len(q)))
    sizes = problem.belief, typed.eps, typed.kappa
    found = stated.grid(*sizes, rows.T.astype(float), q.astype(float), M, name)
    value = verify.grid(*sizes, rows, q - M.T @ found.weights.astype(q.dtype), found)
    _warn_if_apart(setting, found.claimed, value, "The upper bound")
    return Solution(value, found.weights, setting.offset(found.weights), (), name)

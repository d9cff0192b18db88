"""Turn a solver's proposal into a number that holds whatever the solver did."""

import math

import numpy as np
from scipy import linalg

from ..cutting_planes.goal import Goal
from ..cutting_planes.witness import Witness
from ..machinery import chebyshev
from ..machinery.arrays import ROUNDING, WIDE, WIDE_ROUNDING, Array, largest, norm, round_up
from ..problem import Belief, Problem
from .candidates import GridCandidate, MomentCandidate, TypeTwoCandidate


def _mass(moments: Array) -> float:
    """The zeroth moment, raised until the Toeplitz matrix is positive semidefinite."""
    eigenvalues = linalg.eigvalsh(linalg.toeplitz(moments.astype(float)))
    return float(moments[0]) + max(8 * ROUNDING * largest(eigenvalues) - eigenvalues[0], 0)


def _sup_norm(coefficients: Array) -> float:
    rounding = 4 * len(coefficients) * ROUNDING * norm(coefficients, 1)
    return largest(chebyshev.peaks(coefficients)[1]) + rounding


def type_two(problem: Problem, found: TypeTwoCandidate) -> tuple[float, float, Array]:
    """A lower bound on the optimum, a guarantee for the weights, and the measure's moments."""
    belief = problem.belief
    basis, eps, kappa = belief.parts[0]
    missed = problem.wanted.row(0) - problem.observed.transposed @ found.weights
    signed = missed @ problem.site_values
    pair = np.array([found.u + signed, found.u - signed]) / 2
    upper = (eps + 2 * kappa * basis.rounding) * norm(missed, 1) + kappa * sum(map(_mass, pair))
    witness = Witness(problem, found.v.astype(WIDE), found.h, 1.0)
    lower = witness.favour(Goal(0)) / witness.inflation
    return max(lower, 0.0), round_up(upper + belief.noise_cost(found.weights)), pair.astype(float)


def moments(
    problem: Problem, b: Array, C: Array, allowed: Array, found: MomentCandidate
) -> tuple[float, float, Array]:
    """A lower bound from the dual point, the cost of the moments, and the weights."""
    belief, observed = problem.belief, problem.observed
    f = (allowed @ (found.f @ allowed)).astype(WIDE)
    inflation = 0.0
    for (_, eps, kappa), span in zip(belief.parts, belief.columns, strict=True):
        v = found.c[span]
        inflation = max(inflation, _sup_norm(f - np.pad(v, (0, len(f) - len(v)))) / eps)
        if kappa < math.inf:
            inflation = max(inflation, _sup_norm(v) / kappa)
    seen = np.abs(f @ C) + norm(f, 1) * observed.defect
    if belief.eta:
        inflation = max(inflation, norm(seen, belief.p) / belief.eta)
    else:  # What rounding left visible can be cancelled at this price.
        inflation += largest(seen / np.where(observed.mass > 0, observed.mass, 1)) / belief.eps[0]
    reached = float(b @ f) - norm(f, 1) * problem.wanted.defect[0]
    lower = max(reached, 0.0) / inflation * (1 - 8 * ROUNDING) if inflation else 0.0

    b, C = b.astype(float), C.astype(float)
    rest = b - sum(plus - minus for plus, minus in found.moments[: len(belief.parts)])
    weights = np.linalg.lstsq(C, rest)[0] if found.weights is None else found.weights
    radii = [*belief.eps, *(part.kappa for part in belief.parts if part.kappa < math.inf)]
    cost = sum(r * sum(map(_mass, pair)) for r, pair in zip(radii, found.moments, strict=True))
    unmet = (rest - C @ weights if belief.eta else rest) @ allowed
    return lower, cost + belief.noise_cost(weights) + norm(unmet, 2) * norm(f, 2), weights


def grid(
    belief: Belief, eps: float, kappa: float, rows: Array, missed: Array, found: GridCandidate
) -> float:
    """A guarantee for the weights: ν takes what μ leaves, and μ pays for not vanishing on V."""
    u = found.u.astype(WIDE)
    residual = norm(u @ rows, 2) + len(rows.T) ** 2 * WIDE_ROUNDING * norm(u, 1)
    cost = eps * norm(u, 1) + kappa * norm(missed - u, 1) + belief.noise_cost(found.weights)
    return round_up(cost + math.sqrt(2) * (kappa + eps) * residual)

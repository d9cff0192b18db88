"""The upper end of a bracket: explicit measures that decompose Q - Σ a_i ℓ_i.

Any multipliers at all give a valid bound. The decomposition is exact by construction,
and what fails to cancel on the spaces is paid for.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lstsq

from ..machinery.arrays import ROUNDING, WIDE_ROUNDING, Array, largest, norm, round_up
from ..problem import Problem
from .coordinates import Coordinates
from .cuts import Cuts
from .goal import Goal
from .relaxation import Relaxation

NEARLY_EXACT = 1e-6


@dataclass(frozen=True)
class Certificate:
    """No f in the model that fits the data has Q(f) > estimate + error."""

    weights: Array
    estimate: float
    error: float
    leftover: float = 0.0  # the share of `error` that pays for what did not cancel

    @property
    def upper(self) -> float:
        return self.estimate + self.error


def certify(
    relaxation: Relaxation, goal: Goal, multipliers: Array, negligible: float = 0.0
) -> Certificate:
    """The bound from these multipliers, corrected while `leftover` exceeds `negligible`."""
    size = np.abs(multipliers) / (largest(multipliers) or 1)
    best = _corrected(relaxation, goal, multipliers * (size >= 1e-15), negligible)
    if best.error < NEARLY_EXACT * relaxation.problem.belief.eps[0]:
        # The quantity is observed, and all that is left may be the solver's rounding.
        tidied = _corrected(relaxation, goal, multipliers * (size >= 1e-11), 0.0)
        return min(best, tidied, key=lambda found: found.error)
    return best


def _corrected(
    relaxation: Relaxation, goal: Goal, multipliers: Array, negligible: float
) -> Certificate:
    best, residual = _evaluate(relaxation, goal, multipliers)
    support = np.flatnonzero(multipliers)
    for _ in range(2):
        if best.leftover <= negligible or not len(support):
            break
        # A correction in proportion to each multiplier keeps zeros and signs as they are.
        share = np.sqrt(np.abs(multipliers[support]) / largest(multipliers)).astype(float)
        rows = relaxation.dense[support, :-1] * share[:, None]
        if not rows.size:
            break
        target = (residual @ relaxation.coordinates.frame[:, :-1]).astype(float)
        multipliers = multipliers.astype(residual.dtype)
        multipliers[support] += share * lstsq(rows.T, target, 1e-13, lapack_driver="gelsy")[0]
        multipliers[np.abs(multipliers) < 1e-18 * largest(multipliers)] = 0
        trial, residual = _evaluate(relaxation, goal, multipliers)
        if trial.error + trial.leftover <= best.error * (1 + 1e-11) + best.leftover:
            best = trial
    return best


def _evaluate(relaxation: Relaxation, goal: Goal, multipliers: Array) -> tuple[Certificate, Array]:
    found = relaxation.measures(goal, multipliers)
    return price(relaxation.problem, relaxation.coordinates, goal, relaxation.cuts, *found)


def price(
    problem: Problem,
    coordinates: Coordinates,
    goal: Goal,
    cuts: Cuts,
    weights: Array,
    measures: Array,
    on_cuts: Array,
) -> tuple[Certificate, Array]:
    """The bound from measures that add up to Q - Σ a_i ℓ_i, and what they leave on the spaces."""
    belief = problem.belief
    used, cut = np.flatnonzero(measures.any(axis=0)), np.flatnonzero(on_cuts)
    measures, values, on_cuts = measures[:, used], problem.site_values[used], on_cuts[cut]
    masses, cut_mass = np.abs(measures).sum(axis=1), np.abs(on_cuts)

    residual = np.concatenate([measures[k] @ values[:, s] for k, s in enumerate(belief.columns)])
    residual -= on_cuts @ cuts.rows[cut]
    # Only a Lagrange basis exceeds 1, and its rounding errors grow with it.
    handled = np.abs(measures).sum(axis=0) @ np.abs(values).max(axis=1, initial=1) + cut_mass.sum()
    summation = math.sqrt(len(used) * len(residual)) * WIDE_ROUNDING
    doubt = [float(handled) * (part.basis.rounding + summation) for part in belief.parts]
    defect = goal.defect(problem) + np.abs(weights) @ problem.observed.defect

    estimate = weights @ problem.y
    if belief.bound < math.inf:
        leftover = defect * belief.bound
        for part, span, extra in zip(belief.parts, belief.columns, doubt, strict=True):
            if part.basis.size:
                size = part.basis.coefficient_bound * min(part.kappa, belief.bound + part.eps)
                leftover += size * (norm(residual[span], 2) + extra)
    else:  # Only the data hold the v_k in place.
        frame, radius = coordinates.frame, coordinates.radius
        effect = residual @ frame
        size = radius * coordinates.longest_axis + norm(frame[:, -1], 2)
        leftover = radius * norm(effect[:-1], 2) + abs(effect[-1])
        leftover += (sum(doubt) + defect) * (size + belief.eps[0])
    leftover += 4 * ROUNDING * np.abs(weights) @ np.abs(problem.y)

    error = belief.eps @ masses + belief.radii[cuts.limit[cut]] @ cut_mass
    error += belief.noise_cost(weights)
    bound = round_up(error + leftover)
    return Certificate(weights + 0.0, float(estimate), bound, float(leftover)), residual

"""Among all optimal weights of a linear program, those of least Euclidean norm."""

import clarabel
import numpy as np
from scipy import sparse

from ..machinery.arrays import Array, largest, norm
from .relaxation import Relaxation
from .solvers import Solution, conic

TOUCHING = 1e-9


def least_norm_multipliers(
    relaxation: Relaxation, cost: Array, solution: Solution
) -> Array | None:
    """The multipliers with the shortest weights, or None if the solution's own are those.

    By complementary slackness the optimal multipliers are those that reproduce the cost
    from the rows and bounds that the solution touches, each with the sign of its side.
    """
    matrix, widths, lower, upper, _ = relaxation.program
    to_weights, x = relaxation.weight_map(), solution.x
    length = norm(to_weights @ solution.multipliers, 2)
    activity = matrix @ x
    rows = np.flatnonzero((np.abs(activity) >= widths - TOUCHING) | (solution.multipliers != 0))
    at_upper, at_lower = x >= upper - TOUCHING, x <= lower + TOUCHING
    inside = ~at_upper & ~at_lower
    if length == 0 or len(rows) <= inside.sum():  # no more unknowns than equations
        return None

    # The unknowns are scaled to be about 1 when the weights are spread evenly.
    unit = norm(solution.multipliers, 1) / len(rows)
    side = np.where(widths > 0, np.sign(activity), 0)[rows]
    side = np.where(widths[rows] <= TOUCHING, 0, side)
    pushed = (at_upper.astype(int) - at_lower)[at_upper != at_lower]
    columns = sparse.csr_array(matrix[rows].T)
    constraints = sparse.vstack(
        [
            columns[inside] / len(rows),
            sparse.diags_array(pushed.astype(float)) @ columns[at_upper != at_lower],
            sparse.diags_array(-side, format="csr")[side != 0],
        ]
    )
    target = np.concatenate(
        [
            cost[inside] / unit / len(rows),
            pushed * cost[at_upper != at_lower] / unit,
            np.zeros(np.count_nonzero(side)),
        ]
    )
    weights = to_weights[:, rows] / (largest(to_weights[:, rows].data) or 1.0)
    equations = int(inside.sum())
    cones = [clarabel.ZeroConeT(equations), clarabel.NonnegativeConeT(len(target) - equations)]
    quadratic = sparse.triu(weights.T @ weights) / len(rows)
    found = conic(quadratic, np.zeros(len(rows)), constraints, target, cones)
    if found is None:
        return None
    multipliers = np.zeros(len(widths))
    multipliers[rows] = unit * found[0]
    return multipliers if norm(to_weights @ multipliers, 2) < length * (1 - 1e-11) else None

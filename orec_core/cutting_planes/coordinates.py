"""Coordinates in which the feasible set is round, whatever kappa/eps is."""

import math

import numpy as np

from ..errors import UnboundedError
from ..machinery.arrays import ROUNDING, WIDE, Array, largest
from ..problem import Problem
from .cuts import limit_rows, starting_grid

# Relative singular values. Below the first, a direction is invisible. That verdict is
# believed only if every visible direction is above the second.
INVISIBLE = 1e-12
PLAINLY_VISIBLE = 1e-8
CANCELLATION = 1e4  # products that lose more than this factor are taken in extended precision

WAY_OUT = "Use a smaller space, more observations, or a bounded model: TypeI or TypeII."


class Coordinates:
    """Coefficients are written c = axes @ z + center, and feasible z have ‖z‖₂ ≤ radius.

    The axes are those of an ellipsoid around the feasible set: the mean square of each
    group of constraints is at most 1. Directions that no constraint sees are left out.
    """

    def __init__(self, problem: Problem, *, for_data_only: bool = False) -> None:
        belief, observed = problem.belief, problem.observed
        seen = observed.matrix @ problem.site_values
        of_part = [seen * (belief.part_of_column == k) for k in range(len(belief.parts))]
        self.fit_widths = belief.eps[:, None] * observed.mass + belief.eta
        self.fit_widths[self.fit_widths == 0] = 1  # a functional that is zero

        groups = [
            np.column_stack([rows, problem.y]) / widths[:, None]
            for rows, widths in zip(of_part, self.fit_widths, strict=True)
        ]
        for limit in belief.limits:
            rows = limit_rows(problem, limit, starting_grid(problem, limit))
            groups.append(np.pad(rows, [(0, 0), (0, 1)]) / limit.radius)
        system = np.concatenate([group / math.sqrt(max(len(group), 1)) for group in groups])
        self.radius = 2 * math.sqrt(len(groups))

        left, self.axes, invisible = _ellipsoid(system[:, :-1], belief.bound < math.inf)
        if not for_data_only and belief.bound == math.inf:
            _require_bounded(problem, invisible)
        self.longest_axis = largest(np.linalg.norm(self.axes, axis=0))
        self.center = np.zeros(len(self.axes), WIDE)
        for _ in range(3 if problem.y.any() else 0):
            misfit = system[:, -1] - system[:, :-1] @ self.center
            self.center += self.axes @ (left.T @ misfit.astype(float))

        # Row i of fits[k] gives ℓ_i(v_k) - t y_i from (z, t).
        self.frame = np.column_stack([self.axes, self.center])
        cancels = self.longest_axis > CANCELLATION * belief.eps[0]
        rows = seen if cancels else seen.astype(float)  # doubles are far quicker
        along = np.stack([rows[:, span] @ self.axes[span] for span in belief.columns])
        misfit = belief.by_part(seen, self.center).T - problem.y
        self.fits = np.dstack([along, misfit]).astype(float)


def _ellipsoid(system: Array, bounded: bool) -> tuple[Array, Array, Array]:
    """Left singular vectors, axes, and the invisible directions."""
    rows, size = system.shape
    square = np.pad(system.astype(float), [(0, max(size - rows, 0)), (0, 0)])
    left, singular, right = np.linalg.svd(square, full_matrices=False)
    top = singular[0]
    if bounded:
        return left[:rows], right.T / np.maximum(singular, top * ROUNDING), right[:0].T
    visible = singular > INVISIBLE * top
    if not visible.all() and np.any(singular[visible] < PLAINLY_VISIBLE * top):
        raise UnboundedError(
            "No finite guarantee can be certified: some members of the space are so nearly "
            f"invisible to the observations that rounding hides whether they are. {WAY_OUT}"
        )
    return left[:rows, visible], right[visible].T / singular[visible], right[~visible].T


def _require_bounded(problem: Problem, invisible: Array) -> None:
    """Any multiple of an invisible v can be added to f, so the quantity must vanish on it."""
    belief, wanted = problem.belief, problem.wanted
    basis, span = belief.parts[0].basis, belief.columns[0]
    if np.abs(problem.site_values).max(initial=0) > 1e150:
        raise UnboundedError(f"The guarantee is too large for floating point. {WAY_OUT}")
    effect = (wanted.matrix @ problem.site_values[:, span]) @ invisible[span]
    rounding = (64 * basis.size * ROUNDING + 4 * basis.rounding) * wanted.mass + 4 * wanted.defect
    if any(largest(row) > allowed for row, allowed in zip(effect, rounding, strict=True)):
        raise UnboundedError(
            "No finite guarantee exists: the space holds a function that the observations do "
            "not see but the quantity does, and this model allows any multiple of it. " + WAY_OUT
        )

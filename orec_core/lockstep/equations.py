"""The equations ℓ_i(f) = y_i + error_i for the observations on cells, linearised.

They add to x the level of each cell, and then their own multipliers a.
"""

import numpy as np

from ..machinery.arrays import Array
from ..machinery.stacks import gram, mix, times, whitening
from .cells import Cells
from .gaps import AT_ENDS
from .shapes import Shape, TiltedShape
from .tangent import Rows, RowsWithBall, Solve

LEAST_STIFFNESS = 1e-8  # of a level; less would drown the other levels in rounding
LEAST_GIVE = 1e-9  # of an equation; observations that depend on others would have none
LEAST_GAIN = 1e-9  # of a tilt; where the pull is mere noise, tilts would never settle
DAMPING = 0.2  # shortens the steps of z by its residuals, as Levenberg and Marquardt do


class RowsWithCells:
    """The inner rows, then -level ≤ 0 and level ≤ 1."""

    def __init__(
        self, inner: Rows | RowsWithBall, cells: Cells, x: Array, prices: Array, caution: Array
    ) -> None:
        self.inner, self.rows, self.caution = inner, inner.rows, caution
        self.unknowns = x.shape[1] - cells.w.shape[2] - np.array([len(cells), 0])
        self.sides = inner.values.shape[1] + np.array([0, len(cells)])
        _, levels, self.a = np.split(x, self.unknowns, axis=1)
        self.values = np.hstack([inner.values, -levels, levels - 1])
        u, pull = self.rows.without_errors[:, 1:], -np.tensordot(self.a, cells.w, (1, 2))
        if cells.problem.sites.degree:
            # A cell is tilted once that gains more than the cell's share of the duality gap.
            _, low, high = np.split(prices, self.sides, axis=1)
            gain = pull @ (AT_ENDS[1] - AT_ENDS[0]) * cells.problem.belief.eps[0]
            tilt = np.sign(gain) * (np.abs(gain) > low * levels + high * (1 - levels) + LEAST_GAIN)
            self.shape: Shape = TiltedShape(cells, u, levels, pull, tilt)
        else:
            self.shape = Shape(cells, u, levels, pull)
        self.missed, self.by_z, self.by_level = self.linearised(self.shape)

    def linearised(self, shape: Shape) -> tuple[Array, Array, Array]:
        """What the equations miss, and its slopes in the dense unknowns and in the levels."""
        shared, u, (seen, by_level) = self.rows.shared, self.rows.u, shape.observed()
        rows = np.tile(-shared.told, (len(u), 1, 1))
        rows[..., 1 : seen.shape[2]] += seen[..., :-1]
        rows[..., -1] += seen[..., -1]
        return times(rows, u), rows[..., :-1], by_level

    def regret(self) -> Array:
        """What moving the levels to their better ends would gain, at these multipliers."""
        cost, levels = times(self.by_level, self.a), self.shape.levels
        return np.maximum(cost * levels, cost * (levels - 1)).sum(axis=1)

    def forward(self, step: Array) -> Array:
        inner, levels, _ = np.split(step, self.unknowns, axis=1)
        return np.hstack([self.inner.forward(inner), -levels, levels])

    def backward(self, prices: Array) -> Array:
        """The gradient of prices·F + a·missed."""
        inner, low, high = np.split(prices, self.sides, axis=1)
        inner = self.inner.backward(inner)
        inner[:, : self.by_z.shape[2]] += mix(self.a, self.by_z)
        return np.hstack([inner, high - low + times(self.by_level, self.a), self.missed])

    def newton(self, prices: Array, slacks: Array) -> Solve:
        """Eliminates the levels, and then a."""
        by_level, size, z = self.by_level, self.by_z.shape[2], self.shape.u.shape[1] - 1
        _, low, high = np.split(prices / slacks, self.sides, axis=1)
        diagonal = low + high + self.shape.curvature_in_levels() + LEAST_STIFFNESS
        root = whitening(gram(by_level, 1 / diagonal) + LEAST_GIVE * np.eye(self.a.shape[1]))
        white = root @ self.by_z
        more = white.swapaxes(1, 2) @ white
        unbalanced = np.abs(self.backward(prices)[:, 1:size]).max(axis=1, initial=0)
        residual = unbalanced + np.abs(self.missed).max(axis=1)
        damping = DAMPING * (self.caution * residual)[:, None, None] * np.eye(z)
        more[:, 1 : z + 1, 1 : z + 1] += self.shape.curvature_in_u()[:, :-1, :-1] + damping
        reduced = self.inner.newton(prices[:, : self.sides[0]], slacks[:, : self.sides[0]], more)

        def solve(target: Array) -> Array:
            inner, on_levels, missed = np.split(target, self.unknowns, axis=1)
            lack = times(root, mix(on_levels / diagonal, by_level) - missed)
            inner[:, :size] -= mix(lack, white)
            step = reduced(inner)
            a = mix(lack + times(white, step[:, :size]), root)
            return np.hstack([step, (on_levels - times(by_level, a)) / diagonal, a])

        return solve

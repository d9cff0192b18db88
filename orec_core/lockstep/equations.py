"""The equations ℓ_i(f) = y_i + eta e_i for the tied observations, linearised.

They add to x the level of each cell, and then their own multipliers a.
"""

import numpy as np

from ..machinery.arrays import Array
from ..machinery.stacks import BandedCholesky, mix, times
from .cells import Cells, DensityCells
from .gaps import AT_ENDS
from .rows import Border, Rows, Solve
from .shapes import Shape, TiltedShape

LEAST_STIFFNESS = 1e-8  # of a level; less would drown the other levels in rounding
LEAST_GIVE = 1e-9  # of an equation; observations that depend on others would have none
LEAST_GAIN = 1e-9  # of a tilt; where the pull is mere noise, tilts would never settle


class RowsWithCells:
    """The rows, then -level ≤ 0 and level ≤ 1."""

    def __init__(self, rows: Rows, cells: Cells, x: Array, prices: Array, y: Array) -> None:
        self.rows, self.cells = rows, cells
        self.unknowns = -len(rows.shared.tied) - np.array([len(cells), 0])
        self.sides = rows.values.shape[1] + np.array([0, len(cells)])
        _, levels, self.a = np.split(x, self.unknowns, axis=1)
        self.values = np.hstack([rows.values, -levels, levels - 1])
        u, pull = rows.u[:, 1:], -cells.density(self.a)
        if isinstance(cells, DensityCells):
            # A cell is tilted once that gains more than the cell's share of the duality gap.
            _, low, high = np.split(prices[:, : self.values.shape[1]], self.sides, axis=1)
            gain = pull @ (AT_ENDS[1] - AT_ENDS[0]) * cells.problem.belief.eps[0]
            tilt = np.sign(gain) * (np.abs(gain) > low * levels + high * (1 - levels) + LEAST_GAIN)
            self.shape: Shape = TiltedShape(cells, u, levels, pull, tilt)
        else:
            self.shape = Shape(cells, u, levels, pull)
        seen, self.by_level = self.shape.observed(), self.shape.by_level()
        self.missed, self.by_z = times(seen, u) - y, seen[..., :-1]
        self.cost = -np.vecdot(self.by_level, pull)  # of raising each level

    def regret(self) -> Array:
        """What moving the levels to their better ends would gain, at these multipliers."""
        levels = self.shape.levels
        return np.maximum(self.cost * levels, self.cost * (levels - 1)).sum(axis=1)

    def error(self, prices: Array) -> Array:
        return self.rows.error(prices) + prices[:, self.sides[0] :].sum(axis=1) / 2

    def forward(self, step: Array) -> Array:
        dense, levels, _ = np.split(step, self.unknowns, axis=1)
        return np.hstack([self.rows.forward(dense), -levels, levels])

    def backward(self, prices: Array) -> Array:
        """The gradient of prices·F + a·missed."""
        of_rows, low, high = np.split(prices, self.sides, axis=1)
        dense = self.rows.backward(of_rows)
        dense[:, 1:] += mix(self.a, self.by_z)
        return np.hstack([dense, high - low + self.cost, self.missed])

    def newton(self, prices: Array, slacks: Array, border: Border) -> Solve:
        """Eliminates the levels, and then a."""
        cells, (count, equations, z) = self.cells, self.by_z.shape
        _, low, high = np.split(prices / slacks, self.sides, axis=1)
        flex = 1 / (low + high + self.shape.curvature_in_levels() + LEAST_STIFFNESS)
        bands = cells.bands(self.by_level, flex)
        bands[..., 0] += border.give + LEAST_GIVE
        root, slopes = BandedCholesky(bands), np.zeros((count, equations, border.matrix.shape[1]))
        slopes[..., 0], slopes[..., -z:] = border.lean, self.by_z
        white = root.solve(slopes)
        matrix = border.matrix + white.swapaxes(1, 2) @ white
        matrix[:, -z:, -z:] += self.shape.curvature_in_u()[:, :-1, :-1]
        of_rows = slice(self.sides[0])
        reduced = self.rows.newton(prices[:, of_rows], slacks[:, of_rows], Border(matrix))

        def solve(target: Array) -> Array:
            dense, on_levels, missed = np.split(target, self.unknowns, axis=1)
            lack = root.solve(cells.observe((flex * on_levels)[..., None] * self.by_level) - missed)
            step = reduced(dense - mix(lack, white))
            a = root.solve(lack + times(white, step), transposed=True)
            levels = flex * (on_levels - np.vecdot(self.by_level, cells.density(a)))
            return np.hstack([step, levels, a])

        return solve

"""The programs' constraints F(x) ≤ 0, linearised at one point x = (s, z) of each.

Every array has one row for each program. `equations.py` and then `noise.py` wrap these rows,
with the same methods, and add unknowns and constraints after theirs.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..machinery.arrays import Array
from ..machinery.stacks import gram, mix, solver, times
from .gaps import crests
from .program import Goals, Shared

Solve = Callable[[Array], Array]
NEARLY_ACTIVE = 0.2  # the slack up to which a cut's curvature counts


class Border(NamedTuple):
    """What the unknowns already eliminated add to Newton's system. One more may come before s."""

    matrix: Array
    lean: Array | float = 0.0  # the slope of each equation in that one
    give: Array | float = 0.0  # of each equation


class Rows:
    """The upper side of every row, then the lower side. The rows are data, goal and cuts."""

    def __init__(self, shared: Shared, goals: Goals, z: Array) -> None:
        self.shared, self.goals = shared, goals
        self.u = np.column_stack([z, np.ones(len(z))])
        self.position, self.curvature = crests(shared.gaps.polynomials(self.u), 1 + shared.fineness)
        self.data = shared.data.reshape(-1, self.u.shape[1])
        self.cuts = shared.gaps.rows(self.position)
        self.ends = np.cumsum([len(self.data), goals.rows.shape[1]])
        self.activity = self._times(self.u)
        self.count = self.activity.shape[1]
        self.values = np.hstack([self.activity - 1, -self.activity - 1])

    def _times(self, u: Array) -> Array:
        return np.hstack([u @ self.data.T, times(self.goals.rows, u), times(self.cuts, u)])

    def by_kind(self, per_row: Array) -> tuple[Array, Array, Array]:
        first, second = self.ends
        return per_row[:, :first], per_row[:, first:second], per_row[:, second:]

    def net(self, prices: Array) -> Array:
        """One multiplier for each row, from the prices of its two sides."""
        return prices[:, : self.count] - prices[:, self.count : 2 * self.count]

    def change(self, step: Array) -> Array:
        return self._times(np.column_stack([step, np.zeros(len(step))]))

    def combined(self, multipliers: Array) -> Array:
        data, goal, cuts = self.by_kind(multipliers)
        return (data @ self.data + mix(goal, self.goals.rows) + mix(cuts, self.cuts))[:, :-1]

    def error(self, prices: Array) -> Array:
        """Roughly, the error of the rule that the prices stand for, in the goal's unit."""
        data, goal, cuts = self.by_kind(np.abs(self.net(prices)))
        belief = self.shared.problem.belief
        radii = np.append(belief.eps, 0 if self.shared.is_ball else belief.eta)
        return data.sum(axis=1) + np.vecdot(goal, radii / self.goals.scales) + cuts.sum(axis=1)

    def forward(self, step: Array) -> Array:
        """The change in F along a step."""
        change = self.change(step)
        return np.hstack([change, -change])

    def backward(self, prices: Array) -> Array:
        """The gradient of prices·F."""
        return self.combined(self.net(prices))

    def gram(self, weights: Array, more: Array | None = None) -> Array:
        """Σ weight · row rowᵀ, over the rows and perhaps some more."""
        data, own = weights[:, : self.ends[0]], weights[:, self.ends[0] :]
        blocks = [self.goals.rows, self.cuts] + ([] if more is None else [more])
        rows = np.concatenate([block[..., :-1] for block in blocks], axis=1)
        return self.shared.data_gram(data) + gram(rows, own)

    def hessian(self, prices: Array, slacks: Array) -> Array:
        """The matrix of an interior-point step."""
        upper, lower = np.split(prices / slacks, 2, axis=1)
        # A crest moves with the function. That curves its constraint, along the slope's row.
        cuts = np.arange(self.ends[-1], self.count)
        side = cuts + self.count * (self.activity[:, cuts] < 0)
        price, slack = (np.take_along_axis(both, side, 1) for both in (prices, slacks))
        counts = (self.curvature > 0) & (slack < NEARLY_ACTIVE)
        chosen = np.flatnonzero(counts.sum(axis=0))
        slopes = self.shared.gaps.slope_rows(self.position, chosen)
        bending = counts * price / (self.curvature + slack)
        return self.gram(np.hstack([upper + lower, bending[:, chosen]]), slopes)

    def newton(self, prices: Array, slacks: Array, border: Border) -> Solve:
        """Solves for a step."""
        size = self.shared.size
        border.matrix[:, -size:, -size:] += self.hessian(prices, slacks)
        return solver(border.matrix)

"""The programs' constraints F(x) ≤ 0, linearised at one point x = (s, z) of each.

Every array has one row for each program. `equations.py` and then `noise.py` wrap these rows,
with the same methods, and add unknowns and constraints after theirs.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..machinery.arrays import Array
from ..machinery.stacks import gram, mix, solver, times
from .program import Goals, Shared
from .slides import Slides

Solve = Callable[[Array], Array]


class State(NamedTuple):
    """Where the interior-point method stands: x = (s, z, levels, a, e, w), and its companions."""

    x: Array
    prices: Array
    slacks: Array
    positions: Array  # of the cuts


class Border(NamedTuple):
    """What the unknowns already eliminated add to Newton's system. One more may come before s."""

    matrix: Array
    lean: Array | float = 0.0  # the slope of each equation in that one
    give: Array | float = 0.0  # of each equation


class Rows:
    """The upper side of every row, then the lower side. The rows are data, goal and cuts."""

    def __init__(self, shared: Shared, goals: Goals, state: State) -> None:
        self.shared, self.goals = shared, goals
        x, prices, slacks, positions = state
        self.u = np.column_stack([x[:, : shared.size], np.ones(len(x))])
        self.data = shared.data.reshape(-1, self.u.shape[1])
        self.ends = np.cumsum([len(self.data), goals.rows.shape[1]])
        self.count = self.ends[-1] + len(shared.gaps)
        of_cuts = self.of_cuts(prices), self.of_cuts(slacks)
        self.duality = np.vecdot(prices, slacks)
        self.slides = Slides(shared.gaps, self.u, positions, *of_cuts, self.duality)
        self.cuts = self.slides.rows
        self.activity = self._times(self.u)
        self.values = np.hstack([self.activity - 1, -self.activity - 1])

    def of_cuts(self, per_side: Array) -> Array:
        """The cuts' entries, with an axis for the two sides."""
        return per_side[:, : 2 * self.count].reshape(len(per_side), 2, -1)[..., self.ends[-1] :]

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

    def newton(self, prices: Array, slacks: Array, border: Border) -> Solve:
        """Solves for a step. The positions of the cuts are eliminated."""
        size, slides, stiffness = self.shared.size, self.slides, prices / slacks
        weights = [stiffness[:, : self.count] + stiffness[:, self.count :], slides.bending]
        border.matrix[:, -size:, -size:] += self.gram(np.hstack(weights), slides.slopes)
        solve, push = solver(border.matrix), np.zeros(border.matrix.shape[:2])
        push[:, -size:] = slides.push()
        return lambda target: solve(target - push)

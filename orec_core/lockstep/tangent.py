"""The programs' constraints F(x) ≤ 0, linearised at one point x = (s, z, e, w) of each.

Every array has one row for each program.
"""

from collections.abc import Callable

import numpy as np

from ..machinery.arrays import Array
from ..machinery.stacks import gram, mix, solver, times
from .gaps import crests
from .program import Goals, Shared

Solve = Callable[[Array], Array]
NEARLY_ACTIVE = 0.2  # the slack up to which a cut's curvature counts


class Rows:
    """The upper side of every row, then the lower side. The rows are data, goal and cuts."""

    def __init__(self, shared: Shared, goals: Goals, z: Array) -> None:
        self.shared, self.goals = shared, goals
        self.u = np.column_stack([z, np.ones(len(z))])
        self.without_errors = self.u[:, shared.without_errors]  # all that goal and cuts see
        self.position, self.curvature = crests(shared.gaps.polynomials(self.without_errors))
        self.data = shared.data.reshape(-1, self.u.shape[1])
        self.cuts = shared.gaps.rows(self.position)
        self.ends = np.cumsum([len(self.data), goals.rows.shape[1]])
        self.activity = self._times(self.u)
        self.count = self.activity.shape[1]
        self.values = np.hstack([self.activity - 1, -self.activity - 1])

    @property
    def rows(self) -> "Rows":
        return self

    def _times(self, u: Array) -> Array:
        some = u[:, self.shared.without_errors]
        return np.hstack([u @ self.data.T, times(self.goals.rows, some), times(self.cuts, some)])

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
        total = data @ self.data
        total[:, self.shared.without_errors] += mix(goal, self.goals.rows) + mix(cuts, self.cuts)
        return total[:, :-1]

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
        total, size = self.shared.data_gram(data), rows.shape[2]
        total[:, :size, :size] += gram(rows, own)
        return total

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

    def newton(self, prices: Array, slacks: Array, more: Array | float = 0) -> Solve:
        """Solves for a step, with `more` added to the matrix."""
        return solver(self.hessian(prices, slacks) + more)


class RowsWithBall:
    """The rows, widened by w. Then come -w ≤ 0 and (Σ w^p - 1)/p ≤ 0."""

    def __init__(self, shared: Shared, goals: Goals, x: Array) -> None:
        belief, m = shared.problem.belief, shared.data.shape[1]
        self.size, self.p = x.shape[1] - m, belief.p
        self.rows, self.w = Rows(shared, goals, x[:, : self.size]), x[:, self.size :]
        self.normal = self.w ** (self.p - 1)
        self.datum_share = goals.datum * belief.eta / goals.scales[:, -1:]
        self.datum_row = self.rows.ends[-1] - 1
        ball = (np.sum(self.w * self.normal, axis=1) - 1) / self.p
        sides = self.rows.values - self._widening(self.w - 1)  # the rows are scaled for w = 1
        self.values = np.column_stack([sides, -self.w, ball])

    def _widening(self, w: Array) -> Array:
        out = np.zeros((len(w), self.rows.count))
        by_part = self.rows.shared.noise_share * w[:, None]
        out[:, : self.rows.ends[0]] = by_part.reshape(len(w), -1)
        out[:, self.datum_row] = np.sum(self.datum_share * w, axis=1)
        return np.hstack([out, out])

    def _by_part(self, per_row: Array) -> Array:
        return per_row[:, : self.rows.ends[0]].reshape(len(per_row), -1, self.w.shape[1])

    def _gathered(self, per_side: Array, power: int) -> Array:
        """For each w_i, the sum over the sides that it widens, by its share in them."""
        count = self.rows.count
        both = per_side[:, :count] + per_side[:, count : 2 * count]
        of_data = np.sum(self._by_part(both) * self.rows.shared.noise_share**power, axis=1)
        return of_data + both[:, self.datum_row, None] * self.datum_share**power

    def forward(self, step: Array) -> Array:
        z, w = np.split(step, [self.size], axis=1)
        rows = self.rows.forward(z) - self._widening(w)
        return np.column_stack([rows, -w, np.sum(self.normal * w, axis=1)])

    def backward(self, prices: Array) -> Array:
        signs, ball = prices[:, 2 * self.rows.count : -1], prices[:, -1:]
        on_w = ball * self.normal - signs - self._gathered(prices, 1)
        return np.hstack([self.rows.backward(prices), on_w])

    def newton(self, prices: Array, slacks: Array, more: Array | float = 0) -> Solve:
        """Eliminates w. Its block is diagonal once the price of the ball is an unknown too."""
        rows, shared, sides = self.rows, self.rows.shared, 2 * self.rows.count
        stiffness = prices / slacks
        diagonal = self._gathered(stiffness, 2) + stiffness[:, sides:-1]
        diagonal += prices[:, -1:] * (self.p - 1) * self.normal / self.w
        lean = -rows.net(stiffness)
        coupling = np.einsum("bki,kid->bid", self._by_part(lean) * shared.noise_share, shared.data)
        if self.datum_share.any():
            on_datum = lean[:, self.datum_row, None] * self.datum_share
            goal = rows.goals.rows[:, None, -1, :-1]
            coupling[..., : goal.shape[2]] += on_datum[..., None] * goal
        coupling[..., -1] = self.normal  # the price takes the constant's place
        matrix = -gram(coupling, 1 / diagonal)
        matrix[:, :-1, :-1] += rows.hessian(prices[:, :sides], slacks[:, :sides]) + more
        matrix[:, -1, -1] -= 1 / stiffness[:, -1]
        reduced = solver(matrix)

        def solve(target: Array) -> Array:
            on_z, on_w = np.split(target, [self.size], axis=1)
            step = reduced(np.pad(on_z, [(0, 0), (0, 1)]) - mix(on_w / diagonal, coupling))
            return np.hstack([step[:, :-1], (on_w - times(coupling, step)) / diagonal])

        return solve

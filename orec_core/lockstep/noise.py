"""The errors as unknowns, in units of eta. They add e to x, and then a size w for each error.

The first entries of e belong to the equations. In a ball the others shift the data rows, and
the repeats of a point have one entry between them.
"""

import numpy as np

from ..machinery.arrays import Array
from ..machinery.stacks import mix, times
from .equations import RowsWithCells
from .program import Shared
from .rows import Border, Rows, Solve

LEAST_STIFFNESS = 1e-6  # of an error in an equation; with less, p = 1 loses the ball to rounding


def errors(shared: Shared, e: Array) -> Array:
    """The error of each noisy observation."""
    return e[:, shared.entry] + shared.offsets[shared.noisy] / (shared.problem.belief.eta or 1)


class RowsWithNoise:
    """The inner rows, then ±error - w ≤ 0, and (Σ w^p - 1)/p ≤ 0. In a box, w stays at 1."""

    def __init__(self, inner: Rows | RowsWithCells, rows: Rows, e: Array, w: Array) -> None:
        self.inner, self.rows, self.shared, self.w = inner, rows, rows.shared, w
        shared, belief, self.tied = rows.shared, rows.shared.problem.belief, len(rows.shared.tied)
        self.unknowns = -w.shape[1] - np.array([e.shape[1], 0])
        self.sides = inner.values.shape[1] + w.shape[1] * np.arange(3)
        self.a = inner.a if isinstance(inner, RowsWithCells) else e[:, :0]

        shifting = slice(e.shape[1] - self.tied)
        self.in_equations = belief.eta / shared.scales
        self.in_data = belief.eta / shared.widths[:, shifting]
        self.in_goal = belief.eta / rows.goals.scales[:, -1:] * rows.goals.datum[:, shifting]
        self.p = belief.p if shared.is_ball else 1
        self.normal = shared.is_ball * w ** (self.p - 1)
        ball, error = (np.vecdot(w, self.normal) - 1) / self.p, errors(shared, e)
        self.values = self._shifted(np.column_stack([inner.values, error - w, -error - w, ball]), e)

    def _shifted(self, sides: Array, e: Array) -> Array:
        e = e[:, self.tied :]
        of_data = (self.in_data * e[:, None]).reshape(len(e), -1)
        for side, shift in ((sides, np.subtract), (sides[:, self.rows.count :], np.add)):
            data, goal = side[:, : self.in_data.size], side[:, self.rows.ends[-1] - 1]
            shift(data, of_data, out=data)
            shift(goal, np.vecdot(self.in_goal, e), out=goal)
        return sides

    def _weighted(self, per_row: Array) -> tuple[Array, Array]:
        """For each shifting entry of e: its data rows and its goal row, by its share in them."""
        data = per_row[:, : self.in_data.size].reshape(len(per_row), *self.in_data.shape)
        return data * self.in_data, per_row[:, self.rows.ends[-1] - 1, None] * self.in_goal

    def weights(self, prices: Array) -> Array:
        """The multiplier of each error."""
        _, above, below, _ = np.split(prices, self.sides, axis=1)
        return above - below

    def error(self, prices: Array) -> Array:
        of_noise = np.vecdot(np.abs(self.weights(prices)), self.w)
        return self.inner.error(prices[:, : self.sides[0]]) + of_noise

    def forward(self, step: Array) -> Array:
        inner, e, w = np.split(step, self.unknowns, axis=1)
        error, ball = e[:, self.shared.entry], np.vecdot(self.normal, w)
        sides = np.column_stack([self.inner.forward(inner), error - w, -error - w, ball])
        return self._shifted(sides, e)

    def backward(self, prices: Array) -> Array:
        inner, above, below, ball = np.split(prices, self.sides, axis=1)
        data, goal = self._weighted(self.rows.net(prices))
        pushed = np.hstack([self.in_equations * self.a, data.sum(axis=1) + goal])
        on_e = self.shared.by_entry(above - below) - pushed
        on_w = ball * self.normal - above - below
        return np.hstack([self.inner.backward(inner), on_e, on_w])

    def _coupling(self, price: Array, data: Array, goal: Array) -> Array:
        """A column for each shifting entry of e: its term with the ball's price, then (s, z)."""
        shifted = self.shared.data[:, : goal.shape[1]].swapaxes(1, 2)
        coupling = np.einsum("bke,kie->bie", -data, np.roll(shifted, 1, axis=1).copy())
        coupling[:, 0] = price
        program, entry = np.nonzero(self.in_goal)
        own = self.rows.goals.rows[program, -1, :-1]
        coupling[program, 1:, entry] -= goal[program, entry, None] * own
        return coupling

    def newton(self, prices: Array, slacks: Array, border: Border) -> Solve:
        """Eliminates w and then e. Both blocks are diagonal once the ball's price is an unknown."""
        rows, shared, tied, size = self.rows, self.shared, self.tied, self.shared.size
        inner, above, below, ball = np.split(prices / slacks, self.sides, axis=1)
        both, skew, flex_w = above + below, above - below, np.zeros(self.w.shape)
        if shared.is_ball:
            bend = prices[:, -1:] * (self.p - 1) * self.normal / self.w
            flex_w = 1 / (both + bend)
            both = (4 * above * below + both * bend) * flex_w  # both - skew² flex_w, but stable
        data, goal = self._weighted(inner[:, : rows.count] + inner[:, rows.count : 2 * rows.count])
        stiffness = shared.by_entry(both)
        stiffness[:, :tied] += LEAST_STIFFNESS
        stiffness[:, tied:] += (data * self.in_data).sum(axis=1) + goal * self.in_goal
        flex, with_price = 1 / stiffness, shared.by_entry(skew * flex_w * self.normal)

        root, to_a = np.sqrt(flex[:, tied:]), self.in_equations * flex[:, :tied]
        coupling = self._coupling(with_price[:, tied:] * root, data * root[:, None], goal * root)
        matrix = -(coupling @ coupling.swapaxes(1, 2))
        matrix[:, 1:, 1:] += border.matrix
        matrix[:, 0, 0] = -1 / ball[:, 0] - np.vecdot(self.normal**2, flex_w)
        matrix[:, 0, 0] -= np.vecdot(with_price**2, flex)
        border = Border(matrix, to_a * with_price[:, :tied], to_a * self.in_equations)
        reduced = self.inner.newton(prices[:, : self.sides[0]], slacks[:, : self.sides[0]], border)

        def solve(target: Array) -> Array:
            on_inner, on_e, on_w = np.split(target, self.unknowns, axis=1)
            e = flex * (on_e + shared.by_entry(skew * flex_w * on_w))
            on_price = np.vecdot(self.normal, flex_w * on_w) + np.vecdot(with_price, e)
            target = np.column_stack([-on_price, on_inner])
            target[:, 1 : 1 + size] -= times(coupling[:, 1:], e[:, tied:] / root)
            of_a = slice(target.shape[1] - tied, None)
            target[:, of_a] += self.in_equations * e[:, :tied]
            step = reduced(target)
            e[:, :tied] += to_a * step[:, of_a] - (flex * with_price)[:, :tied] * step[:, :1]
            e[:, tied:] -= root * mix(step[:, : 1 + size], coupling)
            w = flex_w * (on_w + skew * e[:, shared.entry] - self.normal * step[:, :1])
            return np.hstack([step[:, 1:], e, w])

        return solve

"""Mehrotra's interior-point method, stepping many programs at once. It only proposes."""

from typing import NamedTuple

import numpy as np

from ..machinery.arrays import Array
from ..machinery.stacks import solver
from .program import Goals, Shared
from .tangent import Rows, RowsWithBall

MAX_STEPS = 50
TO_BOUNDARY = 0.99
LEAST_FIRST_SLACK = 0.3


class Proposal(NamedTuple):
    rows: Rows  # at the best point found
    multipliers: Array  # of those rows
    w: Array


def maximise(shared: Shared, goals: Goals, aim: float) -> Proposal:
    """Maximise s in each program. One that has converged leaves the batch."""
    belief, size = shared.problem.belief, shared.frame.shape[1] - 1
    m = len(shared.kept) if shared.is_ball else 0
    linearise = RowsWithBall if m else Rows
    x = np.zeros((len(goals.unit), size + m))
    x[:, 0], x[:, size:] = -1, (2 * max(m, 1)) ** (-1 / belief.p)
    tangent = linearise(shared, goals, x)
    slacks = np.maximum(-tangent.values, LEAST_FIRST_SLACK)
    if m:  # w must stay positive, so its slacks are exact from the start
        slacks[:, -m - 1 :] = -tangent.values[:, -m - 1 :]
    prices = 1 / slacks.shape[1] / slacks

    best_x, best_prices, least_flaw = x.copy(), prices.copy(), np.full(len(x), np.inf)
    running, own = np.arange(len(x)), goals
    for _ in range(MAX_STEPS):
        error = _error_of_rule(tangent if isinstance(tangent, Rows) else tangent.rows, prices)
        unbalanced = np.abs(_objective(x) - tangent.backward(prices))[:, :size].max(axis=1)
        flaw = np.maximum(np.vecdot(prices, slacks), unbalanced) / error
        # Where f reaches its bound, no multipliers are needed.
        flaw = np.minimum(flaw, np.abs(1 - (own.origin + own.unit * x[:, 0]) / belief.bound))
        flaw = np.maximum(flaw, tangent.values.max(axis=1))
        better = flaw < least_flaw[running]
        for best, now in ((best_x, x), (best_prices, prices), (least_flaw, flaw)):
            best[running[better]] = now[better]
        unfinished = flaw > aim / 4
        if not unfinished.any():
            break
        # A gap that closes before the prices balance would jam the cuts in the wrong places.
        moved = _step(tangent, x, prices, slacks, np.maximum(aim * error / 20, unbalanced / 10))
        x, prices, slacks, running = (state[unfinished] for state in (*moved, running))
        own = goals.take(running)
        tangent = linearise(shared, own, x)
    rows = Rows(shared, goals, best_x[:, :size])
    return Proposal(rows, _balanced(rows, rows.net(best_prices)), best_x[:, size:])


def _objective(x: Array) -> Array:
    return np.eye(1, x.shape[1])


def _error_of_rule(rows: Rows, prices: Array) -> Array:
    """Roughly, the error of the rule that the prices stand for, in the goal's unit."""
    data, goal, cuts = rows.by_kind(np.abs(rows.net(prices)))
    belief = rows.shared.problem.belief
    on_goal = goal * np.append(belief.eps, belief.eta) / rows.goals.scales
    return data.sum(axis=1) + on_goal.sum(axis=1) + cuts.sum(axis=1)


def _step(
    tangent: Rows | RowsWithBall, x: Array, prices: Array, slacks: Array, least_gap: Array
) -> tuple[Array, Array, Array]:
    stiffness, misfit = prices / slacks, tangent.values + slacks
    solve, to_fit = tangent.newton(prices, slacks), stiffness * misfit

    def toward(pull: Array | float) -> tuple[Array, Array, Array]:
        """Newton's step to where each price times its slack is `pull` times the slack now."""
        dx = solve(_objective(x) - tangent.backward(to_fit + pull))
        d_slacks = -misfit - tangent.forward(dx)
        return dx, pull - prices - stiffness * d_slacks, d_slacks

    _, d_prices, d_slacks = toward(0.0)
    dual, primal = _length(prices, d_prices, 1), _length(slacks, d_slacks, 1)
    gap = np.vecdot(prices, slacks)
    reachable = np.vecdot(prices + dual * d_prices, slacks + primal * d_slacks)
    next_gap = np.maximum(gap * (reachable / gap) ** 3, least_gap)
    # Equal shares of the gap among thousands of rows would leave the few that bind too stiff.
    products = np.sqrt(prices)
    products *= (next_gap / products.sum(axis=1))[:, None]
    products -= np.minimum(dual, primal) * d_prices * d_slacks
    dx, d_prices, d_slacks = toward(products / slacks)
    dual, primal = _length(prices, d_prices, TO_BOUNDARY), _length(slacks, d_slacks, TO_BOUNDARY)
    return x + primal * dx, prices + dual * d_prices, slacks + primal * d_slacks


def _length(positive: Array, step: Array, share: float) -> Array:
    """The full step, or that share of the way to the first zero if it is shorter."""
    return -share / np.min(step / positive, axis=1, keepdims=True, initial=-share)


def _balanced(rows: Rows, multipliers: Array) -> Array:
    """Correct each multiplier in proportion to its size, until they reproduce the objective."""
    share = np.abs(multipliers)
    solve = solver(rows.gram(share))
    for _ in range(2):
        missing = _objective(rows.u[:, :-1]) - rows.combined(multipliers)
        multipliers = multipliers + share * rows.change(solve(missing))
    return multipliers

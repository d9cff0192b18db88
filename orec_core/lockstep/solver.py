"""Mehrotra's interior-point method, stepping many programs at once. It only proposes."""

from typing import NamedTuple

import numpy as np

from ..machinery.arrays import Array
from ..machinery.stacks import gram, mix, solver, times
from .equations import RowsWithCells
from .program import Goals, Shared
from .shapes import Shape
from .tangent import Rows, RowsWithBall

MAX_STEPS, MAX_STEPS_WITH_CORNERS = 50, 100
SETBACK, MORE_CAUTION = 2, 2  # factors on the flaw, and then on the damping
TO_BOUNDARY = 0.99
LEAST_FIRST_SLACK = 0.3
LARGEST_ERROR = 20  # in the goal's unit; at the edge of the model, multipliers can grow at no cost
LEAST_SHARE = 1e-10  # without it, a few idle rows would take the whole correction, at great cost

Tangent = Rows | RowsWithBall | RowsWithCells


class Proposal(NamedTuple):
    rows: Rows  # at the best point found
    multipliers: Array  # of those rows, then of the equations
    w: Array
    equations: RowsWithCells | None  # at that point
    shape: Shape | None  # the one that the multipliers go with


def maximise(shared: Shared, goals: Goals, aim: float) -> Proposal:
    """Maximise s in each program. One that has converged leaves the batch."""
    x, prices, slacks = _start(shared, goals)
    best_x, best_prices, least_flaw = x.copy(), prices.copy(), np.full(len(x), np.inf)
    running, last_flaw, caution = np.arange(len(x)), least_flaw.copy(), np.ones(len(x))
    has_corners = shared.cells and len(shared.problem.belief.parts) > 1
    for _ in range(MAX_STEPS_WITH_CORNERS if has_corners else MAX_STEPS):
        tangent = _linearise(shared, goals.take(running), x, prices, caution[running])
        flaw, least_gap = _assess(tangent, x, prices, slacks, aim)
        better = flaw < least_flaw[running]
        for best, now in ((best_x, x), (best_prices, prices), (least_flaw, flaw)):
            best[running[better]] = now[better]
        # A step that meets a new corner overshoots. Shorter steps break the cycle.
        caution[running[flaw > SETBACK * last_flaw[running]]] *= MORE_CAUTION
        last_flaw[running], unfinished = flaw, flaw > aim / 4
        if not unfinished.any():
            break
        moved = _step(tangent, x, prices, slacks, least_gap)
        x, prices, slacks, running = (state[unfinished] for state in (*moved, running))

    tangent = _linearise(shared, goals, best_x, best_prices, caution)
    rows, w = tangent.rows, best_x[:, shared.size : shared.size + shared.count_of_w]
    if not isinstance(tangent, RowsWithCells):
        none = np.zeros((len(w), 0, shared.size))
        return Proposal(rows, _balanced(rows, best_prices, none[..., 0], none), w, None, None)
    rounded = tangent.shape.rounded()  # fewer pieces, for the certificate
    multipliers = _balanced(rows, best_prices, tangent.a, tangent.linearised(rounded)[1])
    return Proposal(rows, multipliers, w, tangent, rounded)


def _start(shared: Shared, goals: Goals) -> tuple[Array, Array, Array]:
    """x = (s, z, e, w, levels, a), the prices and the slacks."""
    m, levels = shared.count_of_w, len(shared.cells or ())
    w = (2 * max(m, 1)) ** (-1 / shared.problem.belief.p)
    start = np.repeat([-1, 0, w, 0.5, 0], [1, shared.size - 1, m, levels, len(shared.on_cells)])
    x = np.tile(start, (len(goals.unit), 1))
    values = _without_cells(shared, goals, x).values
    slacks = np.maximum(-values, LEAST_FIRST_SLACK)
    if m:  # w must stay positive, so its slacks are exact from the start
        slacks[:, -m - 1 :] = -values[:, -m - 1 :]
    slacks = np.pad(slacks, [(0, 0), (0, 2 * levels)], constant_values=0.5)
    return x, 1 / slacks.shape[1] / slacks, slacks


def _without_cells(shared: Shared, goals: Goals, x: Array) -> Rows | RowsWithBall:
    kind = RowsWithBall if shared.count_of_w else Rows
    return kind(shared, goals, x[:, : shared.size + shared.count_of_w])


def _linearise(shared: Shared, goals: Goals, x: Array, prices: Array, caution: Array) -> Tangent:
    inner = _without_cells(shared, goals, x)
    return RowsWithCells(inner, shared.cells, x, prices, caution) if shared.cells else inner


def _assess(
    tangent: Tangent, x: Array, prices: Array, slacks: Array, aim: float
) -> tuple[Array, Array]:
    """How far each program is from solved, and the least gap that its next step should aim at."""
    shared, goals = tangent.rows.shared, tangent.rows.goals
    error = _error_of_rule(tangent.rows, prices)
    unbalanced = np.abs(_objective(x) - tangent.backward(prices))[:, : shared.size].max(axis=1)
    gap, violation = np.vecdot(prices, slacks), tangent.values.max(axis=1)
    if isinstance(tangent, RowsWithCells):
        error += prices[:, tangent.sides[0] :].sum(axis=1) / 2
        gap = np.maximum(gap, tangent.regret())
        violation = np.maximum(violation, np.abs(tangent.missed).max(axis=1))
    error = np.minimum(error, LARGEST_ERROR)
    # Where f reaches its bound, no multipliers are needed.
    from_bound = np.abs(1 - (goals.origin + goals.unit * x[:, 0]) / shared.problem.belief.bound)
    flaw = np.maximum(np.minimum(np.maximum(gap, unbalanced) / error, from_bound), violation)
    # A gap that closes before the prices balance would jam the cuts in the wrong places.
    # With cells, damping prevents that, and a gap that opens again would shake the corners.
    return flaw, np.maximum(aim * error / 20, 0 if shared.cells else unbalanced / 10)


def _objective(x: Array) -> Array:
    return np.eye(1, x.shape[1])


def _error_of_rule(rows: Rows, prices: Array) -> Array:
    """Roughly, the error of the rule that the prices stand for, in the goal's unit."""
    data, goal, cuts = rows.by_kind(np.abs(rows.net(prices)))
    belief = rows.shared.problem.belief
    on_goal = goal * np.append(belief.eps, belief.eta) / rows.goals.scales
    return data.sum(axis=1) + on_goal.sum(axis=1) + cuts.sum(axis=1)


def _step(
    tangent: Tangent, x: Array, prices: Array, slacks: Array, least_gap: Array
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
    is_dual = np.arange(x.shape[1]) >= x.shape[1] - len(tangent.rows.shared.on_cells)
    x = x + np.where(is_dual, dual, primal) * dx
    return x, prices + dual * d_prices, slacks + primal * d_slacks


def _length(positive: Array, step: Array, share: float) -> Array:
    """The full step, or that share of the way to the first zero if it is shorter."""
    return -share / np.min(step / positive, axis=1, keepdims=True, initial=-share)


def _balanced(rows: Rows, prices: Array, a: Array, by_z: Array) -> Array:
    """Correct each multiplier in proportion to its size, until they reproduce the objective."""
    multipliers, objective = rows.net(prices), _objective(rows.u[:, :-1])
    share, share_of_a = np.abs(multipliers) + LEAST_SHARE, np.abs(a) + LEAST_SHARE
    solve = solver(rows.gram(share) + gram(by_z, share_of_a))
    for _ in range(2):
        step = solve(objective - rows.combined(multipliers) - mix(a, by_z))
        multipliers, a = multipliers + share * rows.change(step), a + share_of_a * times(by_z, step)
    return np.hstack([multipliers, a])

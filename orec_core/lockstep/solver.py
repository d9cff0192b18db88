"""Mehrotra's interior-point method, stepping many programs at once. It only proposes."""

from typing import NamedTuple

import numpy as np

from ..machinery.arrays import Array
from ..machinery.stacks import gram, mix, solver, times
from .damping import Overshoots, drag
from .equations import RowsWithCells
from .noise import RowsWithNoise
from .program import Goals, Shared
from .rows import Border, Rows, State
from .shapes import Shape

MAX_STEPS, MAX_STEPS_WITH_CELLS = 50, 100
TO_BOUNDARY = 0.99
CRAWL = 0.95  # a step that leaves more of the flaw is no reason to go on, once that is small enough
LARGEST_ERROR = 20  # in the goal's unit; at the edge of the model, multipliers can grow at no cost
SHARE_OF_SIZES = 0.05  # with more of the gap, the sizes of idle errors would fill the noise ball
LEAST_SHARE = 1e-10  # without it, a few idle rows would take the whole correction, at great cost


class Tangent(NamedTuple):
    """The constraints at one point: `whole` wraps the equations, if any, and they wrap the rows."""

    whole: Rows | RowsWithCells | RowsWithNoise
    equations: RowsWithCells | None
    rows: Rows
    e: Array


class Proposal(NamedTuple):
    at: Tangent  # the best point found
    multipliers: Array  # of the rows, then of the equations
    of_errors: Array  # their multipliers
    shape: Shape | None  # the one that the multipliers go with
    state: State


def maximise(shared: Shared, goals: Goals, state: State, aim: float) -> Proposal:
    """Maximise s in each program. One that has converged leaves the batch."""
    x = state.x
    best, least_flaw = State(*(part.copy() for part in state)), np.full(len(x), np.inf)
    running, overshoots = np.arange(len(x)), Overshoots(len(x), shared.size - 1)
    most_steps = MAX_STEPS_WITH_CELLS if shared.cells else MAX_STEPS
    enough = aim * shared.fineness**1.5  # on the second try, half of what the check asks
    for _ in range(most_steps * shared.fineness):  # the fallback would cost far more
        tangent = _linearise(shared, goals.take(running), state)
        flaw, least_gap, unbalanced, damping = _assess(tangent, state, aim)
        better = flaw < least_flaw[running]
        has_settled = (flaw > CRAWL * least_flaw[running]) & (least_flaw[running] <= enough)
        unfinished = (flaw > aim / 4) & ~has_settled
        for kept, now in zip((*best, least_flaw), (*state, flaw), strict=True):
            kept[running[better]] = now[better]
        if not unfinished.any():
            break
        more = damping[:, None, None] * np.diag(np.arange(shared.size) > 0)
        if tangent.equations:
            more[:, 1:, 1:] += overshoots.curvature(tangent.equations, unbalanced)
            overshoots.keep(unfinished)
        moved = _step(tangent, state, least_gap, more)
        state, running = State(*(part[unfinished] for part in moved)), running[unfinished]

    prices = best.prices
    whole, equations, rows, e = tangent = _linearise(shared, goals, best)
    of_errors = whole.weights(prices) if isinstance(whole, RowsWithNoise) else e
    shape, a, by_u = None, e[:, :0], np.zeros((len(e), 0, shared.size))
    if equations:
        shape, a = equations.shape.rounded(), equations.a  # fewer pieces, for the certificate
        by_u = np.pad(shape.observed()[..., :-1], [(0, 0), (0, 0), (1, 0)])
    return Proposal(tangent, _balanced(rows, prices, a, by_u), of_errors, shape, best)


def _linearise(shared: Shared, goals: Goals, state: State) -> Tangent:
    x, prices = state.x, state.prices
    inner, e, w = np.split(x, [_end_of_a(shared), x.shape[1] - len(shared.noisy)], axis=1)
    rows, equations = Rows(shared, goals, state), None
    if shared.cells:
        noise = shared.problem.belief.eta * e[:, : len(shared.tied)] if e.size else 0
        y = (shared.y[shared.tied] + noise) / shared.scales
        equations = RowsWithCells(rows, shared.cells, inner, prices, y)
    whole = RowsWithNoise(equations or rows, rows, e, w) if e.size else equations or rows
    return Tangent(whole, equations, rows, e)


def _end_of_a(shared: Shared) -> int:
    return shared.size + len(shared.cells or ()) + len(shared.tied)


def _assess(tangent: Tangent, state: State, aim: float) -> tuple[Array, Array, Array, Array]:
    """How far each program is from solved, the least gap to aim at, its residual, its damping."""
    whole, equations, rows, e = tangent
    (x, prices, _, _), shared, goals, slides = state, rows.shared, rows.goals, rows.slides
    residuals = np.abs(_objective(x) - whole.backward(prices))
    of_e = residuals[:, _end_of_a(shared) :][:, : e.shape[1]].max(axis=1, initial=0)
    of_z = residuals[:, 1 : shared.size].max(axis=1, initial=0)
    unbalanced = np.max([residuals[:, 0], of_z, of_e], axis=0)
    gap = np.maximum(rows.duality, np.vecdot(slides.price, slides.regret))
    at_crests = rows.of_cuts(rows.values).max(axis=1) + slides.regret
    violation = np.maximum(whole.values.max(axis=1), at_crests.max(axis=1, initial=0))
    error = np.minimum(whole.error(prices), LARGEST_ERROR)
    # Where f reaches its bound, no multipliers are needed.
    from_bound = np.abs(1 - (goals.origin + goals.unit * x[:, 0]) / shared.problem.belief.bound)
    # A gap that closes before the prices balance would jam the cuts in the wrong places.
    jam = unbalanced / 10
    if equations:  # Damping prevents that, unless a crest has jumped to the other side.
        jam = np.minimum(violation, 1) ** 2 / 3
        gap = np.maximum(gap, equations.regret())
        violation = np.maximum(violation, np.abs(equations.missed).max(axis=1))
    mispriced = np.maximum(gap, unbalanced) / error
    flaw = np.maximum(np.minimum(mispriced, from_bound), violation)
    is_priced = (mispriced < aim) & (violation > aim / 4)
    damping = drag(of_z, violation, is_priced)
    return flaw, np.maximum(aim * error / 20, jam), of_z, damping


def _objective(x: Array) -> Array:
    return np.eye(1, x.shape[1])


def _step(tangent: Tangent, state: State, least_gap: Array, more: Array) -> State:
    (x, prices, slacks, _), whole, rows = state, tangent.whole, tangent.rows
    shared, gap = rows.shared, rows.duality
    stiffness, misfit = prices / slacks, whole.values + slacks
    solve, to_fit = whole.newton(prices, slacks, Border(more)), stiffness * misfit

    def toward(pull: Array | float) -> tuple[Array, Array, Array]:
        """Newton's step to where each price times its slack is `pull` times the slack now."""
        dx = solve(_objective(x) - whole.backward(to_fit + pull))
        d_slacks = -misfit - whole.forward(dx)
        return dx, pull - prices - stiffness * d_slacks, d_slacks

    _, d_prices, d_slacks = toward(0.0)
    dual, primal = _length(prices, d_prices, 1), _length(slacks, d_slacks, 1)
    reachable = np.vecdot(prices + dual * d_prices, slacks + primal * d_slacks)
    next_gap = np.maximum(gap * (reachable / gap) ** 3, least_gap)
    # Equal shares of the gap among thousands of rows would leave the few that bind too stiff.
    products = np.sqrt(prices)
    if isinstance(whole, RowsWithNoise) and shared.is_ball:
        products[:, whole.sides[0] : -1] *= SHARE_OF_SIZES
    products *= (next_gap / products.sum(axis=1))[:, None]
    products -= np.minimum(dual, primal) * d_prices * d_slacks
    dx, d_prices, d_slacks = toward(products / slacks)
    dual, primal = _length(prices, d_prices, TO_BOUNDARY), _length(slacks, d_slacks, TO_BOUNDARY)
    moved, a = x + primal * dx, slice(_end_of_a(shared) - len(shared.tied), _end_of_a(shared))
    moved[:, a] = x[:, a] + dual * dx[:, a]
    prices = prices + dual * d_prices
    positions = rows.slides.moved(dx[:, : shared.size], dual, rows.of_cuts(prices))
    return State(moved, prices, slacks + primal * d_slacks, positions)


def _length(positive: Array, step: Array, share: float) -> Array:
    """The full step, or that share of the way to the first zero if it is shorter."""
    return -share / np.min(step / positive, axis=1, keepdims=True, initial=-share)


def _balanced(rows: Rows, prices: Array, a: Array, by_u: Array) -> Array:
    """Correct each multiplier in proportion to its size, until they reproduce the objective."""
    multipliers, objective = rows.net(prices), _objective(rows.u[:, :-1])
    share, share_of_a = np.abs(multipliers) + LEAST_SHARE, np.abs(a) + LEAST_SHARE
    solve = solver(rows.gram(share) + gram(by_u, share_of_a))
    for _ in range(2):
        step = solve(objective - rows.combined(multipliers) - mix(a, by_u))
        multipliers, a = multipliers + share * rows.change(step), a + share_of_a * times(by_u, step)
    return np.hstack([multipliers, a])

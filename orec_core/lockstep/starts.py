"""Where the interior-point method starts."""

import numpy as np

from ..cutting_planes.goal import Goal
from ..machinery.stacks import times
from .noise import errors
from .program import Goals, Shared
from .rows import Rows, State

LEAST_FIRST_SLACK = 0.3
COLD_SHARE = 0.05  # takes a neighbour's solution off the boundary


def start(shared: Shared, goals: Goals, batch: list[Goal]) -> State:
    """Near the solution of the neighbouring end, if that is known."""
    x, _, slacks, _ = state = _cold(shared, goals)
    neighbours = [shared.solved.get(goal._replace(row=(goal.row or 0) - 1)) for goal in batch]
    if warm := [i for i, found in enumerate(neighbours) if found]:
        for cold, *solved in zip(state, *filter(None, neighbours), strict=True):
            cold[warm] += (1 - COLD_SHARE) * (np.array(solved) - cold[warm])
        # Each goal has its own origin and unit, so s moves to where its slacks are the same.
        rows, own = goals.rows[warm, :-1], slacks[warm, shared.widths.size :]
        excess = times(rows[..., :-1], x[warm, : shared.size]) + rows[..., -1] - 1
        x[warm, 0] -= ((excess + own[:, : rows.shape[1]]) / rows[..., 0]).max(axis=1)
    return state


def _cold(shared: Shared, goals: Goals) -> State:
    m, levels = len(shared.noisy), len(shared.cells or ())
    p = shared.problem.belief.p if shared.is_ball else 1
    counts = [1, shared.size - 1, levels, len(shared.tied) + len(shared.first_of_entry)]
    error = errors(shared, np.zeros((1, m)))[0]
    w = np.abs(error) + ((2 * m) ** (-1 / p) if shared.is_ball else 1)
    x = np.tile(np.append(np.repeat([-1, 0, 0.5, 0], counts), w), (len(goals.unit), 1))
    even = np.ones((len(x), 2 * (shared.widths.size + goals.rows.shape[1] + len(shared.gaps))))
    rows = Rows(shared, goals, State(x, even, even, np.zeros((len(x), len(shared.gaps)))))
    slacks = np.maximum(-rows.values, LEAST_FIRST_SLACK)
    # Levels and w must keep to their bounds, so those slacks are exact from the start.
    others = np.concatenate([np.full(2 * levels, 0.5), w - error, w + error, [0.5 / p][:m]])
    slacks = np.hstack([slacks, np.tile(others, (len(x), 1))])
    return State(x, 1 / slacks.shape[1] / slacks, slacks, rows.slides.position)

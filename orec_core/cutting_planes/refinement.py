"""Where the next cuts and cell edges go."""

import numpy as np

from ..machinery.arrays import Array
from ..problem import Problem
from .relaxation import Cuts, Goal
from .witness import Witness

SAME_POINT = 1e-12
# At a tangency the optimum lies between two cuts. A cut at the peak halves that interval;
# companions at these fractions of the way to the nearest cut shrink it several times more.
COMPANIONS = np.array([0.0, -0.4, 0.4])


def is_symmetric(problem: Problem) -> bool:
    sites = problem.sites
    pairs = [(sites.atoms, sites.atoms), (sites.left, sites.right)]
    return all(np.allclose(a, -b[::-1], rtol=0, atol=1e-9) for a, b in pairs)


def tidy(points: Array, existing: Array, mirrored: bool) -> Array:
    """The points that are new and distinct, with their mirror images if asked."""
    points = np.sort(np.append(points, -points) if mirrored else points)
    points = points[np.diff(points, prepend=-np.inf) > SAME_POINT]
    return points[_distance(points, existing) > SAME_POINT / 1000]


def _distance(points: Array, others: Array) -> Array:
    fenced = np.concatenate([[-np.inf], np.sort(others), [np.inf]])
    above = np.searchsorted(fenced, points)
    return np.minimum(points - fenced[above - 1], fenced[above] - points)


def _with_companions(points: Array, existing: Array) -> Array:
    around = points[:, None] + _distance(points, existing)[:, None] * COMPANIONS
    return np.clip(around.ravel(), -1, 1)


def new_cuts(witnesses: list[Witness], cuts: Cuts, least: float, mirrored: bool) -> Cuts:
    """Cuts at and beside each peak that oversteps its limit by more than `least`."""
    problem, points = witnesses[0].problem, []
    for index in range(len(problem.belief.limits)):
        found = [witness.envelopes.oversteps[index] for witness in witnesses]
        peaks = np.concatenate([t[excess > least] for t, excess in found])
        existing = cuts.t[cuts.limit == index]
        points.append(tidy(_with_companions(peaks, existing), existing, mirrored))
    fresh = Cuts.at(problem, points)
    # A periodic function repeats its peaks, and one cut serves them all.
    keys = np.column_stack([fresh.limit, np.round(fresh.rows.astype(float), 11) + 0.0])
    return fresh[np.array(list({key.tobytes(): i for i, key in enumerate(keys)}.values()), int)]


def cuts_at_contacts(witness: Witness) -> Cuts:
    """Cuts on both sides of each peak that reaches its limit, close enough to pin its slope."""
    belief, points = witness.problem.belief, []
    step = 1e-4 / len(belief.part_of_column)  # in angle; it costs (step × degree)² / 2
    for limit in belief.limits:
        t = witness.envelopes.combination(limit.signs).peaks(above=0.9999 * limit.radius)[0]
        beside = np.cos(np.arccos(t)[:, None] + [-step, step]).ravel()
        points.append(tidy(beside, np.empty(0), is_symmetric(witness.problem)))
    return Cuts.at(witness.problem, points)


def new_edges(witness: Witness, goal: Goal, least: float) -> Array:
    """Split the cells on which the program asked for more than a function can do."""
    problem, sites = witness.problem, witness.problem.sites
    atoms, count = len(sites.atoms), sites.degree + 1
    if not len(sites.left):
        return np.empty(0)
    observed, q = problem.observed, np.abs(goal.on_sites(problem))
    exposure = abs(observed.transposed) @ (1 / (observed.mass + (observed.mass == 0)))
    exposure += q / (q.sum() or 1)
    harm = (np.abs(witness.unrealised) * exposure)[atoms:].reshape(-1, count).sum(axis=1)
    chosen = harm > max(least * problem.belief.eps[0], 1e-4 * harm.max())
    crossings = witness.envelopes.crossings
    edges = crossings[np.append(chosen, False)[sites.cell_of(crossings)]]
    if not sites.degree:
        edges = _with_companions(edges, np.append(sites.left, sites.right))
    else:
        # Against a density, f gains by jumping from one envelope to the other inside a cell.
        tilt = witness.unrealised[atoms:].reshape(-1, count) @ np.linspace(-1, 1, count)
        level = witness.level[atoms:]
        jump = sites.left + (sites.right - sites.left) * np.where(tilt > 0, 1 - level, level)
        edges = np.append(edges, jump[chosen])
    return edges

"""Both ends of each bracket, from what the solver proposes."""

import numpy as np

from ..cutting_planes.certificate import Certificate, price
from ..cutting_planes.goal import Goal
from ..machinery.arrays import Array
from .corners import hidden_area
from .noise import errors
from .solver import Proposal


class Witnesses:
    """For each solution, the f that is as high at the goal's point as its v_k allow.

    It `reached` that value, in the model and the noise ball enlarged by `inflation`.
    """

    def __init__(self, proposal: Proposal) -> None:
        whole, equations, rows, e = proposal.at
        shared, goals = rows.shared, rows.goals
        belief, observed = shared.problem.belief, shared.problem.observed
        shift = np.zeros((len(e), 1, len(observed)))
        shift[:, 0, shared.noisy] = belief.eta * e[:, shared.entry]

        size = np.abs(rows.u @ shared.frame.T).sum(axis=1)[:, None, None]
        rounding = max(part.basis.rounding for part in belief.parts) + observed.defect
        misfit = np.abs(np.tensordot(rows.u, shared.fits, (1, 2)) - shift) + size * rounding
        self.needed = (misfit / shared.fit_widths).max(axis=1)  # the inflation for each observation
        self.needed[:, shared.tied] = 0  # the equations decide
        noise = np.abs(errors(shared, e))
        noise = np.linalg.norm(noise, belief.p, 1, keepdims=True) if shared.is_ball else noise
        limits = shared.all_gaps.sup_norms(rows.u)
        self.inflation = np.column_stack([self.needed, noise, limits]).max(axis=1, initial=1)
        if equations:
            shape = equations.shape
            doubt = (size[:, 0] + belief.eps[0]) * rounding[shared.tied] / shared.scales
            doubt += np.abs(shape.u) @ shape.cells.doubt.T
            doubt += shape.cells.most_seen(hidden_area(shape.walls).sum(axis=1))
            self.inflation += (np.abs(equations.missed) + doubt).max(axis=1)

        room = -rows.by_kind(whole.values)[1] * goals.scales
        room[~goals.datum.any(axis=1), -1] = np.inf
        self.reached = goals.origin + goals.unit * rows.u[:, 0] + room.min(axis=1)


def certificates(proposal: Proposal, batch: list[Goal], chosen: list[int]) -> list[Certificate]:
    """The bounds that the multipliers prove, for the chosen goals of the batch."""
    rows = proposal.at.rows
    shared, goals = rows.shared, rows.goals
    of_rows, of_tied = np.split(proposal.multipliers * goals.unit[:, None], [rows.count], axis=1)
    on_data, on_goal, on_cuts = rows.by_kind(of_rows)
    on_goal, on_cuts = on_goal / goals.scales, on_cuts / shared.gaps.radii
    by_part = np.zeros((len(batch), *shared.fit_widths.shape))
    on_data = on_data.reshape(len(batch), *shared.widths.shape) / shared.widths
    by_part[:, shared.parts[:, None], shared.with_rows] = on_data
    weights = by_part.sum(axis=1)
    weights[:, shared.with_rows] += on_goal[:, -1:] * goals.datum
    weights[:, shared.tied] = of_tied / shared.scales
    weights, found = _among_repeats(proposal, weights), []
    all_cuts = shared.gaps.cuts(rows.slides.position[chosen])
    uncut = [(shared.problem, np.empty((len(shared.fits), 0)))] * len(chosen)
    pieces = proposal.shape.pieces(chosen) if proposal.shape else uncut
    for i, cuts, (problem, shares) in zip(chosen, all_cuts, pieces, strict=True):
        goal, q, spread = batch[i], batch[i].on_sites(problem), problem.observed.transposed
        missed = q - spread @ weights[i]
        measures = np.outer(on_goal[i, :-1], q) - (spread @ by_part[i].T).T
        on_cells = slice(len(missed) - shares.shape[1], None)
        measures[:, on_cells] = shares * missed[on_cells]
        measures[0] = missed - measures[1:].sum(axis=0)
        priced = price(problem, shared.coordinates, goal, cuts, weights[i], measures, on_cuts[i])
        found.append(priced[0])
    return found


def _among_repeats(proposal: Proposal, weights: Array) -> Array:
    """Share each leader's weight with its repeats, as the multipliers of their errors do."""
    shared, goals = proposal.at.rows.shared, proposal.at.rows.goals
    if shared.is_ball:
        own = proposal.of_errors * goals.unit[:, None] / shared.problem.belief.eta
        lack = shared.by_entry(weights[:, shared.noisy] - own)
        weights[:, shared.noisy] = own + lack[:, shared.entry] / shared.repeats[shared.noisy]
    return weights

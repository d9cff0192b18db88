"""Both ends of each bracket, from what the solver proposes."""

import numpy as np

from ..cutting_planes.certificate import Certificate, price
from ..cutting_planes.goal import Goal
from .corners import may_hide_corners
from .solver import Proposal


class Witnesses:
    """For each solution, the f that is as high at the goal's point as its v_k allow.

    It `reached` that value, in the model and the noise ball enlarged by `inflation`.
    """

    def __init__(self, proposal: Proposal) -> None:
        rows, shared, goals = proposal.rows, proposal.rows.shared, proposal.rows.goals
        belief, observed = shared.problem.belief, shared.problem.observed
        noise = np.full((len(rows.u), len(observed)), 0 if shared.is_ball else belief.eta, float)
        if shared.is_ball:
            w = np.abs(proposal.w) / np.abs(proposal.w).max(axis=1, keepdims=True)
            noise[:, shared.kept] = belief.eta * w / np.linalg.norm(w, belief.p, 1, keepdims=True)

        size = np.abs(rows.without_errors @ shared.frame.T).sum(axis=1)[:, None, None]
        rounding = max(part.basis.rounding for part in belief.parts) + observed.defect
        misfit = np.abs(np.tensordot(rows.u, shared.fits, (1, 2))) + size * rounding
        allowed = belief.eps[:, None] * observed.mass + (noise * ~shared.has_error)[:, None]
        self.needed = (misfit / allowed).max(axis=1)  # the inflation for each observation
        self.needed[:, shared.on_cells] = 0  # the equations decide
        errors = np.abs(rows.u @ shared.errors[shared.has_error].T) / noise[:, shared.has_error]
        limits = shared.all_gaps.sup_norms(rows.without_errors)
        self.inflation = np.column_stack([self.needed, errors, limits]).max(axis=1, initial=1)
        if equations := proposal.equations:
            shape = equations.shape
            doubt = (size[:, 0] + belief.eps[0]) * rounding[shared.on_cells] / shared.cell_scales
            doubt += np.abs(shape.u) @ shape.cells.doubt.T
            self.inflation += (np.abs(equations.missed) + doubt).max(axis=1)
            self.inflation[may_hide_corners(shape.walls)] = np.inf

        room = (1 - rows.by_kind(rows.activity)[1]) * goals.scales
        room[:, -1] += np.sum(goals.datum * noise[:, shared.kept], axis=1) - belief.eta
        room[~goals.datum.any(axis=1), -1] = np.inf
        self.reached = goals.origin + goals.unit * rows.u[:, 0] + room.min(axis=1)


def certificates(proposal: Proposal, batch: list[Goal], chosen: list[int]) -> list[Certificate]:
    """The bounds that the multipliers prove, for the chosen goals of the batch."""
    rows, shared, goals = proposal.rows, proposal.rows.shared, proposal.rows.goals
    of_rows, of_cells = np.split(proposal.multipliers * goals.unit[:, None], [rows.count], axis=1)
    on_data, on_goal, on_cuts = rows.by_kind(of_rows)
    on_data = on_data.reshape(len(batch), *shared.widths.shape) / shared.widths
    on_goal, on_cuts, found = on_goal / goals.scales, on_cuts / shared.gaps.radii, []
    for i, cuts in zip(chosen, shared.gaps.cuts(rows.position[chosen]), strict=True):
        problem, shares = proposal.shape.pieces(i) if proposal.shape else (shared.problem, None)
        goal, q, spread = batch[i], batch[i].on_sites(problem), problem.observed.transposed
        by_part = np.zeros(shared.fits.shape[:2])
        by_part[np.ix_(shared.parts, shared.kept)] = on_data[i, : len(shared.parts)]
        weights = by_part.sum(axis=0)
        weights[shared.kept] += goal.sign * on_goal[i, -1] * goals.datum[i]
        weights[shared.repeated] = on_data[i, -1, np.searchsorted(shared.kept, shared.repeated)]
        weights[shared.on_cells] = of_cells[i] / shared.cell_scales
        missed = q - spread @ weights
        measures = np.outer(on_goal[i, :-1], q) - (spread @ by_part.T).T
        if shares is not None:
            measures[:, -shares.shape[1] :] = shares * missed[-shares.shape[1] :]
        measures[0] = missed - measures[1:].sum(axis=0)
        priced = price(problem, shared.coordinates, goal, cuts, weights, measures, on_cuts[i])
        found.append(priced[0])
    return found

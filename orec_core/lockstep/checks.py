"""Both ends of each bracket, from what the solver proposes."""

import numpy as np

from ..cutting_planes.certificate import Certificate, price
from ..cutting_planes.goal import Goal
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

        size = np.abs(rows.u @ shared.frame.T).sum(axis=1)[:, None, None]
        rounding = max(part.basis.rounding for part in belief.parts) + observed.defect
        misfit = np.abs(np.tensordot(rows.u, shared.fits, (1, 2))) + size * rounding
        allowed = belief.eps[:, None] * observed.mass + noise[:, None]
        self.needed = (misfit / allowed).max(axis=1)  # the inflation for each observation
        limits = shared.all_gaps.sup_norms(rows.u)
        self.inflation = np.maximum(self.needed.max(axis=1, initial=1), limits)

        room = (1 - rows.by_kind(rows.activity)[1]) * goals.scales
        room[:, -1] += np.sum(goals.datum * noise[:, shared.kept], axis=1) - belief.eta
        room[~goals.datum.any(axis=1), -1] = np.inf
        self.reached = goals.origin + goals.unit * rows.u[:, 0] + room.min(axis=1)


def certificates(proposal: Proposal, batch: list[Goal], chosen: list[int]) -> list[Certificate]:
    """The bounds that the multipliers prove, for the chosen goals of the batch."""
    rows, shared, goals = proposal.rows, proposal.rows.shared, proposal.rows.goals
    problem, spread = shared.problem, shared.problem.observed.transposed
    on_data, on_goal, on_cuts = rows.by_kind(proposal.multipliers * goals.unit[:, None])
    on_data = on_data.reshape(len(batch), *shared.widths.shape) / shared.widths
    on_goal, on_cuts, found = on_goal / goals.scales, on_cuts / shared.gaps.radii, []
    for i, cuts in zip(chosen, shared.gaps.cuts(rows.position[chosen]), strict=True):
        goal, q = batch[i], batch[i].on_sites(problem)
        by_part = np.zeros(shared.fits.shape[:2])
        by_part[np.ix_(shared.parts, shared.kept)] = on_data[i]
        weights = by_part.sum(axis=0)
        weights[shared.kept] += goal.sign * on_goal[i, -1] * goals.datum[i]
        measures = np.outer(on_goal[i, :-1], q) - (spread @ by_part.T).T
        measures[0] = q - spread @ weights - measures[1:].sum(axis=0)
        priced = price(problem, shared.coordinates, goal, cuts, weights, measures, on_cuts[i])
        found.append(priced[0])
    return found

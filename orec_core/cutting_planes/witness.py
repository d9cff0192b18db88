"""The lower end of a bracket: an explicit function that fits the data.

On each atom and cell, f stands at a fixed `level` between the envelopes, plus a `shift`
that removes the last of the misfit. It lies in the model, with its noise in the ball, once
all their radii are multiplied by `inflation`.
"""

import math

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import lsqr

from ..machinery.arrays import WIDE, Array, largest, norm
from ..problem import Problem
from .envelopes import Envelopes
from .goal import Goal

MISFIT_OF_ROUNDING = 1e-13  # relative to eps
POINTS_AT_ONCE = 4096


class Witness:
    def __init__(self, problem: Problem, c: Array, h: Array, factor: float) -> None:
        """Realise a program's solution: coefficients, sites of h (NaN if open), data factor."""
        self.problem, self.factor = problem, factor
        self.envelopes = band = Envelopes(problem, c)
        belief, sites, observed = problem.belief, problem.sites, problem.observed
        self.room = np.maximum(band.high - band.low, 0)
        self.widths = belief.eps[0] * observed.mass + belief.eta
        self.widths[self.widths == 0] = 1

        self.proposed = np.where(
            np.isnan(h), observed.transposed @ (WIDE(factor) * problem.y) - band.first, h
        )
        room = sites.means(self.room)
        self.level = np.clip(sites.means(self.proposed - band.low) / (room + (room == 0)), 0, 1)
        self.shift = np.zeros(len(self.level))
        self.unrealised = np.where(np.isnan(h), 0, self.proposed - self._h()).astype(float)

        misfit, noise_inflation = self._misfit()
        if largest(misfit) > MISFIT_OF_ROUNDING:
            misfit, noise_inflation = self._repair(misfit, noise_inflation)
        rounding = norm(c, 2) * max(part.basis.rounding for part in belief.parts) / belief.eps[0]
        size = min(belief.bound, norm(c, 1) + belief.eps[0])
        self.inflation = (
            max(band.inflation + largest(self.shift) / belief.eps[0], noise_inflation)
            + largest(np.abs(misfit) + size * observed.defect / self.widths)
            + (rounding if len(observed) else 0)
        )
        self.size = size

    def _h(self) -> Array:
        place = self.problem.sites.place
        return self.envelopes.low + self.level[place] * self.room + self.shift[place]

    def _unexplained(self) -> Array:
        f = self.envelopes.first + self._h()
        return WIDE(self.factor) * self.problem.y - self.problem.observed.matrix @ f

    def _misfit(self) -> tuple[Array, float]:
        """What noise does not explain, relative to `widths`, and how far the ball had to grow."""
        belief, unexplained = self.problem.belief, self._unexplained()
        self.noise, growth = 0 * unexplained, self.envelopes.inflation
        if belief.eta:
            # The ball and the model share an excess in proportion to their sizes.
            length = norm(unexplained, belief.p) / belief.eta
            growth += max(length - growth, 0) * belief.eta / self.widths.max(initial=belief.eta)
            self.noise = unexplained * (growth / length if length > growth else 1)
        return ((unexplained - self.noise) / self.widths).astype(float), growth

    def _repair(self, misfit: Array, growth: float) -> tuple[Array, float]:
        """Move within the band as far as that helps, then shift for the rest."""
        sites, before = self.problem.sites, self.level
        self.level = np.clip(before + self._step(self.room, before * (1 - before), misfit), 0, 1)
        trial = self._misfit()
        if norm(trial[0], 2) >= norm(misfit, 2):
            self.level = before
            trial = self._misfit()
        misfit, growth = trial
        self.shift = self._step(np.ones(len(sites)), np.ones(len(before)), misfit)
        return ((self._unexplained() - self.noise) / self.widths).astype(float), growth

    def _step(self, effect: Array, freedom: Array, misfit: Array) -> Array:
        """The least change to each atom and cell, in mean square, that removes a misfit."""
        sites, matrix = self.problem.sites, self.problem.observed.matrix.tocoo()
        extent = np.append(np.ones(len(sites.atoms)), sites.right - sites.left)
        scale = np.sqrt(freedom / extent).astype(float)
        place = sites.place[matrix.col]
        entries = (matrix.data * effect[matrix.col] * scale[place]).astype(float)
        system = sparse.csr_array((entries, (matrix.row, place)), (len(misfit), len(scale)))
        lengths = np.sqrt(system.multiply(system).sum(axis=1))
        lengths[lengths == 0] = math.inf
        target = misfit * self.widths / lengths
        size = largest(target) or 1.0
        rows = sparse.diags_array(1 / lengths) @ system
        return size * scale * lsqr(rows, target / size, atol=1e-10, btol=1e-10, iter_lim=400)[0]

    def favour(self, goal: Goal) -> float:
        """Push f to the goal's side at the atoms that nothing observes. Returns the goal at f."""
        if goal.row is None:
            return self.factor
        problem, atoms = self.problem, len(self.problem.sites.atoms)
        q = goal.on_sites(problem)
        unseen = np.diff(problem.observed.transposed.indptr[: atoms + 1]) == 0
        self.level[:atoms][unseen] = ((1 + np.sign(q[:atoms])) / 2)[unseen]
        return float(q @ (self.envelopes.first + self._h())) - self.size * goal.defect(problem)

    def guides(self) -> Array:
        """For each place, the part whose envelope f is nearest to."""
        side = np.where(self.level > 0.5, 1, -1)[:, None]
        return np.argmin(side * self.problem.sites.means(self.envelopes.v) + self.envelopes.eps, 1)

    def at_atoms(self) -> Array:
        return (self.envelopes.first + self._h())[: len(self.problem.sites.atoms)]

    def between_atoms(self, t: Array) -> Array:
        sites, values = self.problem.sites, []
        for chunk in np.array_split(t, 1 + len(t) // POINTS_AT_ONCE):
            first, low, high = self.envelopes.at(chunk)
            cell = sites.cell_of(chunk)
            place = np.where(cell < 0, -1, len(sites.atoms) + cell)
            level, shift = np.append(self.level, 0.5)[place], np.append(self.shift, 0)[place]
            values.append(first + low + level * (high - low) + shift)
        return np.concatenate(values)

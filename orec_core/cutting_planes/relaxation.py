"""The finite program that stands in for the search over all functions.

Write f = v_0 + h, where part 0 has the smallest eps. The columns are
    z       the coefficients of all v_k, in round coordinates,
    t       a factor on the data y,
    e       the noise, unless it is a box,
    h       its value at each atom and its mean on each cell, within ±eps_0,
and the rows, each scaled to be of size 1, are
    direct  |v_k(x_i) - t y_i| ≤ eps_k + eta, for a point that nothing else involves,
    coupled ℓ_i(f) + e_i = t y_i, for every other observation,
    means   |f - v_k| ≤ eps_k at each atom and in the mean on each cell, for k ≥ 1,
    cuts    the limits on the v_k, at finitely many points,
    budget  Σ |e_i| ≤ eta, if p = 1.

Points and means see no more of f than that, so for them the program is a relaxation. A density
also sees the shape of f inside a cell: there f is taken to run parallel to one v_k, the cell's
guide, as the optimal f does. The means are then weighted by the error's density in the last
round, so that parts whose envelopes coincide can share that density in any proportion.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ..machinery.arrays import WIDE, Array, largest
from ..problem import Problem
from .coordinates import Coordinates
from .cuts import Cuts
from .goal import Goal
from .solvers import ConeForm, Program

COST_SIZE = 64  # HiGHS's tolerances are absolute, and go no lower than 1e-10


@dataclass(eq=False)
class Relaxation:
    """The program for one set of cells and cuts, and the way back from its solutions."""

    problem: Problem
    coordinates: Coordinates
    cuts: Cuts
    guides: Array  # a part for each place, that is, each atom and cell
    factor: tuple[float, float]  # the bounds on t
    window: slice  # places that only other wanted rows involve are left out
    last_rule: tuple[Goal, Array] | None = None  # with its weights

    def __post_init__(self) -> None:
        problem, belief, observed = self.problem, self.problem.belief, self.problem.observed
        self.direct, self.direct_atoms = _direct_observations(problem)
        self.coupled = np.delete(np.arange(len(observed)), self.direct)
        involved = np.zeros(len(self.guides), bool)
        for sites in (observed.matrix.indices, problem.wanted.sites_of(self.window)):
            involved[problem.sites.place[sites]] = True
        involved[self.direct_atoms] = False
        self.places = np.flatnonzero(involved)

        parts, count = len(belief.parts), len(self.coupled)
        self.coupled_rows = parts * len(self.direct) + np.arange(count)
        first, shape = parts * len(self.direct) + count, (parts - 1, len(self.places))
        self.mean_rows = first + np.arange(math.prod(shape)).reshape(shape)
        self.cut_rows = first + self.mean_rows.size + np.arange(len(self.cuts))
        first = self.coordinates.frame.shape[1]
        self.e_columns = slice(first, first + {1: 2 * count, math.inf: 0}.get(belief.p, count))
        self.h_columns = slice(self.e_columns.stop, None)

        self.kernel = self._kernel() if problem.sites.degree else None
        self.shapes = self._shapes() if problem.sites.degree else None
        self.dense, self.row_scales = self._dense_columns()
        self.factor_scale = max(1.0, largest(self.dense[:, -1]))
        self.dense[:, -1] /= self.factor_scale
        self.program = self._program()
        self._last_cost: dict[Goal, tuple[Array, float]] = {}

    def _kernel(self) -> Array:
        """The weight of each site in the mean on its place."""
        density: Array = np.ones(len(self.problem.sites), WIDE)
        if self.last_rule:
            missed = np.abs(self._missed(*self.last_rule))
            density = missed + 1e-12 * (largest(missed) or 1)
        return density / self.problem.sites.totals(density)

    def _missed(self, goal: Goal, weights: Array) -> Array:
        return goal.on_sites(self.problem) - self.problem.observed.transposed @ weights

    def _shapes(self) -> Array:
        """The map from all coefficients to the sites of h, less their mean on each cell."""
        sites, part = self.problem.sites, self.problem.belief.part_of_column
        signs = (part == self.guides[sites.place, None]).astype(int) - (part == 0)
        offsets = self.problem.site_values * signs
        return offsets - sites.means(offsets, self.kernel)[sites.place]

    def _dense_columns(self) -> tuple[Array, Array]:
        """The columns of z and t, and the scale of each row."""
        problem, belief = self.problem, self.problem.belief
        fits, widths = self.coordinates.fits, self.coordinates.fit_widths
        frame = self.coordinates.frame.astype(float)
        coupled = fits[0, self.coupled]
        if self.shapes is not None:
            coupled += (problem.observed.matrix[self.coupled] @ self.shapes).astype(float) @ frame
        blocks = [
            (np.concatenate(fits[:, self.direct]), widths[:, self.direct].ravel()),
            (coupled, widths[0, self.coupled]),
        ]
        if self.mean_rows.size:
            means = problem.sites.means(problem.site_values, self.kernel)[self.places].astype(float)
            first, *others = (means[:, span] @ frame[span] for span in belief.columns)
            pairs = zip(others, belief.eps[1:], strict=True)
            blocks += [(first - other, np.full(len(means), eps)) for other, eps in pairs]
        blocks.append((self.cuts.rows.astype(float) @ frame, belief.radii[self.cuts.limit]))
        if belief.p == 1:
            blocks.append((np.zeros((1, frame.shape[1])), np.ones(1)))
        rows, scales = map(np.concatenate, zip(*blocks, strict=True))
        return rows / scales[:, None], scales

    def _sparse_columns(self) -> sparse.csr_array:
        """The columns of e and h."""
        belief, count = self.problem.belief, len(self.coupled)
        seen = self.problem.observed.matrix[self.coupled].tocoo()
        e = np.arange(self.e_columns.stop - self.e_columns.start)
        h = len(e) + np.arange(len(self.places))
        terms = [
            (
                self.coupled_rows[seen.row],
                h[np.searchsorted(self.places, self.problem.sites.place[seen.col])],
                belief.eps[0] * seen.data.astype(float),
            ),
            (self.mean_rows, h, belief.eps[0]),
            (np.resize(self.coupled_rows, len(e)), e, np.where(e < count, 1, -1) * belief.eta),
            (len(self.dense) - 1, e if belief.p == 1 else e[:0], 1.0),
        ]
        flat = [[side.ravel() for side in np.broadcast_arrays(*term)] for term in terms]
        rows, columns, entries = map(np.concatenate, zip(*flat, strict=True))
        shape = (len(self.dense), len(e) + len(h))
        return sparse.csr_array((entries / self.row_scales[rows], (rows, columns)), shape)

    def _program(self) -> Program:
        belief = self.problem.belief
        matrix = sparse.hstack([sparse.csr_array(self.dense), self._sparse_columns()], format="csr")
        widths = np.ones(len(self.dense))
        slack = belief.eta if belief.p == math.inf else 0
        widths[self.coupled_rows] = slack / self.row_scales[self.coupled_rows]
        bounds = np.ones(matrix.shape[1]) * [[-1], [1]]
        t = self.e_columns.start - 1
        bounds[:, :t] *= self.coordinates.radius
        bounds[:, t] = np.multiply(self.factor, self.factor_scale)
        if belief.p == 1:
            bounds[0, self.e_columns] = 0
        is_round = 1 < belief.p < math.inf and len(self.coupled)
        ball = (self.e_columns, belief.p) if is_round else None
        return Program(matrix, widths, bounds[0], bounds[1], ball)

    @cached_property
    def cone_form(self) -> ConeForm:
        return ConeForm(self.program)

    def cost(self, goal: Goal) -> tuple[Array, float]:
        """The objective, and the factor that takes its multipliers back to the user's units."""
        if goal in self._last_cost:
            return self._last_cost[goal]
        problem, belief = self.problem, self.problem.belief
        q = goal.on_sites(problem)
        support = np.flatnonzero(q)
        on_coefficients = (q[support] @ problem.site_values[support]) * (belief.part_of_column == 0)
        if self.shapes is not None:
            on_coefficients += q @ self.shapes
        t = self.e_columns.start - 1
        cost = np.zeros(len(self.program.lower))
        cost[:t] = on_coefficients @ self.coordinates.frame[:, :t]
        cost[t] = (goal.row is None) / self.factor_scale
        on_places = np.bincount(problem.sites.place, q.astype(float))
        cost[self.h_columns] = belief.eps[0] * on_places[self.places]
        unit = (largest(cost) or 1.0) / COST_SIZE
        self._last_cost = {goal: (cost / unit, unit)}
        return self._last_cost[goal]

    def cut_activity(self, x: Array) -> Array:
        return self.dense[self.cut_rows] @ x[: self.dense.shape[1]]

    def function(self, x: Array) -> tuple[Array, Array, float]:
        """From a solution: the coefficients c, the sites of h (NaN if left open), and t."""
        t = self.e_columns.start - 1
        factor = x[t] / self.factor_scale
        c = self.coordinates.frame @ np.append(x[:t], factor)
        h = np.full(len(self.guides), np.nan)
        h[self.places] = self.problem.belief.eps[0] * x[self.h_columns]
        h = h[self.problem.sites.place]
        return c, h if self.shapes is None else h + self.shapes @ c, factor

    def measures(self, goal: Goal, multipliers: Array) -> tuple[Array, Array, Array]:
        """From multipliers: the weights, each part's measure on the sites, and the cuts' masses.

        The parts' measures add up to Q - Σ a_i ℓ_i exactly: part 0 takes what the others leave.
        """
        problem, sites, parts = self.problem, self.problem.sites, len(self.problem.belief.parts)
        raw = np.asarray(multipliers, WIDE) / self.row_scales
        direct = raw[: parts * len(self.direct)].reshape(parts, -1)
        weights = np.empty(len(problem.observed))
        weights[self.direct], weights[self.coupled] = direct.sum(axis=0), raw[self.coupled_rows]
        missed = self._missed(goal, weights)
        measures = np.zeros((parts, len(self.guides)), WIDE)
        measures[1:, self.direct_atoms] = -direct[1:]
        measures[1:, self.places] = raw[self.mean_rows]
        if self.kernel is not None:
            measures = measures[:, sites.place] * self.kernel
            unshared = missed - sites.totals(missed) * self.kernel
            measures[self.guides[sites.place], np.arange(len(sites))] += unshared
        measures[0] = missed - measures[1:].sum(axis=0)
        return weights, measures, raw[self.cut_rows]

    def weight_map(self) -> sparse.csr_array:
        """The weights of `measures`, as a matrix."""
        owners = np.append(np.tile(self.direct, len(self.problem.belief.parts)), self.coupled)
        index = (owners, np.arange(len(owners)))
        shape = (len(self.problem.observed), len(self.dense))
        return sparse.csr_array((1 / self.row_scales[: len(owners)], index), shape)

    def ancestors(self, old: "Relaxation", places: Array, cuts: Array) -> tuple[Array, Array]:
        """For each row and column its forerunner in `old`, or -1, from those of places and cuts."""
        h = np.full(len(old.guides), -1)
        h[old.places] = np.arange(len(old.places))
        h = h[places[self.places]]
        rows = np.full(len(self.dense), -1)
        fixed = len(self.problem.belief.parts) * len(self.direct) + len(self.coupled)
        rows[:fixed] = np.arange(fixed)
        rows[self.mean_rows[:, h >= 0]] = old.mean_rows[:, h[h >= 0]]
        rows[self.cut_rows[: len(cuts)]] = old.cut_rows[cuts]
        if self.problem.belief.p == 1:
            rows[-1] = len(old.dense) - 1
        first = self.h_columns.start
        return rows, np.append(np.arange(first), np.where(h < 0, -1, first + h))


def _direct_observations(problem: Problem) -> tuple[Array, Array]:
    """The observations that need no variable for f, and their atoms."""
    matrix = problem.observed.matrix
    rows = np.flatnonzero((np.diff(matrix.indptr) == 1) & (problem.belief.p == math.inf))
    sites = matrix.indices[matrix.indptr[rows]]
    uses = np.bincount(np.append(matrix.indices, problem.wanted.matrix.indices))
    alone = (sites < len(problem.sites.atoms)) & (uses[sites] == 1)
    return rows[alone], sites[alone]

"""The finite program whose maximum bounds the intrinsic error from above.

Write f = v_0 + h, where part 0 has the smallest eps. The columns are
    z       the coefficients of all v_k, in round coordinates,
    t       a factor on the data y,
    e       the noise, unless it is a box,
    h       one for each site, within ±eps_0,
and the rows, each scaled to be of size 1, are
    direct  |v_k(x_i) - t y_i| ≤ eps_k + eta, for a point that nothing else involves,
    coupled ℓ_i(f) + e_i = t y_i, for every other observation,
    sites   |f - v_k| ≤ eps_k at each site, for k ≥ 1,
    cuts    the limits on the v_k, at finitely many points,
    budget  Σ |e_i| ≤ eta, if p = 1.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..machinery.arrays import WIDE, Array, largest
from ..problem import Problem
from .coordinates import Coordinates, limit_rows
from .solvers import Program

COST_SIZE = 64  # HiGHS's tolerances are absolute, and go no lower than 1e-10


class Goal(NamedTuple):
    """Maximise `sign` times a wanted functional or, with no row, the factor on the data."""

    row: int | None
    sign: float = 1

    def on_sites(self, problem: Problem) -> Array:
        if self.row is None:
            return np.zeros(len(problem.sites), WIDE)
        return self.sign * problem.wanted.row(self.row)

    def atom(self, problem: Problem) -> float | None:
        """The point, if the goal is a point value."""
        if self.row is None:
            return None
        support = problem.wanted.sites_of(slice(self.row, self.row + 1))
        is_point = len(support) == 1 and support[0] < len(problem.sites.atoms)
        return problem.sites.atoms[support[0]] if is_point else None

    def defect(self, problem: Problem) -> float:
        return 0.0 if self.row is None else float(problem.wanted.defect[self.row])


@dataclass(frozen=True)
class Cuts:
    limit: Array  # an index into the belief's limits
    t: Array
    rows: Array

    @classmethod
    def at(cls, problem: Problem, points: list[Array]) -> "Cuts":
        """Cuts for each limit at its own points."""
        limit = np.repeat(np.arange(len(points)), [len(t) for t in points])
        rows = [limit_rows(problem, *pair) for pair in zip(problem.belief.limits, points)]  # noqa: B905
        none = np.empty((0, len(problem.belief.part_of_column)), WIDE)
        return cls(limit, np.concatenate([np.empty(0), *points]), np.concatenate([none, *rows]))

    def __len__(self) -> int:
        return len(self.t)

    def __getitem__(self, chosen: Array) -> "Cuts":
        return Cuts(self.limit[chosen], self.t[chosen], self.rows[chosen])

    def __add__(self, other: "Cuts") -> "Cuts":
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return Cuts(*map(np.concatenate, pairs))


class Relaxation:
    """The program for one set of sites and cuts, and the way back from its solutions."""

    def __init__(
        self,
        problem: Problem,
        coordinates: Coordinates,
        cuts: Cuts,
        factor: tuple[float, float],
        wanted: slice,
    ) -> None:
        """`factor` bounds t. Sites that only the rows outside `wanted` involve are left out."""
        self.problem, self.coordinates, self.cuts = problem, coordinates, cuts
        belief, observed = problem.belief, problem.observed
        self.direct, self.direct_sites = _direct_observations(problem)
        self.coupled = np.delete(np.arange(len(observed)), self.direct)
        involved = np.zeros(len(problem.sites), bool)
        involved[observed.matrix.indices] = involved[problem.wanted.sites_of(wanted)] = True
        involved[self.direct_sites] = False
        self.free_sites = np.flatnonzero(involved)
        count, free, later = len(self.coupled), len(self.free_sites), len(belief.parts) - 1

        frame = coordinates.frame.astype(float)
        values = problem.site_values[self.free_sites].astype(float) if later else frame[:0].T
        of_part = [values[:, span] @ frame[span] for span in belief.columns] if later else []
        self.radii = np.array([limit.radius for limit in belief.limits])[cuts.limit]
        blocks = [
            (
                np.concatenate(coordinates.fits[:, self.direct]),
                coordinates.fit_widths[:, self.direct],
            ),
            (coordinates.fits[0, self.coupled], coordinates.fit_widths[0, self.coupled]),
            *((of_part[0] - of_part[k], np.full(free, belief.eps[k])) for k in range(1, later + 1)),
            (cuts.rows.astype(float) @ frame, self.radii),
            (np.zeros((int(belief.p == 1), frame.shape[1])), np.ones(int(belief.p == 1))),
        ]
        self.row_scales = np.concatenate([scales.ravel() for _, scales in blocks])
        self.dense = np.concatenate([rows for rows, _ in blocks]) / self.row_scales[:, None]
        self.factor_scale = max(1.0, largest(self.dense[:, -1]))
        self.dense[:, -1] /= self.factor_scale
        self.coupled_rows = (later + 1) * len(self.direct) + np.arange(count)
        first = (later + 1) * len(self.direct) + count
        self.site_rows = first + np.arange(later * free).reshape(later, free)
        self.cut_rows = first + later * free + np.arange(len(cuts))

        self.noise_count = {1: 2 * count, math.inf: 0}.get(belief.p, count)
        widths = np.ones(len(self.dense))
        widths[self.coupled_rows] = 0 if self.noise_count else belief.eta
        widths[self.coupled_rows] /= self.row_scales[self.coupled_rows]
        box, others = np.full(frame.shape[1] - 1, coordinates.radius), self.noise_count + free
        lower = np.concatenate([-box, [factor[0] * self.factor_scale], -np.ones(others)])
        upper = np.concatenate([box, [factor[1] * self.factor_scale], np.ones(others)])
        noise = slice(frame.shape[1], frame.shape[1] + self.noise_count)
        if belief.p == 1:
            lower[noise] = 0
        self.h_columns = slice(noise.stop, None)
        matrix = sparse.hstack([sparse.csr_array(self.dense), self._sparse_columns()], format="csr")
        ball = (noise, belief.p) if 1 < belief.p < math.inf and count else None
        self._last_cost: dict[Goal, tuple[Array, float]] = {}
        self.program = Program(matrix, widths, lower, upper, ball)

    def _sparse_columns(self) -> sparse.csr_array:
        """The columns of e and h."""
        belief, count, free = self.problem.belief, len(self.coupled), len(self.free_sites)
        seen = self.problem.observed.matrix[self.coupled].tocoo()
        e, h = np.arange(self.noise_count), self.noise_count + np.arange(free)
        terms = [
            (
                self.coupled_rows[seen.row],
                h[np.searchsorted(self.free_sites, seen.col)],
                belief.eps[0] * seen.data.astype(float),
            ),
            (self.site_rows, h, belief.eps[0]),
            (np.resize(self.coupled_rows, len(e)), e, np.where(e < count, 1, -1) * belief.eta),
            (len(self.dense) - 1, e if belief.p == 1 else e[:0], 1.0),
        ]
        flat = [[side.ravel() for side in np.broadcast_arrays(*term)] for term in terms]
        rows, columns, entries = map(np.concatenate, zip(*flat, strict=True))
        shape = (len(self.dense), self.noise_count + free)
        return sparse.csr_array((entries / self.row_scales[rows], (rows, columns)), shape)

    def cost(self, goal: Goal) -> tuple[Array, float]:
        """The objective, and the factor that takes its multipliers back to the user's units."""
        if goal in self._last_cost:
            return self._last_cost[goal]
        problem, span = self.problem, self.problem.belief.columns[0]
        q = goal.on_sites(problem)
        support = np.flatnonzero(q)
        axes = self.coordinates.frame[span, :-1]
        cost = np.zeros(len(self.program.lower))
        cost[: axes.shape[1]] = (q[support] @ problem.site_values[support, span]) @ axes
        cost[axes.shape[1]] = (goal.row is None) / self.factor_scale
        cost[self.h_columns] = problem.belief.eps[0] * q[self.free_sites]
        unit = (largest(cost) or 1.0) / COST_SIZE
        self._last_cost = {goal: (cost / unit, unit)}
        return self._last_cost[goal]

    def cut_activity(self, x: Array) -> Array:
        return self.dense[self.cut_rows] @ x[: self.dense.shape[1]]

    def function(self, x: Array) -> tuple[Array, Array, float]:
        """From a solution: the coefficients c, the sites of h (NaN if left open), and t."""
        frame = self.coordinates.frame
        factor = x[frame.shape[1] - 1] / self.factor_scale
        h = np.full(len(self.problem.sites), np.nan)
        h[self.free_sites] = self.problem.belief.eps[0] * x[self.h_columns]
        return frame @ np.append(x[: frame.shape[1] - 1], factor), h, factor

    def measures(self, multipliers: Array) -> tuple[Array, Array, Array]:
        """From multipliers: the weights, the measures of parts 1, 2, ... and those of the cuts."""
        problem, parts = self.problem, len(self.problem.belief.parts)
        raw = np.asarray(multipliers, WIDE) / self.row_scales
        direct = raw[: parts * len(self.direct)].reshape(parts, -1)
        weights = np.empty(len(problem.observed))
        weights[self.direct], weights[self.coupled] = direct.sum(axis=0), raw[self.coupled_rows]
        on_sites = np.zeros((parts - 1, len(problem.sites)), WIDE)
        on_sites[:, self.direct_sites] = -direct[1:]
        on_sites[:, self.free_sites] = raw[self.site_rows]
        return weights, on_sites, raw[self.cut_rows]

    def weight_map(self) -> sparse.csr_array:
        """The weights of `measures`, as a matrix."""
        owners = np.append(np.tile(self.direct, len(self.problem.belief.parts)), self.coupled)
        index = (owners, np.arange(len(owners)))
        shape = (len(self.problem.observed), len(self.dense))
        return sparse.csr_array((1 / self.row_scales[: len(owners)], index), shape)

    def ancestors(self, old: "Relaxation", sites: Array, cuts: Array) -> tuple[Array, Array]:
        """For each row and column its forerunner in `old`, or -1, from those of sites and cuts."""
        place = np.full(len(old.problem.sites), -1)
        place[old.free_sites] = np.arange(len(old.free_sites))
        place = place[sites[self.free_sites]]
        rows = np.full(len(self.dense), -1)
        fixed = len(self.problem.belief.parts) * len(self.direct) + len(self.coupled)
        rows[:fixed] = np.arange(fixed)
        rows[self.site_rows[:, place >= 0]] = old.site_rows[:, place[place >= 0]]
        rows[self.cut_rows[: len(cuts)]] = old.cut_rows[cuts]
        if self.problem.belief.p == 1:
            rows[-1] = len(old.dense) - 1
        first = self.h_columns.start
        return rows, np.append(np.arange(first), np.where(place < 0, -1, first + place))


def _direct_observations(problem: Problem) -> tuple[Array, Array]:
    """The observations that need no variable for f, and their atoms."""
    matrix = problem.observed.matrix
    rows = np.flatnonzero((np.diff(matrix.indptr) == 1) & (problem.belief.p == math.inf))
    sites = matrix.indices[matrix.indptr[rows]]
    uses = np.bincount(np.append(matrix.indices, problem.wanted.matrix.indices))
    alone = (sites < len(problem.sites.atoms)) & (uses[sites] == 1)
    return rows[alone], sites[alone]

"""The programs for many ends of a band, which differ in a few rows only.

At one point, f can be any value that is close enough to each v_k and to each datum there.
Intervals that meet in pairs have a common point, so f drops out. The unknowns are
    u       the goal s, the coefficients z in round coordinates, errors e, and a constant 1,
    w       the size of each error over eta, if the noise is a ball: w ≥ 0 and ‖w‖_p ≤ 1,
and the rows, each scaled to lie within ±1, are
    data    |ℓ_i(v_k) - y_i| ≤ eps_k ‖ℓ_i‖ + eta w_i,
    goal    s ≤ v_k(t) + eps_k for each k, and s ≤ y_i + eta w_i if t is the i-th point,
    cuts    the limits on the v_k, one in each gap.
For the lower end, v_k and y change sign in the goal's rows.

From a tied observation f does not drop out, and only those have an error in u, with a row
|e_i| ≤ eta w_i. Its other data rows are |v_k(x_i) - y_i - e_i| ≤ eps_k at a repeated point.
On cells, they give way to the equations of `equations.py`.
"""

import math
from typing import NamedTuple

import numpy as np

from ..cutting_planes.coordinates import Coordinates
from ..cutting_planes.goal import Goal
from ..machinery.arrays import Array
from ..machinery.stacks import SharedGram
from ..problem import Problem
from .cells import Cells
from .gaps import Gaps

MAX_TIED = 100  # a step costs the cube of their number
RUNS_PER_UNKNOWN = 2
MOST_WORTH_THINNING = 0.5  # of the observations


def tied_observations(problem: Problem) -> tuple[Array, Array]:
    """Densities, means that overlap or have several envelopes; and repeated points in a ball."""
    belief, sites, seen = problem.belief, problem.sites, problem.observed
    uses, first = np.bincount(seen.matrix.indices, minlength=len(sites) + 1), seen.first_sites
    at_atom, on_cells = (seen.mass > 0) & (first < len(sites.atoms)), first >= len(sites.atoms)
    on_cells &= seen.mass > 0
    on_cells &= bool(sites.degree or np.any(uses[len(sites.atoms) :] > (len(belief.parts) == 1)))
    repeated = at_atom & (uses[first] > 1) & (belief.p < math.inf)
    return np.flatnonzero(on_cells), np.flatnonzero(repeated)


def suited_goals(problem: Problem) -> list[Goal]:
    """The ends for which these programs are exact: the values at points that are not tied."""
    belief, sites, seen, wanted = problem.belief, problem.sites, problem.observed, problem.wanted
    on_cells, repeated = tied_observations(problem)
    if len(on_cells) + len(np.unique(seen.first_sites[repeated])) > MAX_TIED:
        return []
    is_open = np.arange(len(sites) + 1) < len(sites.atoms)
    is_open[seen.matrix.indices] &= belief.eta > 0  # or else the value is simply known
    is_open[seen.first_sites[repeated]] = False
    rows = np.flatnonzero(is_open[wanted.first_sites] & (np.diff(wanted.matrix.indptr) == 1))
    return [Goal(row, sign) for sign in (-1, 1) for row in rows.tolist()]


class Shared:
    """What all the programs have in common. They hold only the `kept` observations."""

    def __init__(self, problem: Problem, coordinates: Coordinates, fineness: int = 1) -> None:
        self.problem, self.coordinates, self.fineness = problem, coordinates, fineness
        belief, seen = problem.belief, problem.observed.matrix
        self.frame = np.pad(coordinates.frame.astype(float), [(0, 0), (1, 0)])
        self.all_gaps = Gaps(problem, self.frame)
        # The radius includes a safety factor of 2. No guarantee rests on this choice of gaps.
        self.gaps = self.all_gaps.within_reach(coordinates.radius / 2)
        self.is_ball = belief.p < math.inf and len(problem.observed) > 0
        # The rows of the space {0} involve no unknown, unless the noise is one.
        self.parts = np.flatnonzero([part.basis.size or self.is_ball for part in belief.parts])

        self.on_cells, self.repeated = tied_observations(problem)
        self.errors = self._errors()
        self.has_error, self.size = np.abs(self.errors).sum(axis=1) > 0, self.errors.shape[1] - 1
        self.without_errors = np.append(np.arange(self.frame.shape[1] - 1), -1)  # entries of u
        self.fits = np.zeros((len(belief.parts), *self.errors.shape))
        self.fits[..., self.without_errors[1:]] = coordinates.fits
        self.fits -= self.errors
        self.cells, self.cell_scales = None, coordinates.fit_widths[0, self.on_cells]
        if len(self.on_cells):
            self.cells = Cells(
                problem, coordinates.frame, self.on_cells, self.cell_scales, fineness
            )
            self.told = self.errors[self.on_cells] / self.cell_scales[:, None]
            self.told[:, -1] += problem.y[self.on_cells] / self.cell_scales

        # Of many rough samples, few matter: at first, the extremes of each run of neighbours.
        order = np.argsort(problem.observed.first_sites, kind="stable")
        self.runs = np.array_split(order, RUNS_PER_UNKNOWN * self.frame.shape[1])
        misfit, runs = self.fits[0, :, -1], [run for run in self.runs if len(run)]
        extremes = [run[pick(misfit[run])] for run in runs for pick in (np.argmin, np.argmax)]
        self.keep(np.append((problem.wanted.matrix @ seen.T).indices, np.array(extremes, int)))

    def _errors(self) -> Array:
        """The map from u to each error. Those at one point differ as their data do."""
        problem, eta = self.problem, self.problem.belief.eta
        if not eta:
            return np.zeros((len(problem.observed), self.frame.shape[1]))
        tied = np.append(self.on_cells, self.repeated)
        labels = np.append(-1 - self.on_cells, problem.observed.first_sites[self.repeated])
        (distinct, group), y = np.unique(labels, return_inverse=True), problem.y[tied].astype(float)
        errors = np.zeros((len(problem.observed), self.frame.shape[1] + len(distinct)))
        errors[tied, self.frame.shape[1] - 1 + group] = eta
        errors[tied, -1] = (np.bincount(group, y) / np.bincount(group))[group] - y
        return errors

    def keep_worst(self, excess: Array) -> None:
        """For each solution and each run, add the observation that it misses most, if any."""
        worst = np.column_stack([run[excess[:, run].argmax(axis=1)] for run in self.runs])
        self.keep(np.append(self.kept, worst[np.take_along_axis(excess, worst, 1) > 0]))

    def keep(self, observations: Array) -> None:
        self.kept = np.unique(np.concatenate([observations, self.on_cells, self.repeated]))
        if len(self.kept) > len(self.errors) * MOST_WORTH_THINNING:
            self.kept = np.arange(len(self.errors))
        self.count_of_w = len(self.kept) if self.is_ball else 0
        eta, has_error = self.problem.belief.eta, self.has_error[self.kept]
        # One layer of rows for each part, and one for the errors.
        rows = self.fits[self.parts][:, self.kept] * ~np.isin(self.kept, self.on_cells)[:, None]
        self.widths = self.coordinates.fit_widths[self.parts][:, self.kept] - eta * has_error
        self.noise_share = eta * ~has_error / self.widths
        if has_error.any():
            rows = np.vstack([rows, self.errors[None, self.kept]])
            self.widths = np.vstack([self.widths, np.full(len(self.kept), eta)])
            self.noise_share = np.vstack([self.noise_share, has_error])
        self.data = rows / self.widths[..., None]
        self.data_gram = SharedGram(self.data[..., :-1].reshape(-1, self.size))


class Goals(NamedTuple):
    """Each program's own rows. The value of a goal is `origin + unit * s`."""

    rows: Array  # one for each part, then one for the datum
    scales: Array  # of those rows
    datum: Array  # marks the observation at the point, if there is one
    origin: Array
    unit: Array

    @classmethod
    def of(cls, shared: Shared, goals: list[Goal]) -> "Goals":
        problem, belief = shared.problem, shared.problem.belief
        wanted = problem.wanted.matrix[[goal.row for goal in goals]]
        sign = np.array([goal.sign for goal in goals])[:, None]
        values = sign * problem.site_values[wanted.indices].astype(float)

        there = (wanted @ problem.observed.transposed).astype(bool).toarray()[:, shared.kept]
        data = np.where(there, sign * problem.y[shared.kept].astype(float), math.inf)
        y = data.min(axis=1, initial=math.inf)
        tightest = there & (data == y[:, None])
        observed = y < math.inf

        bounds = np.zeros((len(goals), len(belief.parts) + 1, shared.frame.shape[1]))
        for k, span in enumerate(belief.columns):
            bounds[:, k] = values[:, span] @ shared.frame[span]
        bounds[:, :-1, -1] += belief.eps
        bounds[:, -1, -1] = y + belief.eta
        radii = np.append(belief.eps, belief.eta)
        reach = np.linalg.norm(bounds[..., :-1], axis=2) + radii
        reach[~observed, -1] = math.inf
        origin, unit = bounds[..., -1].min(axis=1), reach.min(axis=1)

        # Each row has a second side, too far off to matter.
        scales = np.maximum(2 * unit[:, None], 2 * radii)
        rows = -bounds
        rows[..., 0] = unit[:, None]
        rows[..., -1] += origin[:, None] + scales
        rows[~observed, -1] = 0
        datum = tightest & (tightest.cumsum(axis=1) == 1)
        return cls(rows / scales[..., None], scales, datum, origin, unit)

    def take(self, chosen: Array) -> "Goals":
        return Goals(*(field[chosen] for field in self))

"""The programs for many ends of a band, which differ in a few rows only.

At one point, f can be any value that is close enough to each v_k and to each datum there.
Intervals that meet in pairs have a common point, so f drops out. The unknowns are u: the goal s,
the coefficients z in round coordinates, and a constant 1. The rows, each scaled to lie within
±1, are
    data    |ℓ_i(v_k) - y_i| ≤ eps_k ‖ℓ_i‖ + eta,
    goal    s ≤ v_k(t) + eps_k for each k, and s ≤ y_i + eta if t is the i-th point,
    cuts    the limits on the v_k, one in each gap.
For the lower end, v_k and y change sign in the goal's rows.

From a tied observation f does not drop out, and its rows give way to `equations.py`. For those,
and for all noise of finite p, the errors are unknowns too: `noise.py` has y_i + eta e_i for y_i.
"""

import math
from typing import NamedTuple

import numpy as np

from ..cutting_planes.coordinates import Coordinates
from ..cutting_planes.goal import Goal
from ..machinery.arrays import Array
from ..machinery.stacks import SharedGram
from ..problem import Problem
from .cells import Cells, DensityCells
from .gaps import Gaps

RUNS_PER_UNKNOWN = 2
MOST_WORTH_THINNING = 0.5  # of the observations


def tied_observations(problem: Problem) -> Array:
    """Densities, and means that overlap or have several envelopes. From left to right."""
    sites, seen = problem.sites, problem.observed
    uses = np.bincount(seen.matrix.indices)[len(sites.atoms) :]
    is_tied = (seen.mass > 0) & (seen.first_sites >= len(sites.atoms))
    is_tied &= bool(sites.degree or np.any(uses > (len(problem.belief.parts) == 1)))
    return np.flatnonzero(is_tied)[np.argsort(seen.first_sites[is_tied], kind="stable")]


def suited_goals(problem: Problem) -> list[Goal]:
    """The ends for which these programs are meant: the values at points."""
    sites, wanted = problem.sites, problem.wanted
    is_open = np.arange(len(sites) + 1) < len(sites.atoms)
    is_open[problem.observed.matrix.indices] &= problem.belief.eta > 0  # or else it is known
    rows = np.flatnonzero(is_open[wanted.first_sites] & (np.diff(wanted.matrix.indptr) == 1))
    return [Goal(row, sign) for sign in (-1, 1) for row in rows.tolist()]


class Shared:
    """What all the programs have in common. They hold only the `kept` observations."""

    def __init__(self, problem: Problem, coordinates: Coordinates, fineness: int = 1) -> None:
        self.problem, self.coordinates, self.fineness = problem, coordinates, fineness
        belief, seen = problem.belief, problem.observed
        self.frame = np.pad(coordinates.frame.astype(float), [(0, 0), (1, 0)])
        self.size = self.frame.shape[1] - 1
        self.all_gaps = Gaps(problem, self.frame, fineness)
        # The radius includes a safety factor of 2. No guarantee rests on this choice of gaps.
        self.gaps = self.all_gaps.within_reach(coordinates.radius / 2)

        self.tied = tied_observations(problem)
        self.scales = coordinates.fit_widths[0, self.tied]
        kind = DensityCells if problem.sites.degree else Cells
        self.cells = kind(problem, coordinates, self.tied, fineness) if len(self.tied) else None

        # In a ball, the repeats of a point share one error, and the rows of their leader.
        self.is_ball = belief.p < math.inf and len(seen) > 0
        is_point = (seen.mass > 0) & (seen.first_sites < len(problem.sites.atoms))
        labels = np.where(is_point & self.is_ball, seen.first_sites, -1 - np.arange(len(seen)))
        _, first, group, counts = np.unique(labels, True, True, True)
        self.leader, self.repeats = first[group], counts[group]
        spread = (problem.y[self.leader] - problem.y).astype(float)
        self.offsets = spread - (np.bincount(group, spread) / counts)[group]  # mean less datum
        self.y = problem.y.astype(float) + self.offsets
        self.fits = np.pad(coordinates.fits, [(0, 0), (0, 0), (1, 0)])
        self.fits[..., -1] -= self.offsets
        self.fit_widths = belief.eps[:, None] * seen.mass + (0 if self.is_ball else belief.eta)
        self.fit_widths[self.fit_widths == 0] = 1

        # The rows of the space {0} matter only if the errors can take f to its bound.
        binds = np.abs(self.y) + belief.eta > self.fit_widths
        sizes = np.array([part.basis.size for part in belief.parts])
        self.parts = np.flatnonzero((sizes > 0) | (self.is_ball & binds.any(axis=1)))

        # Of many rough samples, few matter: at first, the extremes of each run of neighbours.
        order = np.argsort(seen.first_sites, kind="stable")
        self.runs = np.array_split(order, RUNS_PER_UNKNOWN * self.frame.shape[1])
        misfit, runs = self.fits[0, :, -1], [run for run in self.runs if len(run)]
        extremes = [run[pick(misfit[run])] for run in runs for pick in (np.argmin, np.argmax)]
        at_goals = (problem.wanted.matrix @ seen.transposed).indices
        self.keep(np.append(at_goals, np.array(extremes, int)))

    def keep_worst(self, excess: Array) -> None:
        """For each solution and each run, add the observation that it misses most, if any."""
        worst = np.column_stack([run[excess[:, run].argmax(axis=1)] for run in self.runs])
        self.keep(np.append(self.kept, worst[np.take_along_axis(excess, worst, 1) > 0]))

    def keep(self, observations: Array) -> None:
        repeated, every = np.flatnonzero(self.repeats > 1), np.arange(len(self.y))
        self.kept = np.unique(np.concatenate([observations, self.tied, repeated]))
        if len(self.kept) > len(every) * MOST_WORTH_THINNING:
            self.kept = every
        self.solved: dict[Goal, tuple[Array, ...]] = {}  # states of these very programs
        loose = np.setdiff1d(self.kept, self.tied)
        self.with_rows, group = np.unique(self.leader[loose], return_inverse=True)
        self.widths = self.fit_widths[self.parts][:, self.with_rows]
        self.data = self.fits[self.parts][:, self.with_rows] / self.widths[..., None]
        self.data_gram = SharedGram(self.data[..., :-1].reshape(-1, self.size))

        # The observations whose errors are unknowns, and the entry of e for each.
        self.noisy = self.tied if self.problem.belief.eta else self.tied[:0]
        self.entry = np.arange(len(self.noisy))
        if self.is_ball:
            self.noisy = np.append(self.noisy, loose[np.argsort(group)])
            self.entry = np.append(self.entry, len(self.tied) + np.sort(group))
        self.first_of_entry = np.flatnonzero(np.diff(self.entry, prepend=-1))

    def by_entry(self, per_error: Array) -> Array:
        """Add up over the observations that share each entry of e."""
        first = self.first_of_entry
        return per_error if len(first) == len(self.noisy) else np.add.reduceat(per_error, first, 1)


class Goals(NamedTuple):
    """Each program's own rows. The value of a goal is `origin + unit * s`."""

    rows: Array  # one for each part, then one for the datum
    scales: Array  # of those rows
    datum: Array  # the goal's sign at the observation of its point, if there is one
    origin: Array
    unit: Array

    @classmethod
    def of(cls, shared: Shared, goals: list[Goal]) -> "Goals":
        problem, belief = shared.problem, shared.problem.belief
        wanted = problem.wanted.matrix[[goal.row for goal in goals]]
        sign = np.array([goal.sign for goal in goals])[:, None]
        values = sign * problem.site_values[wanted.indices].astype(float)

        there = (wanted @ problem.observed.transposed).astype(bool).toarray()[:, shared.with_rows]
        data = np.where(there, sign * shared.y[shared.with_rows], math.inf)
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
        rows[:, -1, -1] += belief.eta * shared.is_ball  # there the error takes its place
        rows[~observed, -1] = 0
        datum = sign * (tightest & (tightest.cumsum(axis=1) == 1))
        return cls(rows / scales[..., None], scales, datum, origin, unit)

    def take(self, chosen: Array) -> "Goals":
        return Goals(*(field[chosen] for field in self))

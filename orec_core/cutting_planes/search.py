"""The loop: solve the relaxation, check both ends of the bracket, refine, and repeat."""

import math
from dataclasses import dataclass

import numpy as np

from ..machinery.arrays import norm
from ..problem import Problem
from . import refinement
from .certificate import Certificate, certify
from .coordinates import Coordinates, starting_grid
from .least_norm import least_norm_multipliers
from .relaxation import Cuts, Goal, Relaxation
from .solvers import Simplex, Solution, interior_point
from .witness import Witness

MAX_ROUNDS = 80
PATIENCE = 8  # rounds in a row that may fail to narrow the bracket
MAX_IDLE = 3
MAX_SITES_ADDED = 20_000
MAX_FACTOR = 4.0
DEBUG = False


@dataclass
class Bracket:
    """The best certificate and witness so far for one goal."""

    goal: Goal
    zero: float  # an error below this is zero, to rounding
    certificate: Certificate
    source: tuple[Relaxation, Solution] | None = None
    witness: Witness | None = None
    reached: float = -math.inf  # the goal at the witness

    @property
    def upper(self) -> float:
        estimate, error = self.certificate.estimate, self.certificate.error
        if self.goal.row is None:  # The certificate says 0 ≤ t estimate + error.
            return min(MAX_FACTOR, error / -estimate) if estimate < 0 else MAX_FACTOR
        return estimate + error

    @property
    def anchor(self) -> float:
        return 0.0 if self.goal.row is None else self.certificate.estimate

    def shrunk(self, reached: float, witness: Witness) -> float:
        """The goal once the witness is scaled back into the model.

        That is exact without data. With data it is the first-order effect of the inflation.
        """
        return self.anchor + (reached - self.anchor) / witness.inflation

    @property
    def lower(self) -> float:
        return self.shrunk(self.reached, self.witness) if self.witness else -math.inf

    @property
    def gap(self) -> float:
        """The relative width."""
        error = self.upper if self.goal.row is None else self.certificate.error
        if error - self.certificate.leftover * (self.goal.row is not None) <= self.zero:
            return 0.0
        if self.witness is None or error == math.inf:
            return math.inf
        inflation = self.witness.inflation
        return max(abs(self.upper - self.lower) / error, 1 - 1 / inflation)

    def offer(self, witness: Witness) -> None:
        reached = witness.favour(self.goal)
        gap, kept = self.gap, (self.witness, self.reached)
        self.witness, self.reached = witness, reached
        if kept[0] and self.gap > gap:
            self.witness, self.reached = kept


class Search:
    """Maximises wanted functionals over the model, each solve starting from the last one.

    `factor` multiplies the data in the program, and None makes it the goal. A `hint` is a
    witness thought to be nearly optimal: the first cuts go where it touches its limits.
    """

    def __init__(
        self, problem: Problem, tol: float, factor: float | None = 1.0, hint: Witness | None = None
    ) -> None:
        self.aim = tol / 2  # leaves room for the move to the weights of least norm
        self.factor = (0.0, MAX_FACTOR) if factor is None else (factor, factor)
        self.mirrored = refinement.is_symmetric(problem) and not problem.y.any()
        coordinates = Coordinates(problem, for_data_only=factor is None)
        cuts = Cuts.at(problem, [starting_grid(problem, limit) for limit in problem.belief.limits])
        self.idle = np.full(len(cuts), -np.inf)  # rounds for which each cut has been slack
        if hint:
            touching = refinement.cuts_at_contacts(hint)
            cuts, self.idle = cuts + touching, np.append(self.idle, np.zeros(len(touching)))
        self.max_sites = len(problem.sites) + MAX_SITES_ADDED
        self.relaxation = Relaxation(problem, coordinates, cuts, self.factor)
        self.simplex = None if self.relaxation.program.ball else Simplex(self.relaxation.program)
        self.last_witness = hint

    def maximise(self, goal: Goal, enough: float = math.inf) -> Bracket:
        """Close the bracket, or stop once its lower end reaches `enough`."""
        bracket = self._open(goal)
        gaps, uppers = [math.inf], [math.inf]
        for _ in range(MAX_ROUNDS):
            witnesses = self._round(bracket, central=False)
            gap, gain = bracket.gap, uppers[-1] - bracket.upper
            stalled = gain < 1e-3 * (bracket.upper - bracket.lower) and gap > gaps[-1] / 4
            if self.simplex and gap > self.aim and (stalled or not witnesses):
                # The optimum is not unique, and a vertex always leans on a missing cut.
                witnesses += self._round(bracket, central=True)
            gaps.append(bracket.gap)
            uppers.append(bracket.upper)
            if DEBUG:
                print(
                    len(gaps) - 1,
                    self.relaxation.program.matrix.shape,
                    self.simplex and self.simplex.highs.getInfo().simplex_iteration_count,
                    bracket.upper,
                    f"{bracket.gap:.1e} {bracket.certificate.leftover:.0e}",
                    [f"{w.envelopes.inflation - 1:.1e} {w.inflation - 1:.1e}" for w in witnesses],
                )
            stuck = len(gaps) > PATIENCE + 1 and gaps[-1] > 0.7 * gaps[-1 - PATIENCE]
            if gaps[-1] <= self.aim or bracket.lower >= enough or stuck:
                break
            if not witnesses or not self._refine(witnesses, goal):
                break
        self.last_witness = bracket.witness
        return bracket

    def _open(self, goal: Goal) -> Bracket:
        """Start from the rule that ignores the data, and from the last goal's witness."""
        problem = self.relaxation.problem
        belief, mass = problem.belief, norm(goal.on_sites(problem), 1) + goal.defect(problem)
        error = belief.bound * mass * (1 + 4e-16) if mass else 0.0
        ignoring = Certificate(np.zeros(len(problem.observed)), 0.0, error)
        bracket = Bracket(goal, 1e-13 * belief.eps[0] * mass, ignoring)
        if self.last_witness:
            bracket.offer(self.last_witness)
        return bracket

    def _round(self, bracket: Bracket, central: bool) -> list[Witness]:
        relaxation, goal = self.relaxation, bracket.goal
        cost, unit = relaxation.cost(goal)
        if self.simplex and not central:
            solution = self.simplex.maximise(cost)
        else:
            solution = interior_point(relaxation.program, cost)
        if solution is None:
            return []
        slack = 1 - np.abs(relaxation.cut_activity(solution.x))
        self.idle[(slack < max(min(bracket.gap, 1e-2), 1e-8)) & (self.idle > 0)] = 0
        before = (bracket.upper, bracket.certificate, bracket.source)
        scale = unit * abs(cost @ solution.x)
        negligible = scale * max(self.aim / 20, min(bracket.gap, 1e-4) / 1e3)
        bracket.certificate = certify(relaxation, goal, unit * solution.multipliers, negligible)
        bracket.source = (relaxation, solution)
        # The latest vertex wins a tie: it describes the optimal weights best.
        if bracket.upper > before[0] + scale * self.aim / 100 * (1 if solution.is_vertex else -1):
            _, bracket.certificate, bracket.source = before
        if bracket.gap <= self.aim and bracket.witness:
            return [bracket.witness]
        c, h, factor = relaxation.function(solution.x)
        if goal.row is not None:
            c, h, factor = c / factor, h / factor, 1.0
        witness = Witness(relaxation.problem, c, h, factor)
        bracket.offer(witness)
        return [witness]

    def _refine(self, witnesses: list[Witness], goal: Goal) -> bool:
        old, least = self.relaxation, self.aim / 4
        fresh = refinement.new_cuts(witnesses, old.cuts, least, self.mirrored)
        edges = np.concatenate([refinement.new_edges(w, goal, least / 100) for w in witnesses])
        problem, origin = old.problem.split(
            refinement.tidy(edges, old.problem.sites.left, self.mirrored)
        )
        if (problem is old.problem and not len(fresh)) or len(origin) > self.max_sites:
            return False
        kept = np.flatnonzero(self.idle < MAX_IDLE)
        self.idle = np.append(self.idle[kept] + 1, np.ones(len(fresh)))
        self.relaxation = new = Relaxation(
            problem, old.coordinates, old.cuts[kept] + fresh, self.factor
        )
        if self.simplex:
            self.simplex.load(new.program, *new.ancestors(old, origin, kept))
        return True


def finish(bracket: Bracket, tol: float, shortest: bool) -> None:
    """Polish the weights to rounding, after moving to those of least norm if asked."""
    if bracket.source is None:
        return
    relaxation, solution = bracket.source
    cost, unit = relaxation.cost(bracket.goal)
    bracket.certificate = vertex = certify(relaxation, bracket.goal, unit * solution.multipliers)
    if shortest and not relaxation.program.ball:
        multipliers = least_norm_multipliers(relaxation, cost, solution)
        if multipliers is not None:
            gap = bracket.gap
            bracket.certificate = certify(relaxation, bracket.goal, unit * multipliers)
            if bracket.gap > max(tol, 2 * gap):
                bracket.certificate = vertex

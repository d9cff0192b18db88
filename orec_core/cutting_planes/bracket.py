"""The best certificate and witness so far for one goal."""

import math

import numpy as np

from ..machinery.arrays import norm, round_up
from ..problem import Problem
from .certificate import Certificate, certify
from .goal import Goal
from .least_norm import least_norm_multipliers
from .relaxation import Relaxation
from .solvers import Solution
from .witness import Witness

MAX_FACTOR = 4.0


def shortfall(certificate: Certificate, reached: float, inflation: float) -> float:
    """The relative gap to a witness that reaches this value in a model inflated this much."""
    if not 0 < certificate.error < math.inf:
        return math.inf
    gain = (reached - certificate.estimate) / inflation
    return max(abs(1 - gain / certificate.error), 1 - 1 / inflation)


class Bracket:
    def __init__(self, problem: Problem, goal: Goal) -> None:
        """Start from the rule that ignores the data."""
        self.goal = goal
        belief, mass = problem.belief, norm(goal.on_sites(problem), 1) + goal.defect(problem)
        self.cap = round_up(belief.bound * mass) if mass else 0.0
        self.zero = 1e-13 * belief.eps[0] * mass  # an error below this is zero, to rounding
        self.certificate = Certificate(np.zeros(len(problem.observed)), 0.0, self.cap)
        self.source: tuple[Relaxation, Solution] | None = None
        self.witness: Witness | None = None
        self.reached = -math.inf  # the goal at the witness

    @property
    def upper(self) -> float:
        estimate, error = self.certificate.estimate, self.certificate.error
        if self.goal.row is None:  # The certificate says 0 ≤ t estimate + error.
            return min(MAX_FACTOR, error / -estimate) if estimate < 0 else MAX_FACTOR
        return self.certificate.upper

    @property
    def lower(self) -> float:
        """The goal once the witness is scaled back into the model.

        That is exact without data, and for the factor on the data. For a quantity given the
        data it is a first-order estimate, which serves only to judge tightness.
        """
        if self.witness is None:
            return -math.inf
        anchor = 0.0 if self.goal.row is None else self.certificate.estimate
        return anchor + (self.reached - anchor) / self.witness.inflation

    @property
    def gap(self) -> float:
        """The relative width."""
        certificate, witness = self.certificate, self.witness
        if self.goal.row is None:
            certificate = Certificate(certificate.weights, 0.0, self.upper)
            if certificate.error == 0:
                return 0.0
        elif certificate.error - certificate.leftover <= self.zero:
            return 0.0
        return shortfall(certificate, self.reached, witness.inflation) if witness else math.inf

    def offer_witness(self, witness: Witness) -> None:
        gap, before = self.gap, (self.witness, self.reached)
        self.witness, self.reached = witness, witness.favour(self.goal)
        if before[0] and self.gap > gap:
            self.witness, self.reached = before

    def offer_solution(self, relaxation: Relaxation, solution: Solution, aim: float) -> None:
        cost, unit = relaxation.cost(self.goal)
        upper, before = self.upper, (self.certificate, self.source)
        scale = unit * abs(float(cost @ solution.x))
        negligible = scale * max(aim / 20, min(self.gap, 1e-4) / 1e3)
        self.certificate = certify(relaxation, self.goal, unit * solution.multipliers, negligible)
        self.source = (relaxation, solution)
        # The latest vertex wins a tie: it describes the optimal weights best.
        if self.upper > upper + scale * aim / (100 if solution.is_vertex else -100):
            self.certificate, self.source = before

    def polish(self, tol: float, shortest: bool) -> None:
        """Make the weights exact to rounding, after moving to those of least norm if asked."""
        if self.source is None:
            return
        if self.upper >= self.cap:  # No weights are shorter, or sparser, than none.
            self.certificate = Certificate(0 * self.certificate.weights + 0.0, 0.0, self.cap)
            return
        relaxation, solution = self.source
        cost, unit = relaxation.cost(self.goal)
        self.certificate = vertex = certify(relaxation, self.goal, unit * solution.multipliers)
        if shortest and not relaxation.program.ball:
            multipliers = least_norm_multipliers(relaxation, cost, solution)
            if multipliers is not None:
                gap = self.gap
                self.certificate = certify(relaxation, self.goal, unit * multipliers)
                if self.gap > max(tol, 2 * gap):
                    self.certificate = vertex

"""A shortcut for when the data say nothing about a point: f may reach its bound there.

Such an optimum is far from unique, so cuts alone would close in on it very slowly.
"""

import math

import numpy as np
from scipy.spatial.distance import cdist

from ..machinery.arrays import Array
from ..problem import Problem
from .bracket import Bracket
from .cuts import Cuts, starting_grid
from .refinement import new_cuts, pins
from .workbench import Workbench

MARGIN = 0.04  # more than a function can overstep between the points of a fine grid


class CapSeeker:
    def __init__(self, bench: Workbench, aim: float) -> None:
        self.bench, self.aim = bench, aim
        self.solves = 0

    def applies(self, bracket: Bracket) -> bool:
        is_capped = math.inf > bracket.upper >= bracket.cap * (1 - self.aim)
        return is_capped and bracket.goal.atoms(self.bench.problem) is not None

    def reach(self, bracket: Bracket, failures: int = 0) -> None:
        """Offer witnesses that peak at the goal's points and keep a margin elsewhere."""
        bench, problem, goal = self.bench, self.bench.problem, bracket.goal
        if (atoms := goal.atoms(problem)) is None:
            return
        if not self.solves:
            bench.rebuild(_fine_grid(problem), life=math.inf)
        fresh, margin = pins(problem, [atoms] * len(problem.belief.limits)), MARGIN / 8**failures
        for _ in range(4):
            self.solves += 1
            bench.rebuild(fresh, life=1)
            cuts, widths = bench.relaxation.cuts, bench.relaxation.program.widths.copy()
            widths[bench.relaxation.cut_rows] -= margin * _remoteness(problem, cuts, atoms)
            if not (solution := bench.solve(goal, False, widths)):
                return
            witness = bench.realise(goal, solution)
            bracket.offer_witness(witness)
            falls_short = witness.favour(goal) < bracket.cap * (1 - self.aim)
            if bracket.gap <= self.aim or falls_short:
                return
            bench.keep_all_cuts(rounds=1)
            fresh = new_cuts(witness, cuts, self.aim / 4, mirrored=False)


def _fine_grid(problem: Problem) -> Cuts:
    """Two more cuts in each gap of the starting grid."""
    grids = [starting_grid(problem, limit) for limit in problem.belief.limits]
    thirds = [grid[:-1] + np.diff(grid) * [[1 / 3], [2 / 3]] for grid in grids]
    return Cuts.at(problem, [t.ravel() for t in thirds])


def _remoteness(problem: Problem, cuts: Cuts, t: Array) -> Array:
    """From 0 to 1, how little each cut resembles any at t. It grows quadratically."""
    own = Cuts.at(problem, [t] * len(problem.belief.limits))
    rows = own.rows.astype(float)
    distance = cdist(cuts.rows.astype(float), rows, "sqeuclidean") / np.sum(rows**2, axis=1)
    return distance.min(axis=1, initial=1, where=cuts.limit[:, None] == own.limit)

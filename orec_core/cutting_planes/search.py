"""The loop: solve the relaxation, check both ends of the bracket, refine, and repeat."""

import math
from typing import NamedTuple

import numpy as np

from ..machinery.arrays import Array
from ..problem import Problem
from . import refinement
from .bracket import Bracket
from .cap import CapSeeker
from .cuts import Cuts
from .goal import Goal
from .witness import Witness
from .workbench import Workbench

MAX_ROUNDS = 80
PATIENCE = 14  # rounds in a row that may fail to narrow the bracket or improve their witness
GRACE = 8  # rounds for which a unique optimum may stall before a central solve is tried
MAX_CELLS_ADDED = 10_000


class Hint(NamedTuple):
    witness: Witness
    cuts: Cuts


def _has_stalled(history: list[float]) -> bool:
    return len(history) > PATIENCE + 1 and history[-1] > 0.7 * history[-1 - PATIENCE]


class Search:
    """Maximises wanted functionals over the model, each solve starting from the last one.

    `factor` multiplies the data in the program, and None makes it the goal. A `hint` is a
    witness thought to be nearly optimal, with the cuts that should show it.
    """

    def __init__(
        self,
        problem: Problem,
        tol: float,
        factor: float | None = 1.0,
        hint: Hint | None = None,
        guides: Array | None = None,
    ) -> None:
        self.aim = tol / 2  # leaves room for the move to the weights of least norm
        self.mirrored = refinement.is_symmetric(problem) and not problem.y.any()
        self.most_places = problem.sites.places + MAX_CELLS_ADDED
        if guides is None:
            guides = hint.witness.guides() if hint else np.zeros(problem.sites.places, int)
        self.bench = Workbench(problem, factor, guides, hint.cuts if hint else None)
        self.cap = CapSeeker(self.bench, self.aim)
        self.last_witness = hint.witness if hint else None
        self.multipliers = np.empty(0)  # of the last round
        self.refinements = 0
        self.last_was_capped = self.is_unique = False

    def maximise(self, goal: Goal, enough: float = math.inf, rounds: int = MAX_ROUNDS) -> Bracket:
        """Close the bracket, or stop once its lower end reaches `enough`."""
        bracket, can_pivot = self._open(goal), bool(self.bench.simplex)
        gaps, oversteps, upper, degenerate = [math.inf], [math.inf], math.inf, False
        while bracket.gap > self.aim and len(gaps) <= rounds:
            witness = self._round(bracket, central=not can_pivot)
            gap, gain = bracket.gap, upper - bracket.upper
            stalled = gain < 1e-2 * (bracket.upper - bracket.lower) and gap > gaps[-1] / 4
            stalled &= not self.is_unique or len(gaps) > GRACE
            if can_pivot and gap > self.aim and (degenerate or stalled or not witness):
                # The optimum is not unique, and a vertex always leans on a missing cut.
                witness = self._round(bracket, central=True) or witness
                degenerate = bracket.gap < 0.9 * gap
            if degenerate or bracket.gap > gaps[-1] / 2:
                self.bench.keep_all_cuts(rounds=2)  # dropping some now could lead in a circle
            gaps.append(bracket.gap)
            upper = bracket.upper
            # A good hint holds the gap still while the rounds' own witnesses catch up with it.
            overstep = max(witness.inflation - 1, self.aim) if witness else math.inf
            oversteps.append(min(oversteps[-1], overstep))
            stuck = _has_stalled(gaps) and _has_stalled(oversteps)
            if gaps[-1] <= self.aim or bracket.lower >= enough or stuck:
                break
            if not witness or not self._refine(witness, goal):
                break
            if len(gaps) <= 3 and self.cap.applies(bracket):
                self.cap.reach(bracket, failures=len(gaps) - 2)
        self.last_witness, self.last_was_capped = bracket.witness, self.cap.applies(bracket)
        return bracket

    def _open(self, goal: Goal) -> Bracket:
        """A bracket with what the last goal has to offer. Often that closes it."""
        self.bench.turn_to(goal, self.last_witness)
        bracket = Bracket(self.bench.problem, goal)
        if self.last_witness:
            bracket.offer_witness(self.last_witness)
        if self.last_was_capped and bracket.gap > self.aim:
            self.cap.reach(bracket)
        return bracket

    def _round(self, bracket: Bracket, central: bool) -> Witness | None:
        """Solve, and offer the bracket both ends. Returns the new witness, if there is one."""
        bench, relaxation = self.bench, self.bench.relaxation
        solution = bench.solve(bracket.goal, central)
        if solution is None:
            return None
        self.multipliers = solution.multipliers * relaxation.cost(bracket.goal)[1]
        self.is_unique = solution.is_unique(relaxation.program)
        bench.keep_binding_cuts(solution, most_slack=max(min(bracket.gap, 1e-2), 1e-8))
        bracket.offer_solution(relaxation, solution, self.aim)
        if bracket.gap <= self.aim and bracket.witness:
            return None
        witness = bench.realise(bracket.goal, solution)
        bracket.offer_witness(witness)
        return witness

    def _refine(self, witness: Witness, goal: Goal) -> bool:
        """Add cuts and split cells where the last solution asks for it. False if it does not."""
        self.refinements += 1
        old, sites, least = self.bench.relaxation, self.bench.problem.sites, self.aim / 4
        fresh = refinement.new_cuts(witness, old.cuts, least, self.mirrored)
        # While cuts are missing, cells under a density would double each round for little gain.
        premature = (witness.envelopes.inflation - 1) / 10 if sites.degree and len(fresh) else 0
        edges = refinement.new_edges(witness, goal, max(least / 100, premature))
        guides = old.guides
        if sites.degree:
            weights, measures, _ = old.measures(goal, self.multipliers)
            self.bench.last_rule = goal, weights
            harmless, guides = float(np.abs(measures).sum()) * least / 100, witness.guides()
            jumps = refinement.sign_changes(sites, measures.sum(axis=0), harmless)
            edges = np.append(edges, jumps)
        edges = refinement.tidy(edges, sites.left, self.mirrored)
        self.bench.rebuild(fresh, life=2, edges=edges, guides=guides)
        places = self.bench.problem.sites.places
        is_reweighted = sites.degree and len(old.problem.belief.parts) > 1
        changed = len(fresh) or places > sites.places or is_reweighted
        return bool(changed) and places <= self.most_places

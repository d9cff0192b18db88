"""The loop: solve the relaxation, check both ends of the bracket, refine, and repeat."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..machinery.arrays import Array
from ..problem import Problem
from . import refinement
from .bracket import MAX_FACTOR, Bracket
from .coordinates import Coordinates
from .cuts import Cuts, starting_grid
from .goal import Goal
from .relaxation import Relaxation
from .solvers import MAX_PIVOTED_EQUATIONS, Simplex, Solution, interior_point
from .witness import Witness

MAX_ROUNDS = 80
PATIENCE = 14  # rounds in a row that may fail to narrow the bracket or improve their witness
GRACE = 8  # rounds for which a unique optimum may stall before a central solve is tried
MAX_IDLE = 3  # rounds for which a slack cut is kept
MAX_CELLS_ADDED = 10_000
SPARE_CELLS = 10  # too few to be worth merging
GOALS_AT_ONCE = 25  # a program holds the sites of this many wanted functionals
MARGIN = 0.04  # more than a function can overstep between the points of a fine grid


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
        bounds = (0.0, MAX_FACTOR) if factor is None else (factor, factor)
        self.mirrored = refinement.is_symmetric(problem) and not problem.y.any()
        coordinates = Coordinates(problem, for_data_only=factor is None)
        cuts = Cuts.at(problem, [starting_grid(problem, limit) for limit in problem.belief.limits])
        self.idle = np.full(len(cuts), -np.inf)  # the starting grid stays for good
        if hint:
            cuts, self.idle = cuts + hint.cuts, np.append(self.idle, np.zeros(len(hint.cuts)))
        self.window = slice(0, GOALS_AT_ONCE)
        self.coarsest, self.cells_in_use = problem, len(problem.sites.left)
        self.most_places = problem.sites.places + MAX_CELLS_ADDED
        if guides is None:
            guides = hint.witness.guides() if hint else np.zeros(problem.sites.places, int)
        self.relaxation = Relaxation(problem, coordinates, cuts, guides, bounds, self.window)
        program = self.relaxation.program
        crowded = problem.belief.p == 1 and len(problem.observed) > MAX_PIVOTED_EQUATIONS
        self.simplex = None if program.ball or crowded else Simplex(program)
        self.last_witness = hint.witness if hint else None
        self.multipliers = np.empty(0)  # of the last round
        self.last_rule: tuple[Goal, Array] | None = None  # kept only for densities
        self.refinements = self.reaches = 0  # counts of the rounds, and of the tries for the cap
        self.last_was_capped = self.has_fine_grid = self.is_unique = False

    def maximise(self, goal: Goal, enough: float = math.inf, rounds: int = MAX_ROUNDS) -> Bracket:
        """Close the bracket, or stop once its lower end reaches `enough`."""
        bracket = self._open(goal)
        gaps, oversteps, upper, degenerate = [math.inf], [math.inf], math.inf, False
        while bracket.gap > self.aim and len(gaps) <= rounds:
            witness = self._round(bracket, central=not self.simplex)
            gap, gain = bracket.gap, upper - bracket.upper
            stalled = gain < 1e-2 * (bracket.upper - bracket.lower) and gap > gaps[-1] / 4
            stalled &= not self.is_unique or len(gaps) > GRACE
            if self.simplex and gap > self.aim and (degenerate or stalled or not witness):
                # The optimum is not unique, and a vertex always leans on a missing cut.
                witness = self._round(bracket, central=True) or witness
                degenerate = bracket.gap < 0.9 * gap
            if degenerate or bracket.gap > gaps[-1] / 2:
                self.idle = np.minimum(self.idle, 1)  # dropping cuts now could lead in a circle
            gaps.append(bracket.gap)
            upper = bracket.upper
            # A good hint holds the gap still while the rounds' own witnesses catch up with it.
            overstep = max(witness.inflation - 1, self.aim) if witness else math.inf
            oversteps.append(min(oversteps[-1], overstep))
            stuck = _has_stalled(gaps) and _has_stalled(oversteps)
            if gaps[-1] <= self.aim or bracket.lower >= enough or stuck:
                break
            if not witness or not self._refine(witness, bracket):
                break
            if len(gaps) <= 3 and self._is_capped(bracket):
                self._reach_for_cap(bracket, MARGIN / 8 ** (len(gaps) - 2))
        self.last_witness, self.last_was_capped = bracket.witness, self._is_capped(bracket)
        return bracket

    def _open(self, goal: Goal) -> Bracket:
        """A bracket with what the last goal has to offer. Often that closes it."""
        if goal.row is not None and not self.window.start <= goal.row < self.window.stop:
            first = goal.row - goal.row % GOALS_AT_ONCE
            self.window = slice(first, first + GOALS_AT_ONCE)
            self._rebuild(self.relaxation.cuts[:0], idle=0)
        cells = len(self.relaxation.problem.sites.left)
        if self.last_witness and cells > 1.5 * self.cells_in_use + SPARE_CELLS:
            self._merge_cells(self.last_witness)
        bracket = Bracket(self.relaxation.problem, goal)
        if self.last_witness:
            bracket.offer_witness(self.last_witness)
        if self.last_was_capped and bracket.gap > self.aim:
            self._reach_for_cap(bracket, MARGIN)
        return bracket

    def _merge_cells(self, witness: Witness) -> None:
        """Drop the edges that only earlier goals needed. Along a band they would pile up."""
        old = self.relaxation
        problem = self.coarsest.split(refinement.edges_in_use(witness))[0]
        self.cells_in_use = len(problem.sites.left)
        guides = witness.guides()[problem.sites.places_in(witness.problem.sites)]
        origin = problem.sites.places_in(old.problem.sites)
        self._load(replace(old, problem=problem, guides=guides), origin, np.arange(len(old.cuts)))

    def _solve(self, goal: Goal, central: bool, widths: Array | None = None) -> Solution | None:
        cost, program = self.relaxation.cost(goal)[0], self.relaxation.program
        if self.simplex and not central:
            return self.simplex.maximise(cost, widths)
        if program.ball and widths is None:
            return self.relaxation.cone_form.maximise(cost)
        return interior_point(program if widths is None else program._replace(widths=widths), cost)

    def _round(self, bracket: Bracket, central: bool) -> Witness | None:
        """Solve, and offer the bracket both ends. Returns the new witness, if there is one."""
        solution = self._solve(bracket.goal, central)
        if solution is None:
            return None
        self.multipliers = solution.multipliers * self.relaxation.cost(bracket.goal)[1]
        self.is_unique = solution.is_unique(self.relaxation.program)
        slack = 1 - np.abs(self.relaxation.cut_activity(solution.x))
        self.idle[(slack < max(min(bracket.gap, 1e-2), 1e-8)) & (self.idle > 0)] = 0
        bracket.offer_solution(self.relaxation, solution, self.aim)
        if bracket.gap <= self.aim and bracket.witness:
            return None
        return self._realise(bracket, solution)

    def _realise(self, bracket: Bracket, solution: Solution) -> Witness:
        c, h, factor = self.relaxation.function(solution.x)
        if bracket.goal.row is not None:
            c, h, factor = c / factor, h / factor, 1.0
        witness = Witness(self.relaxation.problem, c, h, factor)
        bracket.offer_witness(witness)
        return witness

    def _is_capped(self, bracket: Bracket) -> bool:
        """Whether the data seem to say nothing about a point: f may reach its bound there."""
        capped = math.inf > bracket.upper >= bracket.cap * (1 - self.aim)
        return capped and bracket.goal.atoms(self.relaxation.problem) is not None

    def _reach_for_cap(self, bracket: Bracket, margin: float) -> None:
        """Look for a witness that peaks at the goal's points and keeps a margin elsewhere.

        Such an optimum is far from unique, so cuts alone would close in on it very slowly.
        """
        problem = self.relaxation.problem
        if (atoms := bracket.goal.atoms(problem)) is None:
            return
        if not self.has_fine_grid:
            self._rebuild(refinement.fine_grid(problem), idle=-np.inf)
            self.has_fine_grid = True
        fresh = refinement.pins(problem, [atoms] * len(problem.belief.limits))
        for _ in range(4):
            self.reaches += 1
            self._rebuild(fresh, idle=MAX_IDLE - 1)
            cuts, widths = self.relaxation.cuts, self.relaxation.program.widths.copy()
            widths[self.relaxation.cut_rows] -= margin * refinement.remoteness(problem, cuts, atoms)
            if not (solution := self._solve(bracket.goal, False, widths)):
                return
            witness = self._realise(bracket, solution)
            falls_short = witness.favour(bracket.goal) < bracket.cap * (1 - self.aim)
            if bracket.gap <= self.aim or falls_short:
                return
            self.idle = np.minimum(self.idle, MAX_IDLE - 1)
            fresh = refinement.new_cuts(witness, cuts, self.aim / 4, mirrored=False)

    def _refine(self, witness: Witness, bracket: Bracket) -> bool:
        """Add cuts and split cells where the last solution asks for it. False if it does not."""
        self.refinements += 1
        old, sites, least = self.relaxation, self.relaxation.problem.sites, self.aim / 4
        fresh = refinement.new_cuts(witness, old.cuts, least, self.mirrored)
        # While cuts are missing, cells under a density would double each round for little gain.
        premature = (witness.envelopes.inflation - 1) / 10 if sites.degree and len(fresh) else 0
        edges = refinement.new_edges(witness, bracket.goal, max(least / 100, premature))
        guides = old.guides
        if sites.degree:
            weights, measures, _ = old.measures(bracket.goal, self.multipliers)
            self.last_rule = bracket.goal, weights
            harmless, guides = float(np.abs(measures).sum()) * least / 100, witness.guides()
            jumps = refinement.sign_changes(sites, measures.sum(axis=0), harmless)
            edges = np.append(edges, jumps)
        self._rebuild(fresh, 1, refinement.tidy(edges, sites.left, self.mirrored), guides)
        places = len(self.relaxation.guides)
        is_reweighted = sites.degree and len(old.problem.belief.parts) > 1
        changed = len(fresh) or places > sites.places or is_reweighted
        return bool(changed) and places <= self.most_places

    def _rebuild(
        self, fresh: Cuts, idle: float, edges: Array | None = None, guides: Array | None = None
    ) -> None:
        old = self.relaxation
        problem, origin = old.problem.split(np.empty(0) if edges is None else edges)
        kept = np.flatnonzero(self.idle < MAX_IDLE)
        self.idle = np.append(self.idle[kept] + 1, np.full(len(fresh), idle))
        guides = (old.guides if guides is None else guides)[origin]
        new = replace(
            old,
            problem=problem,
            cuts=old.cuts[kept] + fresh,
            guides=guides,
            window=self.window,
            last_rule=self.last_rule,
        )
        self._load(new, origin, kept)

    def _load(self, new: Relaxation, old_places: Array, old_cuts: Array) -> None:
        old, self.relaxation = self.relaxation, new
        if self.simplex:
            self.simplex.load(new.program, *new.ancestors(old, old_places, old_cuts))

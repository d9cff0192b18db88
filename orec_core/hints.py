"""Head starts for the cutting planes. A hint is checked like any other witness."""

import math

import numpy as np

from .cutting_planes.bracket import Bracket
from .cutting_planes.goal import Goal
from .cutting_planes.refinement import cuts_at_contacts
from .cutting_planes.search import Hint, Search
from .cutting_planes.witness import Witness
from .machinery.arrays import WIDE, Array
from .problem import Problem
from .programs import structured

LEAST_SIZE_FOR_SDP = 50


def from_sdp(problem: Problem) -> Hint | None:
    """The optimal f by Theorem 2's SDP, where that is quicker than many rounds of cuts."""
    belief, (basis, _, kappa) = problem.belief, problem.belief.parts[0]
    type_two = len(belief.parts) == 1 and basis.is_chebyshev and kappa < math.inf
    covered = type_two and belief.p == math.inf and not problem.sites.degree
    if not covered or basis.size < max(LEAST_SIZE_FOR_SDP, len(problem.sites) / 3):
        return None
    found = structured.type_two(problem, show=False)
    witness = Witness(problem, found.v.astype(WIDE), found.h, 1.0)
    return Hint(witness, cuts_at_contacts(witness))


def from_optimal_rule(problem: Problem, weights: Array, tol: float, known: Bracket) -> Hint | None:
    """The optimal rule's witness, cells and cuts, for scoring weights that may be nearly optimal.

    Such weights have a whole family of worst cases, among which cuts alone wander for long.
    """
    best = Search(problem, tol, hint=from_sdp(problem)).maximise(Goal(0))
    if best.source is None or best.witness is None:
        return None
    if known.lower + problem.belief.noise_cost(weights) > 1.01 * best.upper:
        return None
    relaxation = best.source[0]
    blind = relaxation.problem.missed_by(weights)
    # With nothing observed, f follows whichever envelope the quantity prefers.
    h = np.sign(blind.wanted.row(0)) * 2 * blind.belief.eps[0]
    return Hint(Witness(blind, best.witness.envelopes.c, h, 1.0), relaxation.cuts)

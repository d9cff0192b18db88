"""What a solver proposes for each program, before any check."""

from typing import NamedTuple

from ..machinery.arrays import Array


class TypeTwoCandidate(NamedTuple):
    weights: Array
    u: Array
    v: Array  # the dual point: Chebyshev coefficients of the approximant,
    h: Array  # and the sites of f - v


class MomentCandidate(NamedTuple):
    weights: Array | None  # None if the moments determine them
    moments: list[Array]  # a pair (plus, minus) for each part, then for each finite kappa
    f: Array  # the dual point: Chebyshev coefficients of f,
    c: Array  # and of all approximants


class GridCandidate(NamedTuple):
    claimed: float
    weights: Array
    u: Array

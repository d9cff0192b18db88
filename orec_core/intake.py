"""Check a user's problem and map it to [-1, 1], once."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .collection import Collection
from .machinery import bases
from .machinery.arrays import WIDE, Array
from .machinery.chebyshev import nodes
from .problem import Belief, Part, Problem
from .words import checks
from .words.domain import Domain
from .words.models import Model, Noise
from .words.spaces import MAX_DIMENSION

MAX_PARTS = 30


def check_noise(noise: Any) -> Noise:
    """The noise, with p = inf if there is none."""
    if noise is not None and not isinstance(noise, Noise):
        raise ValueError(f"noise must be None or Noise(eta, p), not {noise!r}")
    return noise if noise and noise.eta else Noise(0)


def belief_of(model: Any, noise: Any, domain: Domain) -> Belief:
    if not isinstance(model, Model):
        raise ValueError(
            f"model must be Approximable, TypeI, TypeII or Intersection, not {model!r}"
        )
    noise, triples = check_noise(noise), sorted(model._triples(), key=lambda triple: triple.eps)
    checks.integer(len(triples), "the number of constraints in model", 1, MAX_PARTS)
    dimension = sum(space.dimension for space, _, _ in triples if space)
    checks.integer(dimension, "the total dimension of model", 1, MAX_DIMENSION)
    parts = [
        Part(space._basis(domain) if space else bases.chebyshev_basis(0), eps, kappa)
        for space, eps, kappa in triples
    ]
    return Belief(parts, noise.eta, noise.p)


@dataclass(frozen=True, eq=False)
class Setting:
    """A problem, and what it takes to translate its answers back."""

    problem: Problem
    domain: Domain
    center: float
    atoms: Array  # as the user wrote them

    def given(self, y: Any) -> Problem:
        """The problem once the data have arrived."""
        observed = self.problem.observed
        y = checks.vector(y, "y", len(observed))
        return replace(self.problem, y=y - self.center * observed.of_one)

    def offset(self, weights: Array) -> float:
        """The constant term that makes a rule exact on the centre."""
        problem = self.problem
        return float(self.center * (problem.wanted.of_one[0] - weights @ problem.observed.of_one))


def admit(
    model: Any, observations: Any, wanted: Any, noise: Any, domain: Any, *, many: bool = False
) -> Setting:
    """Check everything. `wanted` is the quantity or, with `many`, the sequence `at`."""
    domain = Domain.parse(domain)
    belief = belief_of(model, noise, domain)
    collection = Collection(domain)
    collection.add_all(observations, "observations")
    count = collection.count
    if many:
        collection.add_all(wanted, "at")
    else:
        collection.add(wanted, "quantity")
    sites, rows, atoms = collection.finish(len(belief.parts) * len(belief.part_of_column))
    problem = Problem(belief, sites, rows[:count], rows[count:], np.zeros(count, WIDE))
    return Setting(problem, domain, model._center() or 0.0, atoms)


def with_fitted_basis(problem: Problem) -> Problem:
    """Trade Chebyshev for Lagrange polynomials where only the data hold v in place.

    In the classical model, v may be 1e30 times larger between the points than on them. No
    fixed basis resolves that, or tells it from a v that the points miss altogether.
    """
    belief, sites = problem.belief, problem.sites
    first, *others = belief.parts
    seen = np.unique(problem.observed.matrix.indices)
    classical = not others and first.kappa == math.inf and first.basis.is_chebyshev
    if not (classical and len(seen) and seen[-1] < len(sites.atoms)):
        return problem
    size = first.basis.size
    # If the points run out, the remaining nodes go where the quantity looks.
    low, high = (sites.left[0], sites.right[-1]) if len(sites.left) else (-1, 1)
    spare = low + (high - low) * (nodes(2 * size).astype(WIDE) + 1) / 2
    basis = bases.lagrange_basis(size, [sites.atoms[seen], sites.atoms, spare, nodes(2 * size)])
    return replace(problem, belief=replace(belief, parts=[first._replace(basis=basis)]))

"""A checked problem on [-1, 1], centred at 0: all that the engines and programs see."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from itertools import accumulate, combinations, pairwise
from operator import or_
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .machinery.arrays import Array, conjugate, norm
from .machinery.bases import Basis
from .machinery.chebyshev import Mesh
from .machinery.sites import Sites


class Part(NamedTuple):
    """f is within `eps` of some v in the span of `basis` with ‖v‖ ≤ `kappa`."""

    basis: Basis
    eps: float
    kappa: float


class Limit(NamedTuple):
    """The sup norm of Σ signs[k] v_k is at most `radius`."""

    signs: Array
    radius: float


@dataclass(frozen=True, eq=False)
class Belief:
    """The model as parts, by ascending eps, and the noise ball."""

    parts: list[Part]
    eta: float
    p: float

    @cached_property
    def eps(self) -> Array:
        return np.array([part.eps for part in self.parts])

    @cached_property
    def bound(self) -> float:
        """No f in the model exceeds this; inf in the classical models."""
        return min(part.eps + (part.kappa if part.basis.size else 0) for part in self.parts)

    @cached_property
    def columns(self) -> list[slice]:
        """Where each v_k stands in the vector c of all coefficients."""
        ends = accumulate((part.basis.size for part in self.parts), initial=0)
        return [slice(*pair) for pair in pairwise(ends)]

    @cached_property
    def part_of_column(self) -> Array:
        return np.repeat(np.arange(len(self.parts)), [part.basis.size for part in self.parts])

    @cached_property
    def limits(self) -> list[Limit]:
        """What the v_k must satisfy for some f to be near all of them."""
        unit = np.eye(len(self.parts))
        own = [Limit(unit[k], part.kappa) for k, part in enumerate(self.parts)]
        mutual = [
            Limit(unit[k] - unit[j], self.eps[k] + self.eps[j])
            for k, j in combinations(range(len(self.parts)), 2)
        ]
        return [
            limit
            for limit in own + mutual
            if limit.radius < math.inf and limit.signs[self.part_of_column].any()
        ]

    @cached_property
    def radii(self) -> Array:
        return np.array([limit.radius for limit in self.limits])

    @cached_property
    def mesh(self) -> Mesh:
        return reduce(or_, (part.basis.mesh for part in self.parts))

    @cached_property
    def mesh_values(self) -> Array:
        return np.concatenate([self.values(panel).astype(float) for panel in self.mesh.nodes])

    def values(self, t: Array) -> Array:
        """All the bases side by side, one row a point."""
        return np.concatenate([part.basis.values(t) for part in self.parts], axis=1)

    def by_part(self, rows: Array, c: Array) -> Array:
        """From rows of `values` or their averages, each v_k: one column a part."""
        return np.stack([rows[:, span] @ c[span] for span in self.columns], axis=1)

    def noise_cost(self, weights: Array) -> float:
        """The most that the noise can move the estimate: η ‖a‖_p'."""
        return self.eta * norm(weights, conjugate(self.p)) if self.eta else 0.0


@dataclass(frozen=True, eq=False)
class Functionals:
    """Functionals as combinations of sites, one a row."""

    matrix: sparse.csr_array
    defect: Array  # the norm of what each row misses of its functional

    def __len__(self) -> int:
        return len(self.defect)

    def __getitem__(self, rows: slice | Array) -> "Functionals":
        return Functionals(self.matrix[rows], self.defect[rows])

    @cached_property
    def mass(self) -> Array:
        """A bound on the norm of each functional."""
        return abs(self.matrix).sum(axis=1).astype(float)

    @cached_property
    def of_one(self) -> Array:
        """Each functional's value on the constant 1."""
        return self.matrix.sum(axis=1)

    @cached_property
    def transposed(self) -> sparse.csr_array:
        return self.matrix.T.tocsr()

    @property
    def first_sites(self) -> Array:
        """Where each row starts among the sites. It means nothing for a row that is zero."""
        return np.append(self.matrix.indices, 0)[self.matrix.indptr[:-1]]

    def sites_of(self, rows: slice) -> Array:
        """The sites that a run of rows involves."""
        first, last, _ = rows.indices(len(self))
        return self.matrix.indices[self.matrix.indptr[first] : self.matrix.indptr[last]]

    def row(self, index: int) -> Array:
        span = slice(*self.matrix.indptr[index : index + 2])
        dense = np.zeros(self.matrix.shape[1], self.matrix.dtype)
        dense[self.matrix.indices[span]] = self.matrix.data[span]
        return dense


@dataclass(frozen=True, eq=False)
class Problem:
    belief: Belief
    sites: Sites
    observed: Functionals
    wanted: Functionals
    y: Array  # zeros before the data arrive

    @cached_property
    def site_values(self) -> Array:
        """The sites of every basis function: one row a site."""
        return self.sites.of(self.belief.values, self.belief.mesh)

    def missed_by(self, weights: Array) -> "Problem":
        """The problem without observations whose quantity is Q - Σ a_i ℓ_i."""
        missed = self.wanted.row(0) - self.observed.transposed @ weights
        defect = self.wanted.defect + np.abs(weights) @ self.observed.defect
        wanted = Functionals(sparse.csr_array(missed[None, :]), defect)
        return replace(self, observed=self.observed[:0], wanted=wanted, y=self.y[:0])

    def split(self, points: Array) -> tuple["Problem", Array]:
        """The same problem on finer cells, and for each new place the old one it came from."""
        old = self.sites
        if not len(points):
            return self, np.arange(old.places)
        sites, parent = old.split(points)
        if len(sites) == len(old):
            return self, np.arange(old.places)
        transfer = old.transfer(sites, parent)
        observed, wanted = (
            replace(rows, matrix=rows.matrix @ transfer) for rows in (self.observed, self.wanted)
        )
        finer = replace(self, sites=sites, observed=observed, wanted=wanted)
        # Only the cells that were cut need a new quadrature.
        fresh, index = sites.holding(sites.left[np.bincount(parent)[parent] > 1])
        values = self.site_values[old.origins(parent)]
        values[index] = fresh.of(self.belief.values, self.belief.mesh)
        vars(finer)["site_values"] = values
        return finer, np.append(np.arange(len(old.atoms)), len(old.atoms) + parent)

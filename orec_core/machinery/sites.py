"""Sites: finitely many averages of f that determine every functional of a problem.

A site is the value of f at an atom, or its mean over a cell against a Bernstein polynomial
(of degree 0, so the plain mean, unless there are densities). Each is an average with
nonnegative weights, so a bound on a sup norm holds at every site too.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from . import bernstein
from .arrays import WIDE, Array
from .chebyshev import Mesh, gauss

ENTRIES_AT_ONCE = 2_000_000


@dataclass(frozen=True, eq=False)
class Sites:
    """The atoms come first, then `degree + 1` sites for each cell. Cells ascend."""

    atoms: Array
    left: Array
    right: Array
    degree: int

    def __len__(self) -> int:
        return len(self.atoms) + len(self.left) * (self.degree + 1)

    @property
    def places(self) -> int:
        return len(self.atoms) + len(self.left)

    @cached_property
    def place(self) -> Array:
        """For each site its place. The places are the atoms, then the cells."""
        cells = np.repeat(np.arange(len(self.left)), self.degree + 1)
        return np.concatenate([np.arange(len(self.atoms)), len(self.atoms) + cells])

    def means(self, per_site: Array, kernel: Array | None = None) -> Array:
        """From a function's sites, its value at each atom and its mean on each cell.

        A `kernel` weights the sites. It adds up to 1 on each place.
        """
        if not self.degree:
            return per_site
        if kernel is not None:
            per_site = (per_site.T * kernel * np.bincount(self.place)[self.place]).T
        shape = (len(self.left), self.degree + 1, *per_site.shape[1:])
        on_cells = per_site[len(self.atoms) :].reshape(shape).mean(axis=1)
        return np.concatenate([per_site[: len(self.atoms)], on_cells])

    def totals(self, measure: Array) -> Array:
        """For each site, a measure's mass on its whole place."""
        return (self.means(measure) * np.bincount(self.place))[self.place]

    def cell_of(self, t: Array) -> Array:
        """The cell with left ≤ t < right, or -1."""
        cell = np.searchsorted(self.left, t, side="right") - 1
        return np.where(t < np.append(self.right, -np.inf)[cell], cell, -1)

    def places_in(self, other: "Sites") -> Array:
        """For each place, the one in which it starts when the same cells are cut differently."""
        return np.append(np.arange(len(self.atoms)), len(self.atoms) + other.cell_of(self.left))

    def holding(self, points: Array) -> tuple["Sites", Array]:
        """The cells that hold any of these points, and where their sites stand here."""
        cells = np.setdiff1d(self.cell_of(points), [-1])
        index = len(self.atoms) + cells[:, None] * (self.degree + 1) + np.arange(self.degree + 1)
        return Sites(
            self.atoms[:0], self.left[cells], self.right[cells], self.degree
        ), index.ravel()

    def split(self, points: Array) -> tuple["Sites", Array]:
        """Cut the cells at some points. Returns the new sites and each new cell's parent."""
        edges = np.unique(np.concatenate([self.left, self.right, points]))
        parent = self.cell_of(edges[:-1])
        inside = parent >= 0
        return Sites(self.atoms, edges[:-1][inside], edges[1:][inside], self.degree), parent[inside]

    def transfer(self, finer: "Sites", parent: Array) -> sparse.csr_array:
        """The matrix that gives these sites from those of a split."""
        count, atoms = self.degree + 1, len(self.atoms)
        cut = np.flatnonzero(np.bincount(parent)[parent] > 1)
        start, width = self.left[parent[cut]], (self.right - self.left)[parent[cut]]
        left, right = finer.left[cut], finer.right[cut]
        blocks = bernstein.restriction((left - start) / width, (right - start) / width, self.degree)
        blocks *= ((right - left) / width)[:, None, None]
        cell, new, old = np.indices(blocks.shape).reshape(3, -1)
        cell, whole = cut[cell], np.flatnonzero(~np.isin(finer.place, atoms + cut))
        rows = np.append(self.origins(parent)[whole], atoms + parent[cell] * count + old)
        columns = np.append(whole, atoms + cell * count + new)
        entries = np.append(np.ones(len(whole)), blocks)
        return sparse.csr_array((entries, (rows, columns)), shape=(len(self), len(finer)))

    def origins(self, parent: Array) -> Array:
        """For each site of a split, the one of the same rank in the place that it came from."""
        count, atoms = self.degree + 1, len(self.atoms)
        return np.append(np.arange(atoms), atoms + parent[:, None] * count + np.arange(count))

    def of(self, function: Callable[[Array], Array], mesh: Mesh) -> Array:
        """The sites of functions that are polynomial on the mesh: one row a site."""
        at_atoms = function(self.atoms)
        if not len(self.left):
            return at_atoms
        pieces, parent = self.split(mesh.edges)
        u, weights = gauss((mesh.degree + self.degree) // 2 + 1)
        columns = at_atoms.shape[1]
        on_cells = np.zeros((len(self.left), self.degree + 1, columns), WIDE)
        step = max(1, ENTRIES_AT_ONCE // (len(u) * max(columns, self.degree + 1)))
        for first in range(0, len(parent), step):
            chunk = slice(first, first + step)
            start, length = pieces.left[chunk, None], (pieces.right - pieces.left)[chunk, None]
            cell = parent[chunk]
            origin, width = self.left[cell, None], (self.right - self.left)[cell, None]
            kernel = bernstein.values((start - origin + length * u) / width, self.degree)
            kernel *= ((self.degree + 1) * weights * length / width)[..., None]
            values = function((start + length * u).ravel()).reshape(len(cell), len(u), columns)
            np.add.at(on_cells, cell, kernel.transpose(0, 2, 1) @ values)
        return np.concatenate([at_atoms, on_cells.reshape(len(self) - len(self.atoms), columns)])

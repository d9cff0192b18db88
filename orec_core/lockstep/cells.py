"""Cells so small that all functions on them are short power series, in a position from -1 to 1."""

from functools import cached_property

import numpy as np
from numpy.polynomial.polynomial import polyvander
from scipy import sparse

from ..cutting_planes.coordinates import Coordinates
from ..machinery import bernstein
from ..machinery.arrays import Array
from ..machinery.chebyshev import extreme_points
from ..machinery.stacks import gram
from ..problem import Problem
from .gaps import AT_ENDS, DEGREE, NODES

CELLS_PER_DENSITY = 12  # so that f seldom needs two jumps in one cell
RESOLVED = 1e-10
MAX_HALVINGS = 8
MAX_ENTRIES = 10_000_000
_SAMPLED = np.append(NODES, [-1, 1])
_TO_SERIES = np.linalg.inv(polyvander(NODES, DEGREE))
_ERRORS_AT_ENDS = np.hstack([AT_ENDS @ _TO_SERIES, -np.eye(2)])  # interpolation errs most there


class TooManyCellsError(Exception):
    """The series do not converge on cells whose tables fit in memory."""


class Cells:
    """The series of each v_k from its coefficients, and the table `w` of the tied observations.

    Those are means here. The table has a row for each cell, and a column for each observation,
    which is divided by the width of its fit.
    """

    def __init__(
        self, problem: Problem, coordinates: Coordinates, tied: Array, fineness: int
    ) -> None:
        self.problem, belief, frame = problem, problem.belief, coordinates.frame
        self.moving = np.unique(belief.part_of_column)  # the parts whose space is not {0}
        grids = [part.basis.grid for part in belief.parts if len(belief.parts) > 1]
        grids.append(extreme_points(CELLS_PER_DENSITY * len(tied) if problem.sites.degree else 2))
        grid = max(grids, key=len)
        edges = np.append(np.linspace(grid[:-1], grid[1:], fineness + 1), belief.mesh.edges)
        for _ in range(MAX_HALVINGS + 1):
            problem = problem.split(edges)[0]
            sites = problem.sites
            self.left, self.width = sites.left, sites.right - sites.left
            products = len(self.moving) * len(tied) if sites.degree else 0
            tables = max(len(belief.parts), products)  # of each v_k, or of its products
            _require_room(tables * len(self) * len(_SAMPLED) * frame.shape[1])
            values = belief.values(self.place(np.arange(len(self))[:, None], _SAMPLED).ravel())
            v = np.stack([values[:, span] @ frame[span] for span in belief.columns]).astype(float)
            v = v.reshape(len(v), len(self), len(_SAMPLED), -1)
            masses = problem.observed.matrix[tied][:, len(sites.atoms) :].T.astype(float)
            misfit = self._tabulate(v, (masses / coordinates.fit_widths[0, tied]).tocsr())
            edges = self.place(np.flatnonzero(misfit > RESOLVED), 0)
            if not len(edges):
                break
        else:  # The misfit is rounding, as when the data hardly see some function.
            raise TooManyCellsError
        self.v = _TO_SERIES @ v[:, :, :-2]

    def _tabulate(self, v: Array, masses: sparse.csr_array) -> Array:
        """Set the tables. Returns how far the series are from exact on each cell."""
        self.w = masses / 2
        self.transposed = self.w.T.tocsr()
        count, cell = masses.shape[1], np.repeat(np.arange(len(self)), np.diff(masses.indptr))
        first = np.full(len(self), count)
        np.minimum.at(first, cell, masses.indices)
        self.bandwidth = int((masses.indices - first[cell]).max()) + 1
        _require_room(max(masses.nnz, count * self.bandwidth / 8) * self.bandwidth)
        misfit = np.abs(_ERRORS_AT_ENDS @ v).max(axis=(0, 2))
        self.doubt = 2 * abs(self.transposed) @ misfit  # of each integral, for each entry of u
        return abs(self.w).max(axis=1).toarray() * misfit.max(axis=1)

    def __len__(self) -> int:
        return len(self.left)

    def place(self, cell: Array, position: Array | float) -> Array:
        return self.left[cell] + self.width[cell] * (position + 1) / 2

    def density(self, a: Array) -> Array:
        """The series of Σ a_i w_i on each cell."""
        return (self.w @ a.T).T.reshape(len(a), len(self), -1)

    def observe(self, moments: Array) -> Array:
        """The observations of a function, from its integral against each power on each cell."""
        return (self.transposed @ moments.reshape(len(moments), -1).T).T

    def most_seen(self, area: Array) -> Array:
        """A bound on the observations of any function that has this area on each cell."""
        powers = self.w.shape[0] // len(self)
        return (abs(self.transposed) @ np.repeat(area, powers, axis=1).T).T

    def bands(self, moments: Array, weights: Array) -> Array:
        """Σ weight · r rᵀ as a banded matrix, where r is what `observe` makes of one cell."""
        bands = self._overlaps @ (weights * moments[..., 0] ** 2).T
        return np.ascontiguousarray(bands.reshape(self.bandwidth, -1, len(weights)).T)

    @cached_property
    def _overlaps(self) -> sparse.csr_array:
        w, count = self.transposed, self.w.shape[1]
        shifts = (sparse.eye_array(count, k=k, format="csr") for k in range(self.bandwidth))
        return sparse.vstack([w.multiply(shift @ w) for shift in shifts], format="csr")


class DensityCells(Cells):
    """The table has a row for each power on each cell, and `products` those of w times v_k."""

    def _tabulate(self, v: Array, masses: sparse.csr_array) -> Array:
        degree, self.bandwidth = self.problem.sites.degree, masses.shape[1]
        kernel = bernstein.values((_SAMPLED + 1) / 2, degree) * (degree + 1) / 2
        w = kernel @ masses.toarray().reshape(len(self), degree + 1, -1)
        self.w = (_TO_SERIES @ w[:, :-2]).reshape(-1, self.bandwidth)
        self.transposed = self.w.T
        v = v[self.moving]
        products = (w[..., None] * v[..., None, :]).reshape(*v.shape[:3], -1)
        self.products = (_TO_SERIES @ products[:, :, :-2]).reshape(len(v), len(self.w), -1)
        misfit = np.abs(_ERRORS_AT_ENDS @ products).max(axis=(0, 2))
        self.doubt = 2 * misfit.sum(axis=0).reshape(self.bandwidth, -1)
        return misfit.max(axis=1)

    def bands(self, moments: Array, weights: Array) -> Array:
        rows = moments.swapaxes(0, 1) @ self.w.reshape(len(self), DEGREE + 1, -1)
        i, k = np.indices((self.bandwidth, self.bandwidth))
        return gram(rows.swapaxes(0, 1), weights)[:, i, (i + k) % self.bandwidth]


def _require_room(entries: float) -> None:
    if entries > MAX_ENTRIES:
        raise TooManyCellsError

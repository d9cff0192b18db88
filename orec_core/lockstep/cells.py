"""Cells so small that all functions on them are short power series, in a position from -1 to 1."""

import numpy as np
from numpy.polynomial.polynomial import polyvander

from ..machinery import bernstein
from ..machinery.arrays import Array
from ..machinery.chebyshev import extreme_points
from ..problem import Problem
from .gaps import AT_ENDS, DEGREE, NODES

CELLS_PER_DENSITY = 12  # so that f seldom needs two jumps in one cell
RESOLVED = 1e-10
MAX_HALVINGS = 8
MAX_ENTRIES = 10_000_000
_SAMPLED = np.append(NODES, [-1, 1])
_TO_SERIES = np.linalg.inv(polyvander(NODES, DEGREE))


class TooManyCellsError(Exception):
    """The series do not converge on cells whose tables fit in memory."""


class Cells:
    """The series of each v_k from its coefficients `frame @ u`, and of each density w.

    The densities are those of the `chosen` observations, divided by their `scales`.
    """

    def __init__(
        self, problem: Problem, frame: Array, chosen: Array, scales: Array, fineness: int
    ) -> None:
        self.problem, belief, degree = problem, problem.belief, problem.sites.degree
        grids = [part.basis.grid for part in belief.parts if len(belief.parts) > 1]
        grids.append(extreme_points(CELLS_PER_DENSITY * len(chosen) if degree else 2))
        grid = max(grids, key=len)
        edges = np.append(np.linspace(grid[:-1], grid[1:], fineness + 1), belief.mesh.edges)
        kernel = bernstein.values((_SAMPLED + 1) / 2, degree) * (degree + 1) / 2
        columns = frame.shape[1] * (len(chosen) if degree else 1)
        for _ in range(MAX_HALVINGS + 1):
            problem = problem.split(edges)[0]
            sites = problem.sites
            self.left, self.width = sites.left, sites.right - sites.left
            if len(belief.parts) * len(self) * len(_SAMPLED) * columns > MAX_ENTRIES:
                raise TooManyCellsError
            values = belief.values(self.place(np.arange(len(self))[:, None], _SAMPLED).ravel())
            v = np.stack([values[:, span] @ frame[span] for span in belief.columns]).astype(float)
            v = v.reshape(len(v), len(self), len(_SAMPLED), -1)
            masses = problem.observed.matrix[chosen][:, len(sites.atoms) :].toarray().astype(float)
            w = kernel @ (masses.T / scales).reshape(len(self), degree + 1, -1)
            # Interpolation at these nodes errs most at the ends.
            errors = np.hstack([AT_ENDS @ _TO_SERIES, -np.eye(2)])[:, None, None, None]
            misfit = np.abs(errors * w.swapaxes(1, 2) @ v).max(axis=(0, 1))
            edges = self.place(np.flatnonzero(misfit.max(axis=(1, 2)) > RESOLVED), 0)
            if not len(edges):
                break
        else:  # The misfit is rounding, as when the data hardly see some function.
            raise TooManyCellsError
        self.doubt = 2 * misfit.sum(axis=0)  # of each integral of w times v, for each entry of u
        v, w = v[:, :, :-2], w[:, :-2]
        self.v, self.w = _TO_SERIES @ v, _TO_SERIES @ w if degree else w[:, :1]
        if degree:
            products = (w[..., None] * v[..., None, :]).reshape(*v.shape[:3], columns)
            self.products = (_TO_SERIES @ products).reshape(len(v), -1, columns)

    def __len__(self) -> int:
        return len(self.left)

    def place(self, cell: Array, position: Array | float) -> Array:
        return self.left[cell] + self.width[cell] * (position + 1) / 2

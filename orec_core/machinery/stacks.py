"""Linear algebra on stacks of small matrices, one for each row of the other argument."""

from collections.abc import Callable

import numpy as np
from scipy.linalg import lapack

from .arrays import Array

RIDGE = 1e-15
WIDEST_TABULATED = 80
MAX_TABLE_ENTRIES = 10_000_000


def times(matrices: Array, vectors: Array) -> Array:
    return (matrices @ vectors[..., None])[..., 0]


def mix(weights: Array, rows: Array) -> Array:
    """Σ weight · row."""
    return (weights[:, None] @ rows)[:, 0]


def gram(rows: Array, weights: Array) -> Array:
    """Σ weight · row rowᵀ, for nonnegative weights."""
    scaled = rows * np.sqrt(weights)[..., None]
    return scaled.swapaxes(1, 2) @ scaled


class SharedGram:
    """`gram` of fixed rows. If they are short, a table of their products makes it quicker."""

    def __init__(self, rows: Array) -> None:
        self.rows, size = rows, rows.shape[1]
        self.is_tabulated = size <= WIDEST_TABULATED and rows.size * size <= 2 * MAX_TABLE_ENTRIES
        if self.is_tabulated:
            i, j = np.triu_indices(size)
            self.table, self.entry = rows[:, i] * rows[:, j], np.empty((size, size), int)
            self.entry[i, j] = self.entry[j, i] = np.arange(len(i))

    def __call__(self, weights: Array) -> Array:
        if self.is_tabulated:
            return (weights @ self.table).take(self.entry, axis=1)
        return gram(self.rows, weights)


def solver(matrices: Array) -> Callable[[Array], Array]:
    """Solves with symmetric matrices, which it overwrites. A singular one spoils only its row."""
    diagonals = np.einsum("bii->bi", matrices)
    diagonals += RIDGE * diagonals
    factors = [lapack.dgetrf(matrix.T, overwrite_a=True)[:2] for matrix in matrices]

    def solve(targets: Array) -> Array:
        pairs = zip(factors, targets, strict=True)
        return np.array([lapack.dgetrs(*factor, target)[0] for factor, target in pairs])

    return solve


class BandedCholesky:
    """The factors L of matrices with entry (i + k, i) at `bands[:, i, k]`, which it overwrites.

    A matrix that has no factor spoils only its own row.
    """

    def __init__(self, bands: Array) -> None:
        bands[..., 0] *= 1 + 100 * RIDGE
        self.factors = [lapack.dpbtrf(one.T, lower=True, overwrite_ab=True)[0] for one in bands]

    def solve(self, targets: Array, transposed: bool = False) -> Array:
        """Solves with L or its transpose. Each target is a vector or a matrix."""
        pairs, trans = zip(self.factors, targets, strict=True), "T" if transposed else "N"
        return np.array([lapack.dtbtrs(factor, one, "L", trans)[0] for factor, one in pairs])

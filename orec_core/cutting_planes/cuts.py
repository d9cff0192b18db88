"""Cuts: a limit on a sup norm, imposed at one point."""

from dataclasses import dataclass

import numpy as np

from ..machinery.arrays import WIDE, Array
from ..problem import Limit, Problem


def starting_grid(problem: Problem, limit: Limit) -> Array:
    parts = zip(problem.belief.parts, limit.signs, strict=True)
    return np.unique(np.concatenate([part.basis.grid for part, sign in parts if sign]))


def limit_rows(problem: Problem, limit: Limit, t: Array) -> Array:
    """The map from all coefficients to the limited function at t."""
    return problem.belief.values(t) * limit.signs[problem.belief.part_of_column]


@dataclass(frozen=True)
class Cuts:
    limit: Array  # an index into the belief's limits
    t: Array
    rows: Array

    @classmethod
    def at(cls, problem: Problem, points: list[Array]) -> "Cuts":
        """Cuts for each limit at its own points."""
        limit = np.repeat(np.arange(len(points)), [len(t) for t in points])
        pairs = zip(problem.belief.limits, points, strict=True)
        rows = [limit_rows(problem, *pair) for pair in pairs]
        none = np.empty((0, len(problem.belief.part_of_column)), WIDE)
        return cls(limit, np.concatenate([np.empty(0), *points]), np.concatenate([none, *rows]))

    def __len__(self) -> int:
        return len(self.t)

    def __getitem__(self, chosen: Array | slice) -> "Cuts":
        return Cuts(self.limit[chosen], self.t[chosen], self.rows[chosen])

    def __add__(self, other: "Cuts") -> "Cuts":
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return Cuts(*map(np.concatenate, pairs))

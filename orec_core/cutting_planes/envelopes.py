"""Given the v_k, the band in which f may lie, and how far the v_k overstep their limits."""

from itertools import combinations

import numpy as np

from ..machinery.arrays import ROUNDING, Array, norm
from ..machinery.chebyshev import Mesh, Piecewise
from ..problem import Problem


class Envelopes:
    """The bounds on h = f - v_0 in the model inflated just enough to admit these v_k."""

    def __init__(self, problem: Problem, c: Array) -> None:
        self.problem, self.c = problem, c
        belief = problem.belief
        self.inflation = 1.0
        self.oversteps: list[tuple[Array, Array]] = []  # for each limit: where, and how far
        if belief.limits:
            self.at_nodes = belief.by_part(belief.mesh_values, c.astype(float))
        for limit in belief.limits:
            t, height = self.combination(limit.signs).peaks(above=limit.radius)
            self.oversteps.append((t, height / limit.radius - 1))
            rounding = 4 * ROUNDING * norm(c[limit.signs[belief.part_of_column] != 0], 1)
            top = height.max(initial=limit.radius) + rounding
            self.inflation = max(self.inflation, top / limit.radius)
        self.eps = self.inflation * belief.eps

        self.crossings = np.empty(0)
        if len(belief.parts) > 1 and len(problem.sites.left):
            self.crossings = self._crossings()
        self.low, self.high = self._at_sites()

    def combination(self, signs: Array) -> Piecewise:
        """The function Σ signs[k] v_k."""
        return Piecewise.interpolate(self.problem.belief.mesh, self.at_nodes @ signs)

    def _crossings(self) -> Array:
        """Where the top or the bottom of the band may pass from one part to another."""
        unit, found = np.eye(len(self.eps)), []
        for k, j in combinations(range(len(unit)), 2):
            difference = self.combination(unit[k] - unit[j])
            found += [difference.crossings(sign * (self.eps[k] - self.eps[j])) for sign in (1, -1)]
        return np.unique(np.concatenate(found))

    def corners(self, side: int) -> Array:
        """The crossings at which the top (`side` 1) or the bottom (-1) does change its part."""
        if not len(self.crossings):
            return self.crossings
        fence = np.concatenate([[-1], self.crossings, [1]])
        v = self.problem.belief.by_part(
            self.problem.belief.values((fence[1:] + fence[:-1]) / 2), self.c
        )
        return self.crossings[np.diff(np.argmin(side * v + self.eps, axis=1)) != 0]

    def _band(self, offsets: Array) -> Array:
        """The bottom and top of the band, from v_k - v_0 in the columns."""
        return np.stack([(offsets - self.eps).max(axis=1), (offsets + self.eps).min(axis=1)], 1)

    def _at_sites(self) -> Array:
        problem, belief = self.problem, self.problem.belief
        self.v = v = belief.by_part(problem.site_values, self.c)
        self.first = v[:, 0]
        band = self._band(v - v[:, :1])
        # That is exact where one part rules a whole cell. The other cells need a quadrature.
        if len(self.crossings):
            sites, crossed = problem.sites.holding(self.crossings)
            unit = np.eye(len(self.eps))
            offsets = [self.combination(row - unit[0]) for row in unit[1:]]

            def evaluate(t: Array) -> Array:
                return self._band(np.stack([np.zeros(len(t)), *(f(t) for f in offsets)], axis=1))

            band[crossed] = sites.of(evaluate, belief.mesh | Mesh(self.crossings, 0))
        return band.T

    def at(self, t: Array) -> tuple[Array, Array, Array]:
        """v_0, and the bottom and top of the band around it."""
        v = self.problem.belief.by_part(self.problem.belief.values(t), self.c)
        low, high = self._band(v - v[:, :1]).T
        return v[:, 0], low, high

"""The gaps of each limit's grid, and the limited functions on them. Each gap has one cut."""

import math
from copy import copy

import numpy as np
from numpy.polynomial.polynomial import polyval, polyvander

from ..cutting_planes.cuts import Cuts, starting_grid
from ..machinery import bernstein
from ..machinery.arrays import ROUNDING, Array
from ..machinery.chebyshev import nodes
from ..problem import Limit, Problem

DEGREE = 12  # resolves a quarter wave, the most that a gap spans, to about 1e-15
NODES = nodes(DEGREE + 1)
POWERS = np.arange(DEGREE + 1)
AT_ENDS = polyvander([-1.0, 1.0], DEGREE)
PROBES = np.linspace(-1, 1, 9)
_AT_PROBES = polyvander(PROBES, DEGREE)
RESOLVED = 1e-12
STRAIGHT = 1e-9
MAX_HALVINGS = 4


class Gaps:
    """On each gap, the limited function as a polynomial in a position from -1 to 1.

    Functions are given as the rows of u, with coefficients `frame @ u`. Results have one row
    for each function and one column for each gap, and the limit's radius is their unit.
    """

    def __init__(self, problem: Problem, frame: Array, fineness: int = 1) -> None:
        self.problem, self.frame = problem, frame
        grids = [_grid(problem, limit, fineness) for limit in problem.belief.limits]
        for _ in range(MAX_HALVINGS + 1):
            self._interpolate(grids)
            rough = self.misfit.max(axis=1, initial=0) > RESOLVED
            if not rough.any():
                break
            middle, limit = (self.left + self.width / 2)[rough], self.limit[rough]
            grids = [np.sort(np.append(t, middle[limit == i])) for i, t in enumerate(grids)]

    def _interpolate(self, grids: list[Array]) -> None:
        self.limit = np.repeat(np.arange(len(grids)), [len(grid) - 1 for grid in grids])
        self.left = np.concatenate([np.empty(0), *(grid[:-1] for grid in grids)])
        self.width = np.concatenate([np.empty(0), *(np.diff(grid) for grid in grids)])
        self.radii = self.problem.belief.radii[self.limit]
        *inside, left, right = (
            self.cuts(np.full((1, len(self)), position))[0].rows.astype(float)
            for position in (*NODES, -1, 1)
        )
        series = np.linalg.solve(polyvander(NODES, DEGREE), np.stack(inside, axis=1))
        # Interpolation at these nodes errs most at the ends.
        ends = AT_ENDS @ series
        self.misfit = np.abs(ends - np.stack([left, right], axis=1)).max(axis=1)
        self.series = series @ self.frame / self.radii[:, None, None]

    def __len__(self) -> int:
        return len(self.limit)

    def within_reach(self, radius: float) -> "Gaps":
        """Those on which the limit may bind, if u is a vector of this length at most, then a 1."""
        rows = self.rows(np.tile(PROBES[:, None], len(self)))
        reach = np.abs(rows[..., -1]) + radius * np.linalg.norm(rows[..., :-1], axis=-1)
        some, chosen = copy(self), reach.max(axis=0) > 0.98
        # On a straight piece a cut would only flit between the ends, which have their own.
        chosen &= (self.width == 0) | (np.abs(self.series[:, 2:]).max(axis=(1, 2)) > STRAIGHT)
        for name in ("limit", "left", "width", "radii", "misfit", "series"):
            setattr(some, name, getattr(self, name)[chosen])
        return some

    def cuts(self, position: Array) -> list[Cuts]:
        """For each function, the cuts at these positions."""
        t = np.clip(self.left + self.width * (position + 1) / 2, -1, 1)
        limits = range(len(self.problem.belief.limits))
        by_gap = Cuts.at(self.problem, [t.T[self.limit == index].ravel() for index in limits])
        return [by_gap[function :: len(t)] for function in range(len(t))]

    def rows(self, position: Array) -> Array:
        """The maps from u to the values at these positions."""
        return (polyvander(position.T, DEGREE) @ self.series).swapaxes(0, 1)

    def slope_rows(self, position: Array, chosen: Array) -> Array:
        """The same for the slopes, on some of the gaps."""
        powers = polyvander(position.T[chosen], DEGREE - 1) * POWERS[1:]
        return (powers @ self.series[chosen, 1:]).swapaxes(0, 1)

    def polynomials(self, u: Array) -> Array:
        """The coefficients of each power, along a new first axis."""
        return u @ self.series.transpose(1, 2, 0)

    def sup_norms(self, u: Array) -> Array:
        """For each function, a bound on the largest ratio of a limited function to its radius.

        Bernstein coefficients bound a polynomial. Split at its crest, they do so sharply.
        """
        series = self.polynomials(u)
        split = (Terrain(series).crests(steps=4) + 1) / 2
        level = np.tensordot(_TO_BERNSTEIN, series, 1)
        top = np.zeros(split.shape)
        while len(level):  # de Casteljau: the outer entries are the two halves' coefficients
            top = np.maximum(top, np.maximum(np.abs(level[0]), np.abs(level[-1])))
            level = level[:-1] + split * np.diff(level, axis=0)
        doubt = np.abs(u @ self.frame.T) @ (2 * self.misfit + 16 * ROUNDING).T / self.radii
        return (top + doubt).max(axis=1, initial=0)


_TO_BERNSTEIN = np.linalg.solve(
    bernstein.values((NODES + 1) / 2, DEGREE), polyvander(NODES, DEGREE)
)


def _grid(problem: Problem, limit: Limit, fineness: int) -> Array:
    """Where a function can peak without a crest, a gap of width 0 holds a cut that stays."""
    belief, grid = problem.belief, starting_grid(problem, limit)
    bases = [part.basis for part, sign in zip(belief.parts, limit.signs, strict=True) if sign]
    bases = [basis for basis in bases if basis.size]
    if len(bases) > 1:  # One periodic space may need one period only. A difference needs all.
        grid = np.union1d(grid, belief.mesh.edges)
    grid = np.union1d(grid, np.linspace(grid[:-1], grid[1:], fineness, endpoint=False))
    kinks = [basis.mesh.edges.astype(float) for basis in bases if basis.mesh.degree == 1]
    return np.sort(np.append(grid, np.unique(np.concatenate([grid[[0, -1]], *kinks]))))


class Terrain:
    """The size of many polynomials. The first axis of `series` runs over the powers."""

    def __init__(self, series: Array) -> None:
        self.series, self.slope = series, series[1:] * POWERS[1:, None, None]
        self.bend = self.slope[1:] * POWERS[1:-1, None, None]

    def rise_and_curvature(self, position: Array, sign: Array) -> tuple[Array, Array]:
        """Of each polynomial times its sign. The curvature is 0 unless it bends down."""
        rise, bend = (sign * polyval(position, d, tensor=False) for d in (self.slope, self.bend))
        return rise, np.maximum(-bend, 0)

    def crests(self, steps: int) -> Array:
        """Where each is largest: the best probe, and then some steps of Newton's method."""
        probed = np.tensordot(self.series, _AT_PROBES, (0, 1))
        best = np.abs(probed).argmax(axis=-1)
        sign = np.sign(np.take_along_axis(probed, best[..., None], -1)[..., 0])
        position, reach = PROBES[best], PROBES[1] - PROBES[0]
        for _ in range(steps):
            rise, curvature = self.rise_and_curvature(position, sign)
            move = rise / np.where(curvature > 0, curvature, math.inf)
            position = np.clip(position + np.clip(move, -reach, reach), -1, 1)
        return position

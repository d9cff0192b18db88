"""The function f on the cells, and what the observations see of it.

Each cell has a level from 0 to 1: the weight of the top envelope in f, against the bottom one.
The pull is -Σ a_i w_i for the current multipliers a. It is positive where f should be high.
"""

from collections.abc import Iterator
from functools import cached_property
from itertools import groupby

import numpy as np
from numpy.polynomial.polynomial import polyvander

from ..machinery.arrays import Array
from ..machinery.chebyshev import gauss
from ..machinery.stacks import mix
from ..problem import Problem
from .cells import Cells, DensityCells
from .corners import find_corners
from .gaps import AT_ENDS, DEGREE, POWERS

LEAST_ROOM = 1e-3  # in eps; a level must move f even where the envelopes touch
NEW_SITES_AT_ONCE = 600
_SIDES = np.array([1, -1])  # the top envelope, and the bottom
_GAUSS_NODES, _GAUSS_WEIGHTS = (2 * side.astype(float) for side in gauss(6))
_AT_GAUSS = polyvander(_GAUSS_NODES - 1, DEGREE)


def _tails(position: Array | float) -> Array:
    """The integral of each power from a position to the end of the cell."""
    return (1 - polyvander(position, DEGREE + 1)[..., 1:]) / (POWERS + 1)


_WHOLE = _tails(-1.0)[0]


class Shape:
    """For each program, the f with these coefficients and levels. That is all that means need."""

    def __init__(self, cells: Cells, u: Array, levels: Array, pull: Array) -> None:
        self.cells, self.u, self.levels, self.pull = cells, u, levels, pull
        self.eps = cells.problem.belief.eps
        # Turned over, the bottom is a minimum too. The axes: part, program, side, cell, power.
        v = u @ cells.v.reshape(len(self.eps), -1, u.shape[1]).swapaxes(1, 2)
        self.walls = _SIDES[:, None, None] * v.reshape(*v.shape[:2], 1, len(cells), -1)
        self.walls[..., 0] += self.eps[:, None, None, None]
        self.corners = find_corners(self.walls)
        self.first = (self.walls @ AT_ENDS[0]).argmin(axis=0)  # the part at each cell's left end

    def rounded(self) -> "Shape":
        """With f on the envelope that the pull favours."""
        return Shape(self.cells, self.u, 1.0 * (self.pull[..., 0] > 0), self.pull)

    def level_at(self, program: Array | int, cell: Array, position: Array | float) -> Array:
        return self.levels[program, cell]

    def observed(self) -> Array:
        """The map from u to the observations of f."""
        cells, corners, (program, side, cell) = self.cells, self.corners, self.corners.where
        on_top, on_bottom = (
            self.first.T[:, s, :, None] == np.arange(len(self.eps)) for s in (0, 1)
        )
        top = self.levels.T[..., None] * on_top
        bottom = (1 - self.levels.T[..., None]) * on_bottom
        integrals = (top + bottom) @ (_WHOLE @ cells.v).swapaxes(0, 1)  # cell, program, entry of u
        integrals[..., -1] += (top - bottom) @ (2 * self.eps)
        apart = cells.v[corners.after, cell] - cells.v[corners.before, cell]
        apart[:, 0, -1] += _SIDES[side] * (self.eps[corners.after] - self.eps[corners.before])
        tails = np.abs(self.levels[program, cell] - side)[:, None] * _tails(corners.position)
        np.add.at(integrals, (cell, program), mix(tails, apart))
        seen = cells.transposed @ integrals.reshape(len(cells), -1)
        return seen.reshape(-1, *self.u.shape).swapaxes(0, 1)

    def by_level(self) -> Array:
        """How the integrals of f against the powers change with the level of each cell."""
        corners = self.corners
        room = np.take_along_axis(self.walls @ _WHOLE, self.first[None], 0)[0]
        apart = (
            self.walls[corners.after, *corners.where] - self.walls[corners.before, *corners.where]
        )
        np.add.at(room, corners.where, np.vecdot(_tails(corners.position), apart))
        return np.maximum(room.sum(axis=1), LEAST_ROOM * self.eps[0])[..., None]

    def curvature_in_levels(self) -> Array | float:
        return 0.0

    def curvature_in_u(self) -> Array:
        """The Hessian of -∫ pull·f. It comes from the corners, which move with u."""
        corners, (program, side, cell) = self.corners, self.corners.where
        powers = polyvander(corners.position, DEGREE)
        pull = np.vecdot(self.pull[program, cell], powers[:, : self.pull.shape[2]])
        weight = np.abs(pull * (self.level_at(program, cell, corners.position) - side))
        apart = self.cells.v[corners.after, cell] - self.cells.v[corners.before, cell]
        rank = np.arange(len(program)) - np.searchsorted(program, program)
        rows = np.zeros((len(self.u), rank.max(initial=0) + 1, self.u.shape[1]))
        rows[program, rank] = mix(np.sqrt(weight / corners.steepness)[:, None] * powers, apart)
        return rows.swapaxes(1, 2) @ rows

    def _edges(self, program: int) -> Array:
        programs, _, cell = self.corners.where
        own = programs == program
        return self.cells.place(cell[own], self.corners.position[own])

    def pieces(self, programs: list[int]) -> Iterator[tuple[Problem, Array]]:
        """For each f: the problem cut at its jumps and corners, and each part's share in f there.

        To cut a problem takes long, so a few programs have their cuts in common.
        """
        cells, edges = self.cells, [self._edges(program) for program in programs]
        sites = cells.problem.sites.degree + 1
        group = np.cumsum([len(own) * sites for own in edges]) // NEW_SITES_AT_ONCE
        for _, together in groupby(range(len(programs)), group.item):
            members = list(together)
            problem = cells.problem.split(np.concatenate([edges[i] for i in members]))[0]
            middle = (problem.sites.left + problem.sites.right) / 2
            cell = np.searchsorted(cells.left, middle, "right") - 1  # cells.problem is not split
            position = (2 * (middle - cells.left[cell]) / cells.width[cell] - 1).astype(float)
            powers, parts = polyvander(position, DEGREE), np.arange(len(self.eps))[:, None]
            for program in (programs[i] for i in members):
                walls = np.vecdot(self.walls[:, program][:, :, cell], powers)
                top, bottom = walls.argmin(axis=0)[:, None] == parts
                level = self.level_at(program, cell, position)
                yield problem, np.repeat(level * top + (1 - level) * bottom, sites, 1)


class TiltedShape(Shape):
    """Under a density, f must jump inside cells.

    A cell with tilt 1 has the top envelope on its right and the bottom on its left, and -1 is
    the reverse. The edge between them slides with the level. Tilt 0 mixes them evenly.
    """

    cells: DensityCells

    def __init__(
        self, cells: DensityCells, u: Array, levels: Array, pull: Array, tilt: Array
    ) -> None:
        super().__init__(cells, u, levels, pull)
        self.tilt, self.edge = tilt, tilt * (1 - 2 * levels)
        self.left, self.right = (np.where(tilt, end * tilt > 0, levels) for end in (-1, 1))
        self.at_edge = polyvander(self.edge, DEGREE)
        self.slope = np.abs(np.vecdot(pull[..., 1:] * POWERS[1:], self.at_edge[..., :-1]))

    def rounded(self) -> "TiltedShape":
        """A step of Newton's method takes each edge to the pull's root, or to an end."""
        step = np.vecdot(self.pull, self.at_edge) / (2 * self.slope + np.finfo(float).tiny)
        levels = np.clip(self.levels + step, 0, 1)
        return TiltedShape(self.cells, self.u, levels, self.pull, self.tilt)

    def level_at(self, program: Array | int, cell: Array, position: Array | float) -> Array:
        own = program, cell
        return np.where(position < self.edge[own], self.left[own], self.right[own])

    def by_level(self) -> Array:
        even = self._room(self.walls @ _AT_GAUSS.T) * _GAUSS_WEIGHTS @ _AT_GAUSS
        return np.where(self.tilt[..., None], 2 * self._jump[..., None] * self.at_edge, even)

    def observed(self) -> Array:
        """Integrate each power with the weight that f gives to each v_k, and to the constant."""
        corners, cells, count = self.corners, self.cells, len(self.u)
        parts = np.arange(len(self.eps))[:, None, None]
        on_top, on_bottom = (1.0 * (self.first[:, side] == parts)[..., None] for side in (0, 1))
        above, below = (self.eps[self.first[:, side], None] for side in (0, 1))
        top = self.left[..., None] * _WHOLE
        top += (self.right - self.left)[..., None] * _tails(self.edge)
        with_v = on_bottom * _WHOLE + (on_top - on_bottom) * top
        with_one = (above + below) * top - below * _WHOLE

        program, side, cell = corners.where
        left, right = self.left[program, cell] - side, self.right[program, cell] - side
        beyond = _tails(np.maximum(corners.position, self.edge[program, cell]))
        moved = left[:, None] * _tails(corners.position) + (right - left)[:, None] * beyond
        for part, sign in ((corners.after, 1), (corners.before, -1)):
            np.add.at(with_v, (part, program, cell), sign * _SIDES[side, None] * moved)
            np.add.at(with_one, (program, cell), sign * self.eps[part, None] * moved)

        seen = (with_v.reshape(len(parts), count, -1)[cells.moving] @ cells.products).sum(axis=0)
        seen = seen.reshape(count, -1, self.u.shape[1])
        seen[..., -1] += cells.observe(with_one)
        return seen

    @cached_property
    def _jump(self) -> Array:
        return self._room(np.einsum("kbscp,bcp->kbsc", self.walls, self.at_edge))

    def _room(self, walls: Array) -> Array:
        """The distance between the envelopes, from the values of the walls."""
        return np.maximum(walls.min(axis=0).sum(axis=1), LEAST_ROOM * self.eps[0])

    def curvature_in_levels(self) -> Array:
        return 4 * self._jump * self.slope * np.abs(self.tilt)

    def _edges(self, program: int) -> Array:
        """Also where the pull dips toward zero, lest its Bernstein coefficients change sign."""
        cells, every = self.cells, np.arange(len(self.cells))
        start, stop = (self.level_at(program, every, end) for end in (-1, np.nextafter(1, 0)))
        inside, growing = np.flatnonzero(start != stop), self.tilt[program] * (2 * start - 1)
        between = (start[1:] != stop[:-1]) | (growing[1:] > growing[:-1])
        jumps = cells.place(inside, self.edge[program, inside])
        return np.concatenate([jumps, cells.left[1:][between], super()._edges(program)])

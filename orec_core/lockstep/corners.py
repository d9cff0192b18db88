"""Where the lowest of several polynomials changes. That is where an envelope has a corner."""

from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyder, polyvander

from ..machinery.arrays import Array
from .gaps import DEGREE, POWERS

PROBES, STEP = np.linspace(-1, 1, 65, retstep=True)
_AT_PROBES = polyvander(PROBES, DEGREE).T
_BEND_AT_PROBES = polyder(np.eye(DEGREE + 1), 2, axis=1) @ _AT_PROBES[:-2]
_FOURTH_DERIVATIVE_BOUND = polyder(np.eye(DEGREE + 1), 4).sum(axis=0)
_SAG = STEP**2 / 8  # how far a function of curvature 1 strays from its chord between two probes


class Corners(NamedTuple):
    where: tuple[Array, ...]  # indexes the middle axes of the walls
    position: Array
    before: Array  # the lowest wall there
    after: Array
    steepness: Array  # the slope of their difference


def _probed(walls: Array) -> tuple[tuple[Array, ...], Array, Array]:
    """The places where two walls may meet, the walls there, and the lowest at each probe."""
    one, other = np.triu_indices(len(walls), 1)
    apart = np.abs(walls[one] - walls[other])
    may_meet = np.nonzero((2 * apart[..., 0] < apart @ np.ones(DEGREE + 1)).any(axis=0))
    walls = np.moveaxis(walls, 0, -2)[may_meet].swapaxes(0, 1)
    return may_meet, walls, (walls @ _AT_PROBES).argmin(axis=0)


def find_corners(walls: Array) -> Corners:
    """The first axis of `walls` runs over the polynomials, and the last over their powers."""
    may_meet, walls, lowest = _probed(walls)
    place, probe = np.nonzero(np.diff(lowest))
    before, after = lowest[place, probe], lowest[place, probe + 1]

    series, position = walls[before, place] - walls[after, place], PROBES[probe] + STEP / 2
    for _ in range(4):  # of Newton's method
        powers = polyvander(position, DEGREE)
        slope = np.vecdot(series[:, 1:] * POWERS[1:], powers[:, :-1])
        position -= np.vecdot(series, powers) / slope
        position = np.clip(position, PROBES[probe], PROBES[probe + 1])
    where = tuple(index[place] for index in may_meet)
    return Corners(where, position, before, after, np.abs(slope))


def hidden_area(walls: Array) -> Array:
    """For each place, a bound on the area that corners cut off between neighbouring probes."""
    area = np.zeros(walls.shape[1:-1])
    may_meet, walls, lowest = _probed(walls)
    one, other = np.triu_indices(len(walls), 1)
    series = walls[one] - walls[other]
    values, bend = series @ _AT_PROBES, np.abs(series @ _BEND_AT_PROBES)
    bend += _SAG * (np.abs(series) @ _FOURTH_DERIVATIVE_BOUND)[..., None]
    sag, rise = _SAG * np.maximum(bend[..., 1:], bend[..., :-1]), np.abs(np.diff(values))
    matters = (lowest == one[:, None, None]) | (lowest == other[:, None, None])
    may_vanish = np.abs(values[..., 1:] + values[..., :-1]) - rise <= 2 * sag
    may_vanish &= matters[..., 1:] | matters[..., :-1]
    most_roots = may_vanish * np.where(rise < 4 * sag, 2, 1)  # a steep difference is monotone
    depth = (may_vanish * (rise + 2 * sag)).max(axis=0, initial=0)
    area[may_meet] = STEP * np.sum(depth, axis=1, where=most_roots.sum(axis=0) > 1)
    return area

"""Where the lowest of several polynomials changes. That is where an envelope has a corner."""

from itertools import count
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
    beside = np.stack([probe, probe + 1])
    pair, ends = lowest[place, beside], PROBES[beside]
    for involved in count(2):
        position, slope = _root(walls[pair[0], place] - walls[pair[1], place], *ends)
        if involved >= len(walls):
            break
        # A wall that is lower still makes two corners of one.
        third = np.vecdot(walls[:, place], polyvander(position, DEGREE)).argmin(axis=0)
        if not (is_cut := (third != pair).all(axis=0)).any():
            break
        old = np.repeat(np.arange(len(place)), 1 + is_cut)
        place, pair, ends = place[old], pair[:, old], ends[:, old]
        first = np.flatnonzero(np.diff(old) == 0)
        pair[1, first] = pair[0, first + 1] = third[is_cut]
        ends[1, first] = ends[0, first + 1] = position[is_cut]
    where = tuple(index[place] for index in may_meet)
    return Corners(where, position, pair[0], pair[1], np.abs(slope))


def _root(series: Array, left: Array, right: Array) -> tuple[Array, Array]:
    """By Newton's method, with the slope there."""
    position = (left + right) / 2
    for _ in range(4):
        powers = polyvander(position, DEGREE)
        slope = np.vecdot(series[:, 1:] * POWERS[1:], powers[:, :-1])
        position = np.clip(position - np.vecdot(series, powers) / slope, left, right)
    return position, slope


def hidden_area(walls: Array) -> Array:
    """For each place, a bound on the area that unseen corners cut off between two probes."""
    area = np.zeros(walls.shape[1:-1])
    may_meet, walls, lowest = _probed(walls)
    one, other = np.triu_indices(len(walls), 1)
    series = walls[one] - walls[other]
    values, bend = series @ _AT_PROBES, np.abs(series @ _BEND_AT_PROBES)
    bend += _SAG * (np.abs(series) @ _FOURTH_DERIVATIVE_BOUND)[..., None]
    sag, rise = _SAG * np.maximum(bend[..., 1:], bend[..., :-1]), np.abs(np.diff(values))
    may_vanish = np.abs(values[..., 1:] + values[..., :-1]) - rise <= 2 * sag
    may_turn = rise < 4 * sag  # a steeper difference is monotone, so its one root is found
    is_lowest = (lowest == one[:, None, None]) | (lowest == other[:, None, None])
    may_hide = may_vanish & may_turn & (is_lowest[..., 1:] | (np.diff(lowest) != 0))
    area[may_meet] = STEP * np.sum(rise + 2 * sag, axis=(0, 2), where=may_hide)
    return area

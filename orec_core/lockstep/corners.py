"""Where the lowest of several polynomials changes. That is where an envelope has a corner."""

from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyder, polyvander

from ..machinery.arrays import Array
from .gaps import DEGREE, POWERS

PROBES, STEP = np.linspace(-1, 1, 65, retstep=True)
_AT_PROBES = polyvander(PROBES, DEGREE).T
_DERIVATIVE = np.diag(POWERS[1:], -1).astype(float)
_SLOPE_AT_PROBES = _DERIVATIVE @ _AT_PROBES
_BEND_AT_PROBES = _DERIVATIVE @ _SLOPE_AT_PROBES
_FOURTH_DERIVATIVE_BOUND = polyder(np.eye(DEGREE + 1), 4).sum(axis=0)
_SAG = STEP**2 / 8  # how far a function of curvature 1 strays from its chord between two probes
_LEAST_SLOPE = 1e-100  # a flat or falling difference sends the search to an end, not to NaN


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
    found = zip((place, lowest[place, beside], PROBES[beside]), *_dips(walls, lowest), strict=True)
    place, pair, ends = (np.concatenate(parts, axis=-1) for parts in found)
    order = np.lexsort((ends[0], place))
    place, pair, ends = place[order], pair[:, order], ends[:, order]
    for involved in count(2):
        position, steepness = _root(walls[pair[0], place] - walls[pair[1], place], *ends)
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
    return Corners(where, position, pair[0], pair[1], steepness)


def _dips(walls: Array, lowest: Array) -> list[tuple[Array, Array, Array]]:
    """Where a wall dips below the lowest between two probes: the ways in, and the ways out."""
    slopes = walls @ _SLOPE_AT_PROBES
    is_falling = slopes < np.take_along_axis(slopes, lowest[None], 0)
    turns = is_falling[..., :-1] & ~is_falling[..., 1:] & (np.diff(lowest) == 0)
    wall, place, probe = np.nonzero(turns)
    pair, left, right = np.stack([lowest[place, probe], wall]), PROBES[probe], PROBES[probe + 1]
    series = walls[wall, place] - walls[pair[0], place]
    bottom = _root(series @ _DERIVATIVE, left, right)[0]
    dips = np.vecdot(series, polyvander(bottom, DEGREE)) < 0
    place, pair, ends = place[dips], pair[:, dips], np.stack([left, bottom, right])[:, dips]
    return [(place, pair, ends[:2]), (place, pair[::-1], ends[1:])]


def _root(series: Array, left: Array, right: Array) -> tuple[Array, Array]:
    """Where it rises through zero, and the slope. A parabola, unlike a tangent, parts two roots."""
    position, slopes = (left + right) / 2, series @ _DERIVATIVE
    derivatives = np.stack([series, slopes, slopes @ _DERIVATIVE])
    for _ in range(3):
        value, slope, bend = np.vecdot(derivatives, polyvander(position, DEGREE))
        steepness = np.sqrt(np.abs(slope**2 - 2 * value * bend))
        step = 2 * value / np.maximum(slope + steepness, _LEAST_SLOPE)
        position = np.clip(position - step, left, right)
    return position, steepness


def hidden_area(walls: Array) -> Array:
    """For each place, a bound on the area that unseen corners cut off between two probes."""
    area = np.zeros(walls.shape[1:-1])
    may_meet, walls, lowest = _probed(walls)
    one, other = np.triu_indices(len(walls), 1)
    series = walls[one] - walls[other]
    values, bend = series @ _AT_PROBES, series @ _BEND_AT_PROBES
    stray = _SAG * (np.abs(series) @ _FOURTH_DERIVATIVE_BOUND)[..., None]
    mean_bend, spread = np.abs(bend[..., 1:] + bend[..., :-1]) / 2, np.abs(np.diff(bend)) / 2
    least_bend, most_bend = mean_bend - spread - stray, mean_bend + spread + stray
    sag, rise = _SAG * most_bend, np.abs(np.diff(values))
    may_vanish = np.abs(values[..., 1:] + values[..., :-1]) - rise <= 2 * sag
    may_turn = rise < 4 * sag  # a steeper difference is monotone, so its one root is found
    is_lowest = (lowest == one[:, None, None]) | (lowest == other[:, None, None])
    may_hide = may_vanish & may_turn & (is_lowest[..., 1:] | (np.diff(lowest) != 0))
    # Both roots of a near parabola are found, unless a third wall comes between.
    is_alone = is_lowest[..., 1:] & is_lowest[..., :-1] & (may_hide.sum(axis=0) == 1)
    may_hide &= ~(is_alone & (most_bend < 2 * least_bend))
    area[may_meet] = STEP * np.sum(rise + 2 * sag, axis=(0, 2), where=may_hide)
    return area

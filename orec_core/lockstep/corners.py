"""Where the lowest of several polynomials changes. That is where an envelope has a corner."""

from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyvander

from ..machinery.arrays import Array
from .gaps import DEGREE, POWERS

PROBES, STEP = np.linspace(-1, 1, 65, retstep=True)
_AT_PROBES = polyvander(PROBES, DEGREE)


class Corners(NamedTuple):
    """The fields but the last have one entry for each corner."""

    where: tuple[Array, ...]  # indexes the middle axes of the walls
    position: Array
    before: Array  # the lowest wall there
    after: Array
    steepness: Array  # the slope of their difference
    doubtful: Array  # the first index of each place where a corner may hide between two probes


def find_corners(walls: Array) -> Corners:
    """The first axis of `walls` runs over the polynomials, and the last over their powers."""
    one, other = np.triu_indices(len(walls), 1)
    apart = np.abs(walls[one] - walls[other])
    may_meet = np.nonzero((2 * apart[..., 0] < apart @ np.ones(DEGREE + 1)).any(axis=0))
    walls, apart = (np.moveaxis(of, 0, -2)[may_meet].swapaxes(0, 1) for of in (walls, apart))
    probed = walls @ _AT_PROBES.T
    lowest = probed.argmin(axis=0)
    place, probe = np.nonzero(np.diff(lowest))
    before, after = lowest[place, probe], lowest[place, probe + 1]

    series, position = walls[before, place] - walls[after, place], PROBES[probe] + STEP / 2
    for _ in range(4):  # of Newton's method
        powers = polyvander(position, DEGREE)
        slope = np.vecdot(series[:, 1:] * POWERS[1:], powers[:, :-1])
        position -= np.vecdot(series, powers) / slope
        position = np.clip(position, PROBES[probe], PROBES[probe + 1])

    # Between probes, a difference strays from its chord by `sag` at most.
    gaps, sag = probed[one] - probed[other], apart @ (POWERS * (POWERS - 1)) * STEP**2 / 8
    rise = np.abs(np.diff(gaps))
    near = np.abs(gaps[..., 1:] + gaps[..., :-1]) - rise <= 2 * sag[..., None]
    doubtful = (near & (rise < 4 * sag[..., None])).any(axis=0) | (near.sum(axis=0) > 1)
    where = tuple(index[place] for index in may_meet)
    return Corners(where, position, before, after, np.abs(slope), may_meet[0][doubtful.any(axis=1)])

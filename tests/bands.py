"""Pose the ends of a band, and compare them with single intervals."""

import numpy as np
import pytest

import orec_core as orec
from orec_core import Point
from orec_core.cutting_planes.search import Search
from orec_core.intake import admit, with_fitted_basis
from orec_core.lab.datasets import gap_points
from orec_core.lockstep import ends

X, AT = gap_points(20), np.linspace(-0.99, 0.99, 12)
AIM = 5e-8


def truth(t):
    return 0.8 * np.sin(3 * t) + 0.04 * np.cos(40 * t)


def posed(model, observations, y, at=AT, noise=None):
    return with_fitted_basis(admit(model, observations, at, noise, (-1, 1), many=True).given(y))


def closed_ends(*arguments, **options):
    """The ends that close in lockstep alone."""
    search = Search(posed(*arguments, **options), 2 * AIM)
    search.bench.simplex = None
    return ends.closed_ends(search)


def assert_agree(closed, model, observations, y, at=AT, noise=None, every=3):
    compared = [(goal, end) for goal, end in closed.items() if goal.row % every == 0]
    assert compared
    for row in {goal.row for goal, _ in compared}:
        single = orec.local_interval(model, observations, Point(at[row]), y, noise=noise)
        expected = {-1: -single.low, 1: single.high}
        for goal, end in compared:
            if goal.row == row:
                assert end == pytest.approx(expected[goal.sign], rel=3e-7, abs=3e-7)

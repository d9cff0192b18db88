"""The corners of the lowest of several polynomials, against their roots."""

from itertools import combinations, pairwise

import numpy as np
import pytest
from numpy.polynomial import polynomial

from orec_core.lockstep.corners import PROBES, STEP, find_corners, hidden_area
from orec_core.lockstep.gaps import DEGREE


def walls(*roots):
    """Zero, and the polynomial with these roots, for one program."""
    series = polynomial.polyfromroots(roots)
    return np.stack([np.zeros(DEGREE + 1), np.pad(series, (0, DEGREE + 1 - len(series)))])[:, None]


def test_corners_are_the_roots_of_the_difference():
    found = find_corners(walls(-0.71, 0.1, 0.33, 1.5))
    assert found.position == pytest.approx([-0.71, 0.1, 0.33], abs=1e-12)
    assert found.after.tolist() == [1, 0, 1]
    assert not hidden_area(walls(-0.71, 0.1, 0.33, 1.5)).any()


def test_several_corners_between_two_probes_are_all_found():
    # Tangents to a concave parabola meet halfway between their points of contact.
    contacts = PROBES[20] + STEP * np.array([0.1, 0.3, 0.4, 0.9])
    tangents = np.zeros((4, 1, DEGREE + 1))
    tangents[:, 0, 0], tangents[:, 0, 1] = contacts**2, -2 * contacts
    found = find_corners(tangents)
    assert found.position == pytest.approx((contacts[1:] + contacts[:-1]) / 2, abs=1e-12)
    assert (found.before.tolist(), found.after.tolist()) == ([0, 1, 2], [1, 2, 3])
    assert not hidden_area(tangents).any()


@pytest.mark.parametrize("apart", [0.01, 0.3, 0.79])
def test_a_dip_between_two_probes_has_two_corners(apart):
    roots = PROBES[40] + STEP * np.array([0.1, 0.1 + apart])
    found = find_corners(walls(*roots, -2))
    assert found.position == pytest.approx(roots, abs=1e-9)
    assert found.after.tolist() == [1, 0]
    assert not hidden_area(walls(*roots, -2)).any()


def test_corners_that_hide_between_two_probes_are_paid_for():
    close = walls(*PROBES[40] + STEP * np.array([0.1, 0.5, 0.9]))
    assert len(find_corners(close).position) == 1
    # The lobe has area (0.4 STEP)⁴/4. Its interval costs rise + 2 sag, as do both neighbours.
    paid = (0.09 + 2 * 3 / 8) + 2 * (3.09 + 2 * 9 / 8)
    assert hidden_area(close)[0] == pytest.approx(paid * STEP**4, rel=1e-9, abs=0)


def area_between(edges, series):
    spans = zip(pairwise(edges), series, strict=True)
    return sum(np.diff(polynomial.polyval(ends, polynomial.polyint(own)))[0] for ends, own in spans)


def area_under_the_lowest(series):
    roots = np.concatenate([polynomial.polyroots(a - b) for a, b in combinations(series, 2)])
    edges = np.unique([-1, *np.clip(roots.real, -1, 1), 1])
    lowest = polynomial.polyval((edges[1:] + edges[:-1]) / 2, series.T).argmin(axis=0)
    return area_between(edges, series[lowest])


@pytest.mark.parametrize("count", [2, 3, 4])
def test_the_area_under_crowded_walls_is_right_up_to_what_is_paid(count):
    rng, unpaid = np.random.default_rng(count), 0
    for _ in range(300):
        centre, crowd = rng.uniform(-0.9, 0.9), [walls()[0]]
        for _ in range(count - 1):
            near = centre + STEP * rng.uniform(-1, 1, rng.integers(1, 4)) * rng.choice([0.1, 1, 3])
            crowd.append(rng.normal() * walls(*near, rng.uniform(-1.5, 1.5))[1])
        crowd = np.stack(crowd)
        found, series, paid = find_corners(crowd), crowd[:, 0], hidden_area(crowd)[0]
        lowest = [polynomial.polyval(-1, series.T).argmin(), *found.after]
        area = area_between([-1, *found.position, 1], series[lowest])
        assert area == pytest.approx(area_under_the_lowest(series), rel=0, abs=paid + 1e-12)
        unpaid += paid == 0
    assert unpaid >= 30

"""Bands in lockstep from densities, overlapping means and repeated points."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from bands import AIM, AT, X, assert_agree, closed_ends, posed, truth
from random_problems import apply, draw, member, observe
from scipy.optimize import brentq

import orec_core as orec
from orec_core import Approximable, Density, Mean, Noise, Polynomials, TypeI, TypeII
from orec_core.cutting_planes.coordinates import Coordinates
from orec_core.cutting_planes.search import Search
from orec_core.lockstep import cells, checks, ends, solver
from orec_core.lockstep.program import Shared

BINS = [Mean(*pair) for pair in pairwise(np.linspace(-1, 1, 9))]
WINDOWS = [Mean(a, a + 0.5) for a in np.linspace(-1, 0.5, 8)]
WAVES = [Density(lambda t, k=k: np.cos(k * np.pi * (t + 1) / 2)) for k in range(6)]
MIXED = [-0.7, 0.4, 0.4, Mean(-1, 0), orec.Integral(-0.2, 0.9), *WAVES[2:4]]
MODELS = {
    "classical": Approximable(Polynomials(5), 0.2),
    "type I": TypeI(Polynomials(9), 0.1, 1),
    "type II": TypeII(orec.Trigonometric(4, 3), 0.1, 1),
    "intersection": orec.Intersection(
        TypeI(orec.Splines([-0.4, 0.3]), 0.2, 2), TypeII(Polynomials(8), 0.1, 2)
    ),
}


def data(observations):
    return np.array([apply(functional, truth) for functional in observations])


@pytest.mark.parametrize(
    ("seen", "noise"),
    [
        (BINS, None),
        (WINDOWS, Noise(0.02)),
        (WINDOWS, Noise(0.05, 2)),
        (WAVES, None),
        (MIXED, Noise(0.02)),
        (MIXED, Noise(0.05, 1.5)),
    ],
    ids=["bins", "windows", "windows in a ball", "waves", "mixed", "mixed in a ball"],
)
@pytest.mark.parametrize("name", MODELS)
def test_the_ends_close_and_agree_with_the_cutting_planes(name, seen, noise):
    closed = closed_ends(MODELS[name], seen, data(seen), noise=noise)
    assert len(closed) >= 2 * len(AT) - 3
    assert_agree(closed, MODELS[name], seen, data(seen), noise=noise, every=7)


@pytest.mark.parametrize("seed", range(16))
def test_random_bands_hold_the_truth_and_agree(seed):
    drawn, rng = draw(seed, most=6, general=True, densities=seed % 2), np.random.default_rng(seed)
    drawn = drawn._replace(observations=[*drawn.observations, Mean(-0.8, 0.2), Mean(0, 0.7)])
    f = member(drawn.model, rng)
    y = observe(drawn, f, rng)
    closed = closed_ends(*drawn[:2], y, noise=drawn.noise)
    assert all(goal.sign * f(AT)[goal.row] <= end + 1e-13 for goal, end in closed.items())
    assert_agree(closed, *drawn[:2], y, noise=drawn.noise, every=7)


def test_two_moments_of_a_nearly_constant_function():
    # For f = c + h with ∫f = 0, the moment ∫ t f is at most eps (1 - (c/eps)²), when h jumps once.
    eps, moment, seen = 0.5, 0.2, [Density(np.ones_like), Density(lambda t: t)]
    closed = closed_ends(Approximable(Polynomials(1), eps), seen, [0, moment])
    exact = eps * (1 + np.sqrt(1 - moment / eps))
    assert len(closed) == 2 * len(AT)
    assert all(0 <= end - exact <= 2 * AIM for end in closed.values())


def test_the_mean_of_a_line_that_is_cut_off_at_kappa():
    # For f(1) to be large, v = a + b t must be steep. Then |f - v| ≤ eps and |f| ≤ kappa leave
    # the bins' means to the clipped envelopes.
    eps, kappa, at = 0.3, 1.0, np.linspace(0.01, 0.1, 8)
    model, seen = TypeI(Polynomials(2), eps, kappa), [Mean(-1, 0), Mean(0, 1)]

    def mean_of_top(a, b):  # of min(a + b t + eps, kappa) over [0, 1], if it has a corner
        return kappa - (kappa - a - eps) ** 2 / (2 * b)

    # The lowest f near 0 comes from the steepest line, which touches kappa + eps at t = 1.
    a = brentq(lambda a: mean_of_top(a, kappa + eps - a) - 0.85, -0.5, 0.69)
    closed = closed_ends(model, seen, [-0.2, 0.85], at)
    for row, t in enumerate(at):
        lowest = a + (kappa + eps - a) * t - eps
        assert 0 <= closed[row, -1] + lowest <= 2 * AIM


@pytest.mark.parametrize("p", [1, 2, 3])
def test_repeated_points_share_one_value(p):
    x, y = np.append(X, X[::2]), np.append(truth(X) - 0.004, truth(X[::2]) + 0.004)
    model, noise = TypeI(Polynomials(12), 0.1, 1.5), Noise(0.3 / p**2, p)
    closed = closed_ends(model, x, y, noise=noise)
    assert len(closed) == 2 * len(AT)
    assert_agree(closed, model, x, y, noise=noise, every=5)


def test_a_repeated_point_is_bracketed_at_itself():
    # With eps so large, only the ball counts: 2 (f - 1)² ≤ 0.25 - 0.18.
    x, model = np.repeat(AT, 2), Approximable(Polynomials(1), 9)
    closed = closed_ends(model, x, [0.7, 1.3] + [0] * (len(x) - 2), AT, Noise(0.5, 2))
    assert len(closed) == 2 * len(AT)
    for (row, sign), end in closed.items():
        assert 0 <= end - (sign * (row == 0) + np.sqrt(0.035)) <= AIM


@pytest.mark.parametrize("noise", [Noise(0.05, 2), Noise(0.05, 1), Noise(0.01)])
def test_many_sliding_means_in_any_order(noise):
    starts = np.random.default_rng(0).permutation(np.linspace(-1, 0.9, 120))
    seen, model = [Mean(a, a + 0.1) for a in starts], TypeII(Polynomials(8), 0.1, 2)
    problem = posed(model, seen, data(seen), noise=noise)
    assert Shared(problem, Coordinates(problem)).cells.bandwidth == 7
    closed = closed_ends(model, seen, data(seen), noise=noise)
    assert len(closed) == 2 * len(AT)
    assert_agree(closed, model, seen, data(seen), noise=noise, every=7)


def test_a_repeated_point_spends_noise_on_its_spread():
    # Errors f - 1 ± 0.3 in a ball of radius 0.5 leave 2 (f - 1)² ≤ 0.25 - 0.18.
    closed = closed_ends(Approximable(Polynomials(1), 0.1), [0, 0], [0.7, 1.3], AT, Noise(0.5, 2))
    assert len(closed) == 2 * len(AT)
    for (_, sign), end in closed.items():
        assert 0 <= end - (sign + 0.2 + np.sqrt(0.035)) <= AIM


@pytest.mark.parametrize("seen", [list(X[::3]), BINS], ids=["points", "bins"])
def test_repeats_that_differ_by_all_the_noise_are_as_good_as_exact_data(seen):
    model, y, eta = MODELS["type I"], data(seen), 1 / 16
    exact = orec.recovery_band(model, seen, y, AT)
    closed = closed_ends(model, seen * 2, np.append(y - eta, y + eta), noise=Noise(eta))
    assert len(closed) == 2 * len(AT)
    for (row, sign), end in closed.items():
        assert sign * end == pytest.approx((exact.high if sign > 0 else exact.low)[row], abs=AIM)


def test_a_huge_error_does_not_make_a_wide_end_count_as_tight(monkeypatch):
    # At the edge of the model, weights can grow without moving estimate + error.
    def widened(*arguments):
        found = checks.certificates(*arguments)
        return [replace(c, estimate=c.estimate - 1e4, error=c.error + 1e4 + 1e-5) for c in found]

    assert closed_ends(MODELS["classical"], X, truth(X))
    monkeypatch.setattr(ends, "certificates", widened)
    assert not closed_ends(MODELS["classical"], X, truth(X))
    monkeypatch.setattr(ends, "LARGEST_ERROR", np.inf)
    assert closed_ends(MODELS["classical"], X, truth(X))


@pytest.mark.parametrize("field", ["missed", "multipliers"])
def test_a_wrong_proposal_closes_nothing(field, monkeypatch):
    def spoiled(*arguments):
        found = solver.maximise(*arguments)
        getattr(found.at.equations if field == "missed" else found, field)[:, -1] += 1e-5
        return found

    assert closed_ends(MODELS["classical"], WAVES, data(WAVES))
    monkeypatch.setattr(ends, "maximise", spoiled)
    assert not closed_ends(MODELS["classical"], WAVES, data(WAVES))


def test_tables_too_large_leave_the_band_to_the_cutting_planes(monkeypatch):
    model, y = MODELS["type I"], data(BINS)
    right = orec.recovery_band(model, BINS, y, AT)
    monkeypatch.setattr(cells, "MAX_ENTRIES", 100)
    assert not closed_ends(model, BINS, y)
    assert orec.recovery_band(model, BINS, y, AT).high == pytest.approx(right.high, abs=3e-7)


@pytest.mark.parametrize(("n", "is_plain"), [(5, True), (15, False)])
def test_pivots_go_on_only_while_they_need_few_cuts(n, is_plain, monkeypatch):
    monkeypatch.setattr(ends, "_in_lockstep", lambda *arguments: None)
    search = Search(posed(TypeII(Polynomials(n), 0.2, 3), WINDOWS, data(WINDOWS)), 2 * AIM)
    closed = ends.closed_ends(search)
    assert len(closed) == 2 * len(AT) if is_plain else len(closed) < len(AT)
    assert search.refinements <= 4 * (ends.FIRST_CREDIT + 1)


def test_two_crests_in_one_gap_get_a_cut_each():
    # Here the best v of the last model has a flat top, with two crests close together.
    drawn, rng = draw(424, most=25, general=True), np.random.default_rng(424)
    y, at = observe(drawn, member(drawn.model, rng), rng), np.linspace(-0.987, -0.064, 8)
    assert len(closed_ends(*drawn[:2], y, at, drawn.noise)) == 2 * len(at)

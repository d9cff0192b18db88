"""The ends of a band solved all at once, against the cutting planes and closed forms."""

from itertools import pairwise

import numpy as np
import pytest
from bands import AIM, AT, X, assert_agree, closed_ends, posed, truth
from numpy.polynomial import chebyshev
from random_problems import apply, draw, member, observe

import orec_core as orec
from orec_core import Mean, Noise, Polynomials, TypeI, TypeII
from orec_core.cutting_planes.coordinates import Coordinates
from orec_core.cutting_planes.envelopes import Envelopes
from orec_core.lockstep import ends, solver
from orec_core.lockstep.gaps import Gaps
from orec_core.lockstep.program import Shared, suited_goals
from orec_core.machinery import stacks


@pytest.mark.parametrize("p", [None, 1, 1.5, 2, 4, np.inf])
@pytest.mark.parametrize(
    "model",
    [
        orec.Approximable(Polynomials(8), 0.1),
        TypeI(Polynomials(18), 0.1, 1.5),
        TypeII(Polynomials(18), 0.1, 1.5),
        TypeII(orec.Trigonometric(5, 0.7), 0.9, 1),
        orec.Intersection(
            TypeI(orec.Splines([-0.5, 0.1, 0.5]), 0.2, 2), TypeII(Polynomials(9), 0.1, 2)
        ),
    ],
    ids=["classical", "type I", "type II", "periodic", "intersection"],
)
def test_the_ends_close_and_agree_with_the_cutting_planes(model, p):
    noise = p and Noise(0.05, p)
    closed = closed_ends(model, X, truth(X), noise=noise)
    assert len(closed) >= 2 * len(AT) - 1
    assert_agree(closed, model, X, truth(X), noise=noise, every=5)


@pytest.mark.parametrize("seed", range(30))
def test_random_bands_hold_the_truth_and_agree(seed):
    drawn, rng = draw(seed, general=seed % 2), np.random.default_rng(seed)
    drawn = drawn._replace(observations=list(rng.uniform(-1, 1, len(drawn.observations))))
    f = member(drawn.model, rng)
    y, at = observe(drawn, f, rng), np.append(drawn.observations[0], AT)
    closed = closed_ends(*drawn[:2], y, at, drawn.noise)
    assert all(goal.sign * f(at)[goal.row] <= end + 1e-13 for goal, end in closed.items())
    assert_agree(closed, *drawn[:2], y, at, drawn.noise, every=6)


def test_interpolation_gives_the_lebesgue_function():
    x = np.linspace(-1, 1, 9)
    cardinal = chebyshev.chebvander(AT, 8) @ np.linalg.inv(chebyshev.chebvander(x, 8))
    radius = 0.1 * (1 + np.abs(cardinal).sum(axis=1))
    closed = closed_ends(orec.Approximable(Polynomials(9), 0.1), x, truth(x))
    assert len(closed) == 2 * len(AT)
    for (row, sign), end in closed.items():
        assert 0 <= end - (sign * cardinal[row] @ truth(x) + radius[row]) <= AIM * radius[row]


@pytest.mark.parametrize("p", [1, 2, np.inf])
def test_noisy_samples_are_bracketed_at_their_own_points(p):
    model, noise = TypeI(Polynomials(9), 0.05, 1), Noise(0.2, p)
    closed = closed_ends(model, X, truth(X), X, noise)
    assert len(closed) == 2 * len(X)
    assert_agree(closed, model, X, truth(X), X, noise)


def test_the_tightest_of_repeated_samples_counts():
    x, y = np.tile(X, 2), np.append(truth(X) - 0.03, truth(X) + 0.01)
    closed = closed_ends(TypeII(Polynomials(9), 1, 5), x, y, X, Noise(0.05))
    assert len(closed) == 2 * len(X)
    for (row, sign), end in closed.items():
        assert end == pytest.approx(sign * truth(X[row]) + (0.02 if sign > 0 else 0.04), abs=1e-8)


def test_splines_whose_optimum_is_far_from_unique():
    model = TypeII(orec.Splines(np.linspace(-0.95, 0.95, 40)), 0.4, 2)
    closed = closed_ends(model, X, truth(X))
    assert len(closed) >= 2 * len(AT) - 1
    assert_agree(closed, model, X, truth(X), every=7)


@pytest.fixture
def steps(monkeypatch):
    """How many programs took each step of the solver."""
    counts, step = [], solver._step
    monkeypatch.setattr(solver, "_step", lambda *a: counts.append(len(a[1].x)) or step(*a))
    return counts


def test_where_the_data_allow_any_v_each_end_is_kappa_plus_eps():
    model, at = TypeII(Polynomials(34), 0.9, 0.2), np.linspace(-0.99, 0.99, 40)
    closed = closed_ends(model, X, truth(X) / 2, at)
    assert list(closed.values()) == pytest.approx([1.1] * 2 * len(at), abs=AIM)


@pytest.mark.parametrize("seed", [69, 202, 238, 255])
def test_cuts_settle_where_the_best_v_lies_flat_against_its_bound(seed, steps):
    drawn, rng = draw(seed, general=True), np.random.default_rng(seed)
    y, at = observe(drawn, member(drawn.model, rng), rng), np.linspace(-0.99, 0.99, 29)
    closed = closed_ends(*drawn[:2], y, at)
    assert set(closed) == set(suited_goals(posed(*drawn[:2], y, at)))
    assert len(steps) < solver.MAX_STEPS / 2
    assert_agree(closed, *drawn[:2], y, at, every=9)


def test_a_second_try_that_crawls_stops_once_the_check_will_pass(steps):
    # Splines of many knots under densities: the last digits come very slowly.
    drawn = draw(7011, most=20, general=True, densities=True, classical=True)
    rng, at = np.random.default_rng(7011), np.arange(-42, -34) / 100
    y = observe(drawn, member(drawn.model, rng), rng)
    closed = closed_ends(*drawn[:2], y, at)
    assert len(closed) == 2 * len(at)
    assert len(steps) < ends.FINER * solver.MAX_STEPS_WITH_CELLS
    assert_agree(closed, *drawn[:2], y, at, every=2)


def test_broken_lines_have_cuts_only_at_their_kinks():
    knots = np.linspace(-0.9, 0.9, 14)
    model = TypeII(orec.Splines(knots, 1), 1, 0.2)
    problem = posed(model, X, truth(X))
    gaps = Shared(problem, Coordinates(problem)).gaps
    assert gaps.left == pytest.approx([-1, *knots, 1])
    assert not gaps.width.any()
    assert len(closed_ends(model, X, truth(X))) == 2 * len(AT)


@pytest.mark.parametrize("eps", [1e-6, 1e2])
def test_a_ball_of_noise_far_from_eps_in_size(eps):
    model, y, noise = TypeII(Polynomials(6), eps, 5), X**3 + 0.01 * np.cos(99 * X), Noise(0.1, 2)
    closed = closed_ends(model, X, y, noise=noise)
    assert len(closed) == 2 * len(AT)
    assert_agree(closed, model, X, y, noise=noise, every=7)


@pytest.mark.parametrize("noise", [None, Noise(0.05, 2)])
def test_a_start_from_the_neighbour_saves_steps_and_changes_no_end(noise, steps, monkeypatch):
    model, at = TypeI(Polynomials(12), 0.1, 2), np.linspace(-0.2, 0.2, 30)
    cold = closed_ends(model, X, truth(X), at, noise)
    when_cold, steps[:] = sum(steps), []
    monkeypatch.setattr(ends, "ENTRIES_AT_ONCE", 20_000)
    assert closed_ends(model, X, truth(X), at, noise) == pytest.approx(cold, abs=3e-7)
    assert sum(steps) < 0.9 * when_cold


def test_bins_that_do_not_overlap():
    model, bins = TypeII(Polynomials(12), 0.1, 2), [Mean(*pair) for pair in pairwise(X[::2])]
    y = [apply(mean, truth) for mean in bins]
    closed = closed_ends(model, [*bins, 0.0], [*y, truth(0)])
    assert len(closed) == 2 * len(AT)
    assert_agree(closed, model, [*bins, 0.0], [*y, truth(0)])


@pytest.mark.parametrize("noise", [Noise(0.2), Noise(0.3, 2)])
def test_many_rough_samples_are_thinned_without_loss(noise, monkeypatch):
    rng, sizes = np.random.default_rng(0), []
    x = rng.uniform(-1, 1, 1200)
    y = np.sin(x) + rng.uniform(-0.2, 0.2, len(x))
    model = TypeI(Polynomials(5), 0.02 if noise.p == np.inf else 0.19, 2)

    def counted(shared, *rest):
        sizes.append(len(shared.kept))
        return solver.maximise(shared, *rest)

    monkeypatch.setattr(ends, "maximise", counted)
    closed = closed_ends(model, x, y, noise=noise)
    assert sizes[0] < min(sizes[-1], 50)
    assert len(closed) == 2 * len(AT)
    assert_agree(closed, model, x, y, noise=noise, every=6)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda found: found._replace(multipliers=0.999 * found.multipliers),
        lambda found: found._replace(multipliers=np.nan * found.multipliers),
        lambda found: found._replace(at=found.at._replace(e=found.at.e[:, ::-1])),
    ],
)
def test_a_wrong_proposal_closes_nothing_and_the_band_is_still_right(spoil, monkeypatch):
    model, noise = TypeII(Polynomials(7), 0.1, 50), Noise(0.05, 2)
    right = orec.recovery_band(model, X, truth(X), AT, noise=noise)
    monkeypatch.setattr(ends, "maximise", lambda *arguments: spoil(solver.maximise(*arguments)))
    assert not closed_ends(model, X, truth(X), noise=noise)
    band = orec.recovery_band(model, X, truth(X), AT, noise=noise)
    assert np.append(band.low, band.high) == pytest.approx(
        np.append(right.low, right.high), abs=1e-6
    )


def test_only_values_that_are_open_are_suited():
    model, wanted = TypeII(Polynomials(4), 1, 2), [Mean(0, 1), 0.25, 0.5]
    for observations, noise, rows in (
        ([0.5], None, {1}),
        ([0.5, 0.5], Noise(0.1), {1, 2}),
        ([0.5, 0.5], Noise(0.1, 2), {1, 2}),
    ):
        problem = posed(model, observations, np.zeros(len(observations)), wanted, noise)
        assert {goal.row for goal in suited_goals(problem)} == rows


@pytest.mark.parametrize(
    "model",
    [
        TypeII(Polynomials(40), 0.1, 1),
        TypeI(orec.Splines([-0.3, 0.2, 0.21], 1), 0.1, 1),
        TypeII(orec.Trigonometric(6, 0.3), 0.1, 1),
        orec.Intersection(*(orec.Approximable(orec.Trigonometric(3, t), 0.1) for t in (0.3, 0.7))),
    ],
)
def test_the_bound_on_sup_norms_meets_the_true_extrema(model):
    problem = posed(model, X, 0 * X)
    size = len(problem.belief.part_of_column)
    c = 5 * np.random.default_rng(0).normal(size=(20, size))
    exact = np.array([Envelopes(problem, row).inflation for row in c])
    bound = Gaps(problem, np.eye(size)).sup_norms(c)
    assert np.all(bound >= exact * (1 - 1e-13))
    assert bound == pytest.approx(exact, rel=1e-9)


def test_one_singular_matrix_does_not_stop_a_stack():
    solve = stacks.solver(np.array([np.diag([2.0, 4]), np.diag([1.0, 0])]))
    assert solve(np.array([[2.0, 2], [3, 0]]))[0] == pytest.approx([1, 0.5])


def test_banded_factors_solve_and_fail_one_by_one():
    matrix, targets = np.diag([4.0, 5, 6]) + np.eye(3, k=1) + np.eye(3, k=-1), np.ones((2, 3))
    root = stacks.BandedCholesky(np.array([np.full((3, 2), np.nan), [[4, 1], [5, 1], [6, 0]]]))
    assert matrix @ root.solve(root.solve(targets), transposed=True)[1] == pytest.approx(1)


@pytest.mark.parametrize("size", [3, stacks.WIDEST_TABULATED + 1])
def test_the_gram_matrices_of_shared_rows(size):
    rng = np.random.default_rng(0)
    rows, weights = rng.normal(size=(7, size)), rng.random((2, 7))
    expected = np.einsum("br,ri,rj->bij", weights, rows, rows)
    assert stacks.SharedGram(rows)(weights) == pytest.approx(expected)

"""Theorems 1, 3 and 4 in R^d, against the direct maximisation over the model."""

import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import orec_core as orec
from orec_core.finite import Near, optimal_rule


def direct(model, L, Q, noise):
    f = cp.Variable(len(Q))
    constraints = [cp.pnorm(L @ f, noise.p) <= noise.eta if noise else L @ f == 0]
    for near in model:
        scale = 1 if near.weights is None else near.weights
        v = 0 * f if near.V is None else near.V @ cp.Variable(near.V.shape[1])
        constraints.append(cp.pnorm(cp.multiply(scale, f - v), near.p) <= near.eps)
        if near.kappa < np.inf:
            constraints.append(cp.pnorm(cp.multiply(scale, v), near.p) <= near.kappa)
    return cp.Problem(cp.Maximize(Q @ f), constraints).solve(solver="CLARABEL")


@given(st.integers(0, 10**6))
def test_against_the_direct_maximisation(seed):
    rng = np.random.default_rng(seed)
    d, m = 9, int(rng.integers(3, 7))
    L, Q = rng.normal(size=(m, d)), rng.normal(size=d)

    def near(V, kappa=np.inf):
        p = rng.choice([1, 1.5, 2, 3, np.inf])
        return Near(V, rng.uniform(0.1, 1), kappa, p=p, weights=rng.uniform(0.5, 2, d))

    V = rng.normal(size=(d, 7))
    model = [
        [near(V, 2.0)],
        [near(V), near(None)],
        [near(V), near(V[:, :2]), near(rng.normal(size=(d, 4)))],
    ][seed % 3]
    noise = orec.Noise(0.1, rng.choice([1, 2, 4, np.inf])) if rng.random() < 0.5 else None
    rule = optimal_rule(model, L, Q, noise=noise)
    assert rule.error == pytest.approx(direct(model, L, Q, noise), rel=1e-6)
    assert rule.error * (1 - 1e-7) <= rule.lower_bound <= rule.error
    assert Q @ rule.witness(range(d)) == pytest.approx(rule.lower_bound)
    missed = direct(model, 0 * L, Q - rule.weights @ L, None) if seed % 3 < 2 else 0
    assert missed <= rule.error * (1 + 1e-6)


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
def test_a_euclidean_ball_gives_least_squares(scale):
    rng = np.random.default_rng(0)
    L, Q = rng.normal(size=(3, 6)), rng.normal(size=6)
    rule = optimal_rule(Near(None, scale, p=2), L, Q)
    weights, residual = np.linalg.lstsq(L.T, Q)[:2]
    assert rule.weights == pytest.approx(weights, abs=1e-5)
    assert rule.error == pytest.approx(scale * np.sqrt(residual[0]), rel=1e-7)


def test_edges_and_bad_input():
    ball, L, Q = Near(None, 1), np.eye(1, 3), np.ones(3)
    assert optimal_rule(ball, np.empty((0, 3)), Q).error == pytest.approx(3)
    assert optimal_rule(ball, np.eye(3), Q).error < 1e-9
    with pytest.raises(orec.UnboundedError, match="kernel of L"):
        optimal_rule(Near(np.eye(3, 2), 1), L, Q)
    with pytest.raises(ValueError, match=r"model\[1\].V has length 2"):
        optimal_rule([ball, Near(np.eye(2), 1)], L, Q)
    with pytest.raises(ValueError, match=r"weights\[1\] must be positive"):
        Near(None, 1, weights=[1, 0, 1])
    with pytest.raises(ValueError, match="L must have one column for each"):
        optimal_rule(ball, np.eye(2), Q)

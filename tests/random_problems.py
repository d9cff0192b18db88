"""Seeded random problems, and an independent way to apply functionals and draw members."""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, legendre
from scipy.interpolate import BSpline

import orec_core as orec


class Drawn(NamedTuple):
    model: object
    observations: list
    quantity: object
    noise: object

    def rule(self, **options):
        return orec.optimal_rule(*self[:3], noise=self.noise, **options)


def points(rng, m):
    layout = rng.choice(["uniform", "equispaced", "gap", "clusters", "chebyshev"])
    if layout == "equispaced":
        return np.linspace(-1, 1, m)
    if layout == "chebyshev":
        return np.cos(np.pi * (np.arange(m) + 0.5) / m)
    if layout == "gap":
        return rng.choice([-1, 1], m) * rng.uniform(rng.uniform(0.1, 0.7), 1, m)
    if layout == "clusters":
        centres = rng.uniform(-0.9, 0.9, rng.integers(1, 6))
        return rng.choice(centres, m) + 10 ** rng.uniform(-9, -1) * rng.uniform(-1, 1, m)
    return rng.uniform(-1, 1, m)


def space(rng, n, general):
    kind = rng.choice(["polynomials", "trigonometric", "splines"]) if general else "polynomials"
    if kind == "trigonometric":
        return orec.Trigonometric(n // 2, rng.choice([None, 0.7, 2.5, 9.0]))
    if kind == "splines":
        knots = np.linspace(-1, 1, max(n - 2, 2))[1:-1]
        return orec.Splines(knots + rng.uniform(-0.5, 0.5, len(knots)) / n, rng.integers(1, 4))
    return orec.Polynomials(n)


def span(rng, kind=orec.Mean):
    return kind(*np.sort(rng.uniform(-1, 1, 2)))


def density(rng):
    centre, width, frequency = rng.uniform(-1, 1), rng.uniform(0.1, 0.5), rng.uniform(0, 8)
    if rng.random() < 0.5:
        return orec.Density(lambda x: np.exp(-(((x - centre) / width) ** 2)))
    return orec.Density(lambda x: np.cos(frequency * x + centre))


def draw(seed, *, most=12, ratio=1e3, general=False, densities=False, classical=False):
    """`general` brings other spaces, intersections and observed means."""
    rng = np.random.default_rng(seed)
    m = int(rng.integers(1, most + 1))

    def model():
        eps = 10 ** rng.uniform(-2, 0)
        chosen = space(rng, int(rng.integers(1, 3 * m + 1)), general)
        if classical and rng.random() < 0.25:
            return orec.Approximable(chosen, eps)
        kind = rng.choice([orec.TypeI, orec.TypeII])
        return kind(chosen, eps, eps * 10 ** rng.uniform(-1, np.log10(ratio)))

    several = general and rng.random() < 0.3
    chosen = (
        orec.Intersection(*(model() for _ in range(rng.integers(2, 4)))) if several else model()
    )
    observations = list(points(rng, m))
    if general and rng.random() < 0.5:
        observations = [span(rng) if rng.random() < 0.5 else x for x in observations]
    if densities:
        observations = [density(rng) if rng.random() < 0.5 else x for x in observations]
    quantities = [orec.Point(rng.uniform(-1, 1)), orec.Mean(), span(rng, orec.Integral)]
    quantities += [density(rng)] * densities
    eta, p = 10 ** rng.uniform(-3, 0), rng.choice([1, 1.3, 2, 4, np.inf])
    noise = orec.Noise(eta, p) if rng.random() < 0.35 else None
    return Drawn(chosen, observations, quantities[rng.integers(len(quantities))], noise)


def apply(functional, f, panels=400):
    """A functional's value on f, by composite Gauss quadrature on [-1, 1]."""
    if isinstance(functional, float):
        functional = orec.Point(functional)
    if isinstance(functional, orec.Point):
        return float(f(np.array([functional.x]))[0])
    a, b = getattr(functional, "a", None), getattr(functional, "b", None)
    edges = np.linspace(-1 if a is None else a, 1 if b is None else b, panels + 1)
    u, w = legendre.leggauss(8)
    t = (edges[:-1, None] + np.diff(edges)[:, None] * (u + 1) / 2).ravel()
    weight = functional.w(t) if isinstance(functional, orec.Density) else 1
    mean = np.tile(w, panels) @ (f(t) * weight) / (2 * panels)
    return mean if isinstance(functional, orec.Mean) else mean * (edges[-1] - edges[0])


def design(space, t):
    """A textbook basis of the space, at t."""
    if isinstance(space, orec.Polynomials):
        return chebyshev.chebvander(t, space.n - 1)
    if isinstance(space, orec.Splines):
        knots = np.pad([-1, *sorted(space.knots), 1], space.degree, mode="edge").astype(float)
        return BSpline.design_matrix(t, knots, space.degree).toarray()
    angles = 2 * np.pi / (space.period or 2) * np.outer(t, np.arange(space.degree + 1))
    return np.hstack([np.cos(angles), np.sin(angles[:, 1:])])


def member(model, rng):
    """A random f in the model, near its boundary."""
    parts = model.models if isinstance(model, orec.Intersection) else [model]
    fine = np.cos(np.linspace(0, np.pi, 4001))
    first = min(parts, key=lambda part: part.eps)
    coefficients = rng.normal(size=first.space.dimension) / (1 + np.arange(first.space.dimension))
    frequency, phase = rng.uniform(1, 12), rng.uniform(0, 6)

    def v(t):
        return design(first.space, t) @ coefficients

    size = 0.99 * min(getattr(first, "kappa", np.inf), 1e3 * first.eps) / np.abs(v(fine)).max()

    def f(t):
        return size * v(t) + first.eps * np.tanh(3 * np.sin(frequency * t + phase))

    # Scale into the other constraints, taking a least-squares fit as each approximant.
    stretch = [1.0]
    for part in parts:
        kappa, rows = getattr(part, "kappa", np.inf), design(part.space, fine)
        if isinstance(part, orec.TypeI):
            stretch.append(1.01 * np.abs(f(fine)).max() / kappa)
        if part is not first:
            fit = rows @ np.linalg.lstsq(rows, f(fine))[0]
            stretch += [1.01 * np.abs(f(fine) - fit).max() / part.eps]
            stretch += [1.01 * np.abs(fit).max() / kappa]
    return lambda t: f(t) / max(stretch)


def observe(drawn, f, rng):
    """The data of f, with the noise at its limit."""
    y = np.array([apply(functional, f) for functional in drawn.observations])
    if drawn.noise is None:
        return y
    e = rng.normal(size=len(y))
    if drawn.noise.p == np.inf:
        e = np.sign(e)
    return y + drawn.noise.eta * e / np.linalg.norm(e, drawn.noise.p)

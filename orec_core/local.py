"""Given the data: the tightest interval for a quantity, and what the data demand of a model."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .consistency import least_eps, search_given_data
from .cutting_planes.coordinates import WAY_OUT
from .cutting_planes.goal import Goal
from .errors import UnboundedError
from .intake import Setting, admit, with_fitted_basis
from .lockstep.ends import closed_ends
from .machinery.arrays import ROUNDING, Array, largest
from .machinery.threads import one_blas_thread
from .reporting import Summarised, warn_if_wide
from .words import checks
from .words.functionals import Functional
from .words.models import Approximable, Model, Noise
from .words.spaces import Space

MAX_BAND_POINTS = 10_000


@dataclass(frozen=True, eq=False, repr=False)
class Interval(Summarised):
    """Q(f) lies between `low` and `high`. The best estimate is `center`, off by at most `radius`.

    All four are floats, or arrays for a band.
    """

    low: Any
    high: Any

    @property
    def center(self) -> Any:
        return (self.low + self.high) / 2

    @property
    def radius(self) -> Any:
        return (self.high - self.low) / 2

    def _summary(self) -> dict[str, str]:
        if np.ndim(self.low):
            return {"points": str(len(self.low)), "largest radius": f"{largest(self.radius):.5g}"}
        # Enough digits to show the radius to four places beside a large centre.
        ratio = abs(self.center) / self.radius if self.radius else 1
        digits = min(15, 4 + math.ceil(math.log10(max(ratio, 1))))
        ends = {name: f"{getattr(self, name):.{digits}g}" for name in ("low", "high", "center")}
        return ends | {"radius": f"{self.radius:.4g}"}


def _outer_ends(setting: Setting, y: ArrayLike, tol: float) -> tuple[Array, Array]:
    """For each wanted functional, ends of the form a·y ± (error of a)."""
    problem = with_fitted_basis(setting.given(y))
    # Neighbours have nearly the same solution, so they are solved in turn.
    order = np.argsort(problem.wanted.first_sites)
    search = search_given_data(replace(problem, wanted=problem.wanted[order]), tol)
    closed = closed_ends(search)
    ends, gap = np.empty((2, len(order))), 0.0
    for side, sign in enumerate((-1, 1)):
        for row in range(len(order))[::-sign]:
            if (goal := Goal(row, sign)) not in closed:
                bracket = search.maximise(goal)
                closed[goal], gap = bracket.upper, max(gap, bracket.gap)
            ends[side, order[row]] = sign * closed[goal]
    if not np.isfinite(ends).all():
        raise UnboundedError(f"No finite interval could be certified. {WAY_OUT}")
    warn_if_wide(gap, tol, "The interval", depth=1)
    # Data on the very edge of the model can leave the two ends crossed by a hair.
    low, high = np.sort(ends + setting.center * problem.wanted.of_one, axis=0).astype(float)
    return low - 2 * ROUNDING * np.abs(low), high + 2 * ROUNDING * np.abs(high)


@one_blas_thread()
def local_interval(
    model: Model,
    observations: Any,
    quantity: Functional,
    y: ArrayLike,
    *,
    noise: Noise | None = None,
    domain: Any = (-1, 1),
    tol: float = 1e-7,
) -> Interval:
    """The tightest interval that holds Q(f) for every f in the model that fits the data `y`.

    Its ends are rounded outward, so it holds the truth even where it warns that it is not
    tight. Up to `tol`, it lies inside `rule(y) ± rule.error`. Raises `InconsistentDataError`,
    with a value of eps or kappa that would do, if no such f exists.
    """
    tol = checks.tolerance(tol)
    low, high = _outer_ends(admit(model, observations, quantity, noise, domain), y, tol)
    return Interval(float(low[0]), float(high[0]))


@one_blas_thread()
def recovery_band(
    model: Model,
    observations: Any,
    y: ArrayLike,
    at: Any,
    *,
    noise: Noise | None = None,
    domain: Any = (-1, 1),
    tol: float = 1e-7,
) -> Interval:
    """The `local_interval` of f(t) for each t in `at`, as arrays. The solves share their work."""
    tol = checks.tolerance(tol)
    setting = admit(model, observations, at, noise, domain, many=True)
    checks.integer(len(setting.problem.wanted), "the length of at", 0, MAX_BAND_POINTS)
    return Interval(*_outer_ends(setting, y, tol))


@one_blas_thread()
def smallest_eps(
    space: Space,
    observations: Any,
    y: ArrayLike,
    *,
    noise: Noise | None = None,
    domain: Any = (-1, 1),
) -> float:
    """The least eps for which some f within eps of `space` fits the data.

    It is 0 if a member of the space fits them, to rounding. The true f may need more: the
    data say nothing of its distance from the space between the observations.
    """
    setting = admit(Approximable(space, 1), observations, [], noise, domain, many=True)
    return least_eps(with_fitted_basis(setting.given(y)))

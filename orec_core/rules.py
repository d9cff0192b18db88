"""Before the data: the best rule, and the worst-case error of any rule."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .cutting_planes.bracket import Bracket
from .cutting_planes.coordinates import WAY_OUT
from .cutting_planes.goal import Goal
from .cutting_planes.search import Search
from .errors import UnboundedError
from .hints import from_optimal_rule, from_sdp
from .intake import Setting, admit, with_fitted_basis
from .machinery.arrays import ROUNDING, Array, round_up
from .machinery.threads import one_blas_thread
from .reporting import Summarised, warn_if_wide
from .words import checks
from .words.functionals import Functional
from .words.models import Model, Noise

ROUNDS_BEFORE_HINT = 6


@dataclass(frozen=True, eq=False, repr=False)
class Rule(Summarised):
    """The estimate `offset + weights @ y` of Q(f), with its guarantee.

    Attributes
    ----------
    weights : one for each observation, in their order.
    offset : zero unless the model has a `center`.
    error : no f in the model is missed by more than this.
    lower_bound : no method at all, linear or not, can promise less.
    witness : a function of the model that the data cannot tell from `center`, although its
        quantity is greater by `lower_bound`. It is a limit of continuous functions, and may jump.
    """

    weights: Array
    offset: float
    error: float
    lower_bound: float
    witness: Callable[[Any], Any]

    def __call__(self, y: ArrayLike) -> Any:
        """The estimate from one data set, or one estimate for each row of a matrix."""
        estimate = self.offset + checks.data_sets(y, len(self.weights)) @ self.weights
        return estimate if estimate.ndim else float(estimate)

    def _summary(self) -> dict[str, str]:
        size = np.abs(self.weights)
        used = np.count_nonzero(size > 1e-6 * size.max(initial=0))
        rows = {
            "worst-case error": f"{self.error:.5g}",
            "lower bound": f"{self.lower_bound:.5g}",
            "observations used": f"{used} of {len(size)}",
        }
        return rows | ({"offset": f"{self.offset:.4g}"} if self.offset else {})


class _WitnessFunction:
    """A bracket's witness, scaled into the model and read in the user's coordinates."""

    def __init__(self, setting: Setting, bracket: Bracket) -> None:
        self._setting = setting
        self._witness = bracket.witness if bracket.lower > 0 else None

    def __call__(self, t: Any) -> Any:
        setting, witness = self._setting, self._witness
        x, unit = setting.domain.locate(t, "t")
        values = np.zeros(x.size)
        if witness and x.size:
            # Cells are closed on the left, so the right end is read from just inside.
            values[:] = witness.between_atoms(np.minimum(np.ravel(unit), 1 - ROUNDING / 2))
            on_atom = np.isin(x.ravel(), setting.atoms)
            values[on_atom] = witness.at_atoms()[np.searchsorted(setting.atoms, x.ravel()[on_atom])]
            values /= witness.inflation
        values = setting.center + values.reshape(x.shape)
        return values if x.ndim else float(values)


def _solved(bracket: Bracket) -> Bracket:
    if bracket.certificate.error == math.inf:
        raise UnboundedError(f"No finite guarantee could be certified. {WAY_OUT}")
    return bracket


@one_blas_thread()
def optimal_rule(
    model: Model,
    observations: Any,
    quantity: Functional,
    *,
    noise: Noise | None = None,
    domain: Any = (-1, 1),
    tol: float = 1e-7,
    sparse: bool = False,
) -> Rule:
    """The estimate of Q(f) with the least worst-case error (Theorems 1, 3 and 4).

    Minimises, over all ways to use the data y_i = ℓ_i(f) + e_i, the largest error over f in
    `model` and e in `noise`. The least error lies in [`lower_bound`, `error`], and both ends
    are recomputed from the solution. If they are more than `tol` apart (relative), they are
    still valid, and a `ToleranceWarning` says so.

    `observations` is an array of abscissae in `domain`, or a sequence of functionals. Of all
    optimal weights the rule has those of least Euclidean norm, or with `sparse=True` a vertex,
    which has few nonzeros. Raises `UnboundedError` if no finite guarantee exists.
    """
    tol = checks.tolerance(tol)
    if not isinstance(sparse, bool | np.bool_):
        raise ValueError(f"sparse must be True or False, not {sparse!r}")
    setting = admit(model, observations, quantity, noise, domain)
    problem = with_fitted_basis(setting.problem)
    bracket = _solved(Search(problem, tol, hint=from_sdp(problem)).maximise(Goal(0)))
    bracket.polish(tol, shortest=not sparse)
    warn_if_wide(bracket.gap, tol, "The rule's error")
    weights, error = bracket.certificate.weights, bracket.certificate.error
    weights.flags.writeable = False  # the guarantee is for these weights
    offset = setting.offset(weights) + 0.0
    lower_bound = max(bracket.lower * (1 - 4 * ROUNDING), 0.0)
    if lower_bound > error * (1 + 1e-9) + bracket.zero:
        raise ArithmeticError(f"The bracket [{lower_bound}, {error}] is inverted: this is a bug")
    return Rule(
        weights,
        offset,
        error + ROUNDING * abs(offset),
        min(lower_bound, error),
        _WitnessFunction(setting, bracket),
    )


@one_blas_thread()
def worst_case_error(
    model: Model,
    observations: Any,
    quantity: Functional,
    weights: ArrayLike,
    *,
    noise: Noise | None = None,
    domain: Any = (-1, 1),
    tol: float = 1e-7,
) -> float:
    """The largest error of the estimate `weights @ y` over the model and the noise.

    The result is an upper bound, within `tol` (relative) of the truth unless it warns. With
    a `center`, the weights act on the data's departure from it, as those of a `Rule` do.
    In the classical model, weights that are not exact on the space raise `UnboundedError`.
    """
    tol = checks.tolerance(tol)
    problem = admit(model, observations, quantity, noise, domain).problem
    a = checks.vector(weights, "weights", len(problem.observed))
    blind = problem.missed_by(a)
    try:
        search = Search(blind, tol, hint=from_sdp(blind))
    except UnboundedError:
        raise UnboundedError(
            "No finite guarantee exists: weights do not give the quantity exactly on the space, "
            "and this model allows any member of it. Use a bounded model: TypeI or TypeII."
        ) from None
    bracket = _solved(search.maximise(Goal(0), rounds=ROUNDS_BEFORE_HINT))
    if bracket.gap > search.aim:
        if problem.belief.bound < math.inf and (
            hint := from_optimal_rule(problem, a, tol, bracket)
        ):
            search = Search(hint.witness.problem, tol, hint=hint)
        bracket = min(bracket, search.maximise(Goal(0)), key=lambda found: found.gap)
    error = round_up(bracket.upper + problem.belief.noise_cost(a))
    warn_if_wide(bracket.gap * bracket.upper / (error or 1), tol, "The worst-case error")
    return error

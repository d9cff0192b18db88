"""What is believed about f, and about the errors in the observations. Norms are sup norms."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

from . import checks
from .spaces import Space


class Triple(NamedTuple):
    """f is within `eps` of some v in `space` with ‖v‖ ≤ `kappa`. No space means {0}."""

    space: Space | None
    eps: float
    kappa: float = math.inf


class Model(ABC):
    """A set of functions: the centre plus those that satisfy each of a list of triples."""

    @abstractmethod
    def _triples(self) -> list[Triple]: ...

    def _center(self) -> float | None:
        """None if the model is unbounded: then every constant is a centre."""
        return None


@dataclass(frozen=True)
class _NearSpace(Model):
    space: Space
    eps: float

    def __post_init__(self) -> None:
        if not isinstance(self.space, Space):
            raise ValueError(
                f"space must be Polynomials, Trigonometric or Splines, not {self.space!r}"
            )
        object.__setattr__(self, "eps", checks.positive(self.eps, "eps"))


class Approximable(_NearSpace):
    """The classical model: f is within `eps` of `space`."""

    def _triples(self) -> list[Triple]:
        return [Triple(self.space, self.eps)]


@dataclass(frozen=True)
class _Bounded(_NearSpace):
    kappa: float
    center: float = 0

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "kappa", checks.positive(self.kappa, "kappa", infinite=True))
        object.__setattr__(self, "center", checks.real(self.center, "center"))

    def _center(self) -> float | None:
        return self.center if self.kappa < math.inf else None


class TypeI(_Bounded):
    """f is within `eps` of `space`, and ‖f - center‖ ≤ `kappa` (Theorem 3)."""

    def _triples(self) -> list[Triple]:
        bound = [Triple(None, self.kappa)] if self.kappa < math.inf else []
        return [Triple(self.space, self.eps), *bound]


class TypeII(_Bounded):
    """f is within `eps` of some v in `space` with ‖v - center‖ ≤ `kappa` (Theorem 1)."""

    def _triples(self) -> list[Triple]:
        return [Triple(self.space, self.eps, self.kappa)]


@dataclass(frozen=True, init=False)
class Intersection(Model):
    """f is in each of the models (Theorem 4). The bounded ones must share their centre."""

    models: tuple[Model, ...]

    def __init__(self, *models: Model) -> None:
        if not models:
            raise ValueError("models is empty: an Intersection needs at least one model")
        flat: list[Model] = []
        for i, model in enumerate(models):
            if not isinstance(model, Model):
                raise ValueError(f"models[{i}] must be a model, not {model!r}")
            flat += model.models if isinstance(model, Intersection) else [model]
        object.__setattr__(self, "models", tuple(flat))
        if len(self._centers()) > 1:
            raise ValueError(
                f"models have different values of center, {self._centers()}. Their intersection "
                "need not be symmetric, so the theorems do not cover it; give them one center"
            )

    def __repr__(self) -> str:
        return f"Intersection({', '.join(map(repr, self.models))})"

    def _centers(self) -> list[float]:
        return sorted({c for model in self.models if (c := model._center()) is not None})

    def _center(self) -> float | None:
        return next(iter(self._centers()), None)

    def _triples(self) -> list[Triple]:
        return list(dict.fromkeys(t for model in self.models for t in model._triples()))


@dataclass(frozen=True)
class Noise:
    """The vector e of observation errors satisfies ‖e‖_p ≤ `eta`."""

    eta: float
    p: float = math.inf

    def __post_init__(self) -> None:
        eta = checks.real(self.eta, "eta")
        if eta < 0:
            raise ValueError(f"eta must not be negative, but is {eta}")
        object.__setattr__(self, "eta", eta)
        object.__setattr__(self, "p", checks.exponent(self.p, "p"))

"""Linear functionals: what is observed of f, and what is wanted."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from . import checks


class Functional:
    """A continuous linear functional on the functions of the domain."""


@dataclass(frozen=True)
class Point(Functional):
    """The value f(x)."""

    x: checks.Abscissa

    def __post_init__(self) -> None:
        checks.abscissa(self.x, "x")


@dataclass(frozen=True)
class OverInterval(Functional):
    a: checks.Abscissa | None = None
    b: checks.Abscissa | None = None

    def __post_init__(self) -> None:
        ends = {name: end for name, end in (("a", self.a), ("b", self.b)) if end is not None}
        for name, end in ends.items():
            checks.abscissa(end, name)
        if len(ends) == 2:
            checks.interval(self.a, self.b, ("a", "b"))


class Mean(OverInterval):
    """The mean of f from `a` to `b`. An end left out is the domain's."""


class Integral(OverInterval):
    """The integral of f from `a` to `b`. An end left out is the domain's. Dates count in days."""


@dataclass(frozen=True)
class Density(Functional):
    """The integral of f·w over the domain.

    `w` takes an array of abscissae (datetime64 over dates, where the integral counts in days).
    It is known through samples only, so list in `breakpoints` its jumps, its kinks and the
    two sides of any feature narrower than a thousandth of the domain.
    """

    w: Callable[[Any], Any]
    breakpoints: Any = ()

    def __post_init__(self) -> None:
        if not callable(self.w):
            raise ValueError(f"w must be a function, not {self.w!r}")
        shape = checks.abscissae(self.breakpoints, "breakpoints")[0].shape
        if len(shape) != 1:
            raise ValueError(f"breakpoints must be a sequence of abscissae, but has shape {shape}")
        object.__setattr__(self, "breakpoints", tuple(self.breakpoints))

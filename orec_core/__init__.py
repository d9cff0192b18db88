"""Computational Optimal Recovery: optimal estimates with a checked error bracket."""

from typing import Any

from . import programs, toeplitz
from .errors import InconsistentDataError, ToleranceWarning, UnboundedError
from .local import Interval, local_interval, recovery_band, smallest_eps
from .rules import Rule, optimal_rule, worst_case_error
from .words.functionals import Density, Integral, Mean, Point
from .words.models import Approximable, Intersection, Noise, TypeI, TypeII
from .words.spaces import Polynomials, Splines, Trigonometric

__all__ = [
    "Approximable",
    "Density",
    "InconsistentDataError",
    "Integral",
    "Intersection",
    "Interval",
    "Mean",
    "Noise",
    "Point",
    "Polynomials",
    "Rule",
    "Splines",
    "ToleranceWarning",
    "Trigonometric",
    "TypeI",
    "TypeII",
    "UnboundedError",
    "local_interval",
    "optimal_rule",
    "programs",
    "read_samples",
    "recovery_band",
    "smallest_eps",
    "toeplitz",
    "worst_case_error",
]


def read_samples(
    path: Any,
    x: str | int | None = None,
    y: str | int | None = None,
    *,
    dayfirst: bool | None = None,
    dates: Any = None,
    decimal: Any = None,
    sheet: str | int | None = None,
) -> tuple[Any, Any]:
    """Read abscissae and values from a CSV, TSV, text or xlsx file, as two arrays.

    `x` and `y` name the columns. The other options settle what a file leaves open, and an
    error names the one that is needed; docs/files.md has them all. Needs the `files` extra.
    """
    try:
        from .lab.samples import read_samples as read
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError(
            f'read_samples needs {error.name}: in a clone, run pip install ".[files]"'
        ) from error
    return read(path, x, y, dayfirst=dayfirst, dates=dates, decimal=decimal, sheet=sheet)

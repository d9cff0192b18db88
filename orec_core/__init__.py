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


def read_samples(path: Any, x: Any = None, y: Any = None, **options: Any) -> tuple[Any, Any]:
    """Read abscissae and values from a CSV, TSV, text or xlsx file; see docs/files.md.

    `x` and `y` name the two columns. It needs pandas: install the `files` extra.
    """
    from .lab import samples

    return samples.read_samples(path, x, y, **options)

"""Computational Optimal Recovery: optimal estimates with a checked error bracket."""

import importlib
import os
from typing import Any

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
    "recovery_band",
    "smallest_eps",
    "worst_case_error",
]

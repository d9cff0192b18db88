"""Computational Optimal Recovery: optimal estimates with a checked error bracket."""

from .errors import InconsistentDataError, ToleranceWarning, UnboundedError

__all__ = ["InconsistentDataError", "ToleranceWarning", "UnboundedError"]

"""What the package raises and warns."""


class UnboundedError(ValueError):
    """No finite guarantee exists, or none that floating point can certify."""


class InconsistentDataError(ValueError):
    """No function of the model fits the data."""


class ToleranceWarning(UserWarning):
    """The answer is valid, but its bracket is wider than was asked for."""

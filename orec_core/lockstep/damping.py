"""What is added to Newton's matrix in z, where the programs are far from linear.

The constants affect speed only, since every end is checked.
"""

import numpy as np

from ..machinery.arrays import Array
from ..machinery.stacks import mix
from .equations import RowsWithCells

PER_RESIDUAL = 0.3  # as Levenberg and Marquardt do
PER_VIOLATION = 0.003  # without it, z drifts where the optimum is not unique
ONCE_PRICED = 0.001  # the multipliers will do, and z needs only to become feasible
MEMORY = 0.8  # the share of the curvature met so far that a step passes on
LEAST_COSINE = 0.01  # between a step and the change in the gradient, for that to be curvature


def drag(unbalanced: Array, violation: Array, is_priced: Array) -> Array:
    """The damping in all directions."""
    return PER_RESIDUAL * unbalanced + PER_VIOLATION * violation + ONCE_PRICED * is_priced


class Overshoots:
    """A step that meets a new corner overshoots. The curvature that it met holds back the next."""

    def __init__(self, count: int, size: int) -> None:
        self.met = np.zeros((count, size, size))
        self.last: tuple[Array, Array, Array] | None = None

    def curvature(self, equations: RowsWithCells, unbalanced: Array) -> Array:
        z, by_z = equations.shape.u[:, :-1], equations.by_z
        if self.last:
            step, change = z - self.last[0], mix(equations.a, by_z - self.last[1])
            along, lengths = np.vecdot(step, change), np.linalg.norm([step, change], axis=2)
            overshot = (unbalanced > self.last[2]) & (along > LEAST_COSINE * lengths.prod(axis=0))
            change = change[overshot] / np.sqrt(along[overshot, None])
            self.met *= MEMORY
            self.met[overshot] += change[:, :, None] * change[:, None]
        self.last = z, by_z, unbalanced
        return self.met

    def keep(self, chosen: Array) -> None:
        self.met = self.met[chosen]
        if self.last:
            self.last = self.last[0][chosen], self.last[1][chosen], self.last[2][chosen]

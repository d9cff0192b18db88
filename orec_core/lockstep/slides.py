"""Where in its gap each cut lies.

A cut that simply followed its crest would leap about where the function lies flat against its
bound, and the prices would never balance. So a cut's position is an unknown of Newton's method.
"""

import numpy as np

from ..machinery.arrays import Array
from ..machinery.stacks import mix, times
from .gaps import Gaps, Terrain

NEARLY_ACTIVE = 0.2  # the slack up to which a cut's position enters Newton's system
HALFWAY_PRICE = 10  # in duality gaps; a cut at this price is moved halfway to its crest


class Slides:
    """One cut in each gap, for each program. Prices and slacks have an axis for the two sides."""

    def __init__(
        self, gaps: Gaps, u: Array, position: Array, prices: Array, slacks: Array, duality: Array
    ) -> None:
        terrain = Terrain(gaps.polynomials(u))
        self.price, slack = prices.sum(axis=1), slacks.min(axis=1)
        # A cut whose price is small beside the duality gap can go to its crest at no harm.
        crest, lag = terrain.crests(steps=1), self.price + HALFWAY_PRICE * duality[:, None]
        self.position = crest + (position - crest) * self.price / lag
        self.rows = gaps.rows(self.position)
        self.sign = np.sign(times(self.rows, u))
        rise, curvature = terrain.rise_and_curvature(self.position, self.sign)

        # Coleman and Li's scaling: a step slows down as it nears the end of the gap.
        room = 1 - self.position * np.sign(rise)
        flex = room / (room * curvature + np.abs(rise) + slack)
        self.regret = rise**2 * flex  # about how much higher the crest is than the cut
        flex *= slack < NEARLY_ACTIVE
        self.chosen = np.flatnonzero(flex.any(axis=0))
        self.slopes = gaps.slope_rows(self.position, self.chosen)
        self.drift, self.flex = rise * flex, flex
        self.bending = (self.price * flex)[:, self.chosen]

    def push(self) -> Array:
        """What the drift toward the crests adds to the gradient."""
        return mix((self.price * self.sign * self.drift)[:, self.chosen], self.slopes)[:, :-1]

    def moved(self, step: Array, length: Array, prices: Array) -> Array:
        """The positions after a step in (s, z) of this length, which leads to these prices."""
        move, chosen = self.drift.copy(), self.chosen
        move[:, chosen] += (self.sign * self.flex)[:, chosen] * times(self.slopes[..., :-1], step)
        move *= np.minimum(self.price / prices.sum(axis=1), 1)  # Newton's unknown is price · move
        return np.clip(self.position + length * move, -1, 1)

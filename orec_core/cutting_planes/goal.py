"""What a search maximises."""

from typing import NamedTuple

import numpy as np

from ..machinery.arrays import WIDE, Array
from ..problem import Problem


class Goal(NamedTuple):
    """Maximise `sign` times a wanted functional or, with no row, the factor on the data."""

    row: int | None
    sign: float = 1

    def on_sites(self, problem: Problem) -> Array:
        if self.row is None:
            return np.zeros(len(problem.sites), WIDE)
        return self.sign * problem.wanted.row(self.row)

    def atoms(self, problem: Problem) -> Array | None:
        """The points, if the goal combines no more point values than the v_k can set freely."""
        if self.row is None:
            return None
        support = problem.wanted.sites_of(slice(self.row, self.row + 1))
        few = 0 < len(support) <= len(problem.belief.part_of_column)
        if not (few and support.max() < len(problem.sites.atoms)):
            return None
        return problem.sites.atoms[support].astype(float)

    def defect(self, problem: Problem) -> float:
        return 0.0 if self.row is None else float(problem.wanted.defect[self.row])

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

    def atom(self, problem: Problem) -> float | None:
        """The point, if the goal is a point value."""
        if self.row is None:
            return None
        support = problem.wanted.sites_of(slice(self.row, self.row + 1))
        is_point = len(support) == 1 and support[0] < len(problem.sites.atoms)
        return problem.sites.atoms[support[0]] if is_point else None

    def defect(self, problem: Problem) -> float:
        return 0.0 if self.row is None else float(problem.wanted.defect[self.row])

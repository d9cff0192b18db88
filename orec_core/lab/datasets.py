"""Example data. data/README.md gives the origin of the files."""

from pathlib import Path

import numpy as np

from ..machinery.arrays import Array

_NAMES = ("elnino_monthly", "seattle_daily", "seattle_gaps")


def dataset_path(name: str) -> Path:
    """The CSV file of "seattle_daily", "seattle_gaps" or "elnino_monthly", for `read_samples`."""
    if name not in _NAMES:
        raise ValueError(f"name={name!r} is not a data set; choose from {', '.join(_NAMES)}")
    return Path(__file__).parent / "data" / f"{name}.csv"


def gap_points(m: int, seed: int = 0) -> Array:
    """`m` ascending random points, half in [-1, -1/4] and half in [1/4, 1]."""
    x = np.random.default_rng(seed).uniform(-1, -0.25, m)
    return np.sort(np.where(np.arange(m) < m // 2, x, -x))

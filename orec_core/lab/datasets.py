"""The example files that ship with the package; data/README.md gives their origin."""

from pathlib import Path

_NAMES = ("elnino_monthly", "seattle_daily", "seattle_gaps")


def dataset_path(name: str) -> Path:
    """The CSV file of "seattle_daily", "seattle_gaps" or "elnino_monthly", for `read_samples`."""
    if name not in _NAMES:
        raise ValueError(f"name={name!r} is not a data set; choose from {', '.join(_NAMES)}")
    return Path(__file__).parent / "data" / f"{name}.csv"

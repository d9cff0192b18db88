"""Read (x, y) samples from a file as people save it. See docs/files.md."""

from .reader import read_samples

__all__ = ["read_samples"]

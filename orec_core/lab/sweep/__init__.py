"""`orec-sweep`: run a notebook over a grid of parameters.

The command line and the folder it writes are public (see docs/sweeps.md); these modules are not.
"""

"""Notebook helpers: plots, sample files and sweeps. Their dependencies are extras."""

"""Chebyshev, Bernstein and norm machinery: plain functions on arrays."""

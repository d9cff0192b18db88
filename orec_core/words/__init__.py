"""The words of a problem: spaces, functionals, models, noise and the domain."""

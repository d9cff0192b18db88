"""All the ends of a band at once. `ends.py` runs it; docs/method.md explains it."""

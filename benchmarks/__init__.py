"""Timings against other solvers. Run `make bench`; book/reference/performance.md has the method."""

"""Exact and heuristic search: the problem, the methods, and the sweep over apertures."""

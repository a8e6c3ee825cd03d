"""Closed forms. Each `build(n)` gives an array of n sensors, or None if it has no such size."""

"""The mathematics of one array: positions, coarray, robustness, bounds and coupling."""

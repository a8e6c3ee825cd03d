"""The array, its coarray, robustness and coupling. NumPy only; no I/O."""

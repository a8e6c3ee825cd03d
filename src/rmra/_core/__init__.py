"""The mathematics of one array, on tuples and NumPy arrays."""

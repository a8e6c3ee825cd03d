"""The exact search, by each of its methods. Only this package says "optimal"."""

"""Monte Carlo studies of direction finding."""

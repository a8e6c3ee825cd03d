"""Direction finding on the coarray: the signal model, MUSIC, the bound, and failure studies."""

"""How the work of a search is cut, run and kept."""

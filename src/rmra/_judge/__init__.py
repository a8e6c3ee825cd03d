"""The public `check` and `beam`, and their results."""

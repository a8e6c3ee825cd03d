"""From a user's limits to an array."""

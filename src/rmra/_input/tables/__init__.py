"""From tables and nested values to the one list that holds the positions."""
